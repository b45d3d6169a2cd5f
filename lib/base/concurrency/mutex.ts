/** Runs the tasks that share a key one at a time, in the order they came. */
export function createKeyedMutex<Key>() {
  const tails = new Map<Key, Promise<unknown>>()
  function withLock<Result>(key: Key, task: () => Promise<Result>): Promise<Result> {
    const result = (tails.get(key) ?? Promise.resolve()).then(task)
    const leave = () => tails.get(key) === tail && tails.delete(key)
    const tail: Promise<unknown> = result.then(leave, leave)
    tails.set(key, tail)
    return result
  }
  return Object.assign(withLock, { isHeld: (key: Key) => tails.has(key) })
}

/**
 * For a module that serves many wallets: each `owner` gets a mutex of its own, so that a wallet which
 * was stopped midway holds up no other in its process.
 */
export function createMutexes<Key>() {
  const mutexes = new WeakMap<object, ReturnType<typeof createKeyedMutex<Key>>>()
  return (owner: object) => {
    const withLock = mutexes.get(owner) ?? createKeyedMutex<Key>()
    mutexes.set(owner, withLock)
    return withLock
  }
}
