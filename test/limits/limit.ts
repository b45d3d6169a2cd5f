import { expect } from 'vitest'

/** Processor time, so that a busy machine is not taken for a slow wallet. */
const MOST_SECONDS = 5
/** With the buffers, which the cap on the heap does not count. */
const MOST_MEGABYTES = 1000

/** What `attempt` is refused with, if anything. It must stay within the caps. */
export async function refusalOf(attempt) {
  const start = process.cpuUsage()
  const { error } = Object(await (async () => attempt())().catch((error) => ({ error })))
  expect(process.cpuUsage(start).user / 1e6, 'seconds of processor time').toBeLessThan(MOST_SECONDS)
  expect(process.resourceUsage().maxRSS / 1024, 'megabytes').toBeLessThan(MOST_MEGABYTES)
  expect(error?.data?.reason ?? error?.reason).not.toBe('INTERNAL')
  if (error) expect(error.message.length, 'the message’s length').toBeLessThan(1000)
  return error?.message ?? ''
}

/**
 * At `most` the limit is not what stops `attempt(size)`, and one more it is. Far beyond, it or a
 * wider limit is.
 */
export async function expectLimit({ most, named, far = 20 * most }, attempt) {
  expect(await refusalOf(() => attempt(most))).not.toMatch(named)
  expect(await refusalOf(() => attempt(most + 1))).toMatch(named)
  const wider = new RegExp(`${named.source}|at most (1 MB|12000 values|64 deep)`)
  expect(await refusalOf(() => attempt(far))).toMatch(wider)
}

/** Of a flood of twice as many, all but the first `most` are refused by this limit. */
export async function expectRate({ most, named }, attempt) {
  const messages = []
  await refusalOf(async () => {
    const flood = Array.from({ length: 2 * most }, (_, index) => attempt(index))
    for (const { reason } of await Promise.allSettled(flood)) messages.push(reason?.message ?? '')
  })
  expect(messages.filter((message) => named.test(message))).toHaveLength(most)
}

export const nested = (depth, inner = '') => '['.repeat(depth) + inner + ']'.repeat(depth)
