/** A day's movements in brief, so that a statement need not read each of them. */
import { addressKey } from '@/lib/base/asset/address'
import type { MovementKind, Valued } from './posting'

/**
 * `other` is as it was first written, and empty where nobody is on the other side. `dollars`
 * is the net worth of the `valued` movements that have a rate.
 */
export type Total = [
  other: string,
  paid: bigint,
  received: bigint,
  count: number,
  dollars?: bigint,
  valued?: number,
]

/** By asset id, kind and party. */
export type Totals = Record<string, Partial<Record<MovementKind, Record<string, Total>>>>

/** The kinds that have somebody else on the other side. */
const withPayee = new Set<MovementKind>(['payment', 'draw', 'escrow', 'income', 'refund'])

/** Adds these movements to `totals` in place or, with a `sign` of -1, takes them off. */
export function tally(totals: Totals, movements: readonly Valued[], sign = 1n): Totals {
  for (const { assetId, kind, amount, other = '', dollars } of movements) {
    const party = withPayee.has(kind) ? other : ''
    const key = addressKey(party)
    const kinds = totals[assetId] ?? {}
    const parties = kinds[kind] ?? {}
    const total = parties[key] ?? [party, 0n, 0n, 0]
    if (amount < 0n) total[1] -= sign * amount
    else total[2] += sign * amount
    total[3] += Number(sign)
    if (dollars !== undefined) {
      total[4] = (total[4] ?? 0n) + sign * dollars
      total[5] = (total[5] ?? 0) + Number(sign)
    }
    if (total[3] === 0) delete parties[key]
    else parties[key] = total
    kinds[kind] = parties
    totals[assetId] = kinds
  }
  return totals
}
