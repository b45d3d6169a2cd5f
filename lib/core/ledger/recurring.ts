/**
 * A recurring allowance renews without any event on chain. So each is also filed in a pool whose
 * name says when its last known period began, and every period since counts in full.
 */
import { MINUTE } from '@/lib/base/time/duration'
import type { PoolTotal } from './tally'

/** The chain's clock may run ahead of ours, so a period counts from a little before it is due. */
const SKEW = MINUTE

export const renewalPool = (pool: string, period: number, periodStart: number) =>
  `renews ${pool} ${period} ${periodStart}`

export const isRenewalPool = (name: string) => name.startsWith('renews ')

/** For each pool of renewals of `part`: what it holds, and how many periods the wallet has not seen. */
export function renewalsOf(pools: Record<string, PoolTotal>, part: string, now: number) {
  const prefix = `renews ${part} `
  return Object.entries(pools).flatMap(([pool, { held }]) => {
    if (!pool.startsWith(prefix)) return []
    const [period = 1, periodStart = 0] = pool.slice(prefix.length).split(' ').map(Number)
    const elapsed = now + Math.min(SKEW, period / 2) - periodStart
    return { pool, units: held, times: BigInt(Math.max(0, Math.floor(elapsed / period))) }
  })
}
