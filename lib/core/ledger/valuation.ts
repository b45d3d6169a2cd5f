/**
 * What an entry's charges count as in dollars. Each keeps the price that it was decided at. A live
 * permission's price is raised with the market and never lowered, and what is drawn from it keeps
 * the price of that moment.
 */
import type { Asset } from '@/lib/base/asset/asset'
import { max, min } from '@/lib/base/asset/bounds'
import { dollarsOf, type Price, priceIn } from '@/lib/base/asset/dollars'
import { isAtPar } from '@/lib/base/asset/worth'
import { chargeOf, grantOf } from '@/lib/chains/effects/effect'
import { type Entry, effectOf, type Hold, type Rate } from './entry'

/** The asset of a hold that budgets count, unless it is USDC, whose own totals are in dollars. */
export function floatingAsset(entry: Entry, hold: Hold): Asset | undefined {
  const effect = effectOf(entry, hold)
  const asset = effect && chargeOf(effect)?.asset
  const { move, sponsors } = entry.intent
  const isCounted = entry.payers.length > 0 && !move && !sponsors
  return isCounted && asset?.decimals !== undefined && !isAtPar(asset) ? asset : undefined
}

export const isLive = (entry: Entry, hold: Hold | undefined) =>
  hold?.open === true && grantOf(effectOf(entry, hold)) !== undefined

/** Oldest first. The last is also that of what is still held. Empty if it never had a price. */
export function ratesOf(entry: Entry, hold: Hold): Rate[] {
  const asset = floatingAsset(entry, hold)
  const price = asset && priceIn(entry.intent.prices, asset)
  const later = hold.of === 'fee' ? undefined : entry.revalued?.[hold.of]
  return later ?? (price ? [{ from: 0n, usd: price.usd }] : [])
}

/** How much of `spent` has a price, and what that part is worth. */
export function worthAt(rates: readonly Rate[], spent: bigint, decimals: number) {
  const worths = rates.map(({ from, usd }, index) => {
    const until = min(rates[index + 1]?.from ?? spent, spent)
    return dollarsOf(max(until - from, 0n), decimals, { usd })
  })
  return {
    units: max(spent - (rates[0]?.from ?? spent), 0n),
    dollars: worths.reduce((sum, each) => sum + each, 0n),
  }
}

export type PriceOf = (asset: Asset) => Price | undefined

/**
 * `next`, with each permission that is or was live at no less than the price that `priceOf` gives.
 * That holds from what both copies have spent, so it takes in a draw that `next` brings, and what a
 * reorganisation gives back is held at the highest price again.
 */
export function revalued(before: Entry, next: Entry, priceOf: PriceOf): Entry {
  let entry = next
  for (const hold of next.holds) {
    const former = before.holds.find(({ of }) => of === hold.of)
    const asset = floatingAsset(next, hold)
    if (!asset || !(isLive(next, hold) || isLive(before, former))) continue
    const rates = ratesOf(next, hold)
    const last = rates.at(-1)
    const usd = max(last?.usd ?? 0n, priceOf(asset)?.usd ?? 0n)
    const from = min(former?.spent ?? 0n, hold.spent)
    if (usd === 0n || (last?.usd === usd && last.from <= from)) continue
    const raised = [...rates.filter((rate) => rate.from < from), { from, usd }]
    entry = { ...entry, revalued: { ...entry.revalued, [hold.of]: raised } }
  }
  return entry
}
