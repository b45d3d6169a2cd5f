import { setTimeout as sleep } from 'node:timers/promises'
import { LONG_PATIENCE, PATIENCE } from './oracle'

const POLL = 10
const STARVED_AFTER = PATIENCE / 4
const insisted = new Set<{ since: number }>()
let lastFaultAt = 0
/** Work of many transactions. Any fault can send it back to its start, so it is timed from the last. */
const SLOW = { patience: LONG_PATIENCE, poll: 1000, setBackAt: () => lastFaultAt }

export function noteFault(): void {
  lastFaultAt = Date.now()
}

/** Resolves with the first value that `look` finds. Failing to find one fails the run. */
export async function until<Value>(
  what: string,
  look: () => Value | Promise<Value>,
  signal: AbortSignal,
  { patience, poll, setBackAt } = { patience: PATIENCE, poll: POLL, setBackAt: () => 0 },
): Promise<NonNullable<Exclude<Value, false>>> {
  const startedAt = Date.now()
  for (;;) {
    const value = await look()
    if (value) return value as NonNullable<Exclude<Value, false>>
    if (Date.now() > Math.max(startedAt, setBackAt()) + patience)
      throw new Error(`Waited ${patience / 1000} s in vain for ${what}.`)
    await sleep(poll, undefined, { signal })
  }
}

/** As `until`, for what takes many blocks. */
export const untilDone = <Value>(
  what: string,
  look: () => Value | Promise<Value>,
  signal: AbortSignal,
) => until(what, look, signal, SLOW)

/** Tries again whatever a fault cuts off. */
export async function insist<Value>(attempt: () => Promise<Value>, signal: AbortSignal) {
  const work = { since: Date.now() }
  insisted.add(work)
  try {
    for (;;) {
      try {
        return await attempt()
      } catch (error) {
        if (Date.now() > work.since + PATIENCE) throw error
        await sleep(10 * POLL, undefined, { signal })
      }
    }
  } finally {
    insisted.delete(work)
  }
}

/** On a busy machine, kills can come faster than a password is checked. They must then wait. */
export const isStarved = () => [...insisted].some(({ since }) => Date.now() > since + STARVED_AFTER)

/** For work that would otherwise hang the run. */
export function inTime<Value>(what: string, work: Promise<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    const late = () => reject(new Error(`${what} took more than ${PATIENCE / 1000} s.`))
    const timeout = setTimeout(late, PATIENCE).unref()
    work.then(resolve, reject).finally(() => clearTimeout(timeout))
  })
}
