import type { Clock } from './duration'

/** Admits up to `limit` events per key in each `period`. It forgets on a restart. */
export function createRateLimit(limit: number, period: number, clock: Clock) {
  const counts = new Map<string, number>()
  let since = clock()
  return function admit(key: string): boolean {
    if (Math.abs(clock() - since) >= period) {
      counts.clear()
      since = clock()
    }
    const count = (counts.get(key) ?? 0) + 1
    counts.set(key, count)
    return count <= limit
  }
}
