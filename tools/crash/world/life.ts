/** One run of the service worker, from its start to its stop. */
export type Life = ReturnType<typeof createLife>

const never = () => new Promise<never>(() => {})

/** Its code cannot be halted from outside, so every edge falls silent instead. */
export function createLife(onStop: () => void) {
  const life = {
    isStopped: false,
    stop(): void {
      if (life.isStopped) return
      life.isStopped = true
      onStop()
    },
    /** After a stop, `task` does not begin, and its result does not arrive. */
    async unlessStopped<Result>(task: () => Promise<Result>): Promise<Result> {
      if (life.isStopped) return never()
      return task().finally(() => life.isStopped && never())
    },
  }
  return life
}
