/**
 * The pools that say what a pool of an asset other than USDC is worth. Beside each part, one has
 * the units that were charged at a price, and one what those came to. The rest has no price on
 * record. What live permissions hold is apart, in a pool for each price, since it is valued anew.
 */
import type { Asset, Money } from '@/lib/base/asset/asset'
import { max, min } from '@/lib/base/asset/bounds'
import { dollarsOf } from '@/lib/base/asset/dollars'
import type { Entry, Hold } from './entry'
import type { Share, Tally } from './tally'
import { floatingAsset, isLive, ratesOf, worthAt } from './valuation'

export const pricedPool = (part: string) => `priced ${part}`

// Names carry the money and the decimals, so that they still count once their token is unlisted.
export const worthPool = (money: Money, part: string) => `worth ${money} ${part}`

const livePool = ({ money, decimals }: Asset, usd: bigint, pool: string) =>
  `live ${money} ${decimals} ${usd} ${pool}`

export const isLivePool = (name: string) => name.startsWith('live ')

/** What live permissions hold of the pool `of`, at one price. */
export type Lot = { of: string; money: string; decimals: number; usd: bigint; held: bigint }

export function lotsIn(pools: Tally['pools']): Lot[] {
  return Object.entries(pools).flatMap(([name, { held }]) => {
    if (!isLivePool(name)) return []
    const [, money = '', decimals, usd = '', ...of] = name.split(' ')
    return { of: of.join(' '), money, decimals: Number(decimals), usd: BigInt(usd), held }
  })
}

/** The price of what a live permission's `share` holds. */
export function lotShares(entry: Entry, hold: Hold, share: Share): Share[] {
  const asset = floatingAsset(entry, hold)
  const rate = ratesOf(entry, hold).at(-1)
  if (!asset || !rate || !isLive(entry, hold)) return []
  return [{ ...share, pool: livePool(asset, rate.usd, share.pool), spent: 0n }]
}

/** What `share`, of a part, is worth. */
export function dollarShares(entry: Entry, hold: Hold, share: Share): Share[] {
  const asset = floatingAsset(entry, hold)
  const rates = ratesOf(entry, hold)
  if (!asset || rates.length === 0) return []
  const worthOf = (amount: bigint) => worthAt(rates, amount, asset.decimals ?? 0)
  const spent = worthOf(share.spent)
  const all = isLive(entry, hold) ? spent : worthOf(share.spent + share.held)
  const shareIn = (pool: string, unit: 'units' | 'dollars') => ({
    ...share,
    pool,
    held: all[unit] - spent[unit],
    spent: spent[unit],
  })
  return [
    shareIn(pricedPool(share.pool), 'units'),
    shareIn(worthPool(asset.money, share.pool), 'dollars'),
    ...lotShares(entry, hold, share),
  ]
}

/**
 * What `units` that are held in a pool are worth: its `lots` at their own price or at `usd`,
 * whichever is higher, and any rest at `usd`. Each unit counts `times` over.
 */
export function worthOfHeld(
  lots: readonly Lot[],
  units: bigint,
  { usd, decimals }: { usd: bigint; decimals: number },
  times = 1n,
): bigint {
  let rest = units
  let dollars = 0n
  for (const lot of lots) {
    const taken = min(lot.held, rest)
    rest -= taken
    dollars += dollarsOf(taken * times, lot.decimals, { usd: max(lot.usd, usd) })
  }
  return dollars + dollarsOf(rest * times, decimals, { usd })
}
