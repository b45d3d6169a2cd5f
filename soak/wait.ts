import { setTimeout as sleep } from 'node:timers/promises'
import { PATIENCE } from './oracle'

const POLL = 10

/** Resolves with the first value that `look` finds. Failing to find one fails the run. */
export async function until<Value>(
  what: string,
  look: () => Value | Promise<Value>,
  signal: AbortSignal,
): Promise<NonNullable<Exclude<Value, false>>> {
  const deadline = Date.now() + PATIENCE
  for (;;) {
    const value = await look()
    if (value) return value as NonNullable<Exclude<Value, false>>
    if (Date.now() > deadline) throw new Error(`Waited ${PATIENCE / 1000} s in vain for ${what}.`)
    await sleep(POLL, undefined, { signal })
  }
}

/** Tries again whatever a fault cuts off. */
export async function insist<Value>(attempt: () => Promise<Value>, signal: AbortSignal) {
  const deadline = Date.now() + PATIENCE
  for (;;) {
    try {
      return await attempt()
    } catch (error) {
      if (Date.now() > deadline) throw error
      await sleep(10 * POLL, undefined, { signal })
    }
  }
}

/** For work that would otherwise hang the run. */
export function inTime<Value>(what: string, work: Promise<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    const late = () => reject(new Error(`${what} took more than ${PATIENCE / 1000} s.`))
    const timeout = setTimeout(late, PATIENCE).unref()
    work.then(resolve, reject).finally(() => clearTimeout(timeout))
  })
}
