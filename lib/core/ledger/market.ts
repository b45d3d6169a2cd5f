/** What the ledger knows of the assets behind its pools, and of their prices. It never asks a node. */
import type { Asset, Money } from '@/lib/base/asset/asset'
import type { Quotes } from '@/lib/base/asset/dollars'
import type { Registry } from '@/lib/chains/registry'
import { poolOf } from '@/lib/core/policy/budget'
import { noFeedFor, type Prices } from '@/lib/core/prices/prices'
import type { PriceOf } from './valuation'

export type Market = {
  /** The listed assets of this money, by the pool that they count in. */
  assets(money: Money): Map<string, readonly Asset[]>
  isPriced(asset: Asset): boolean
  lastKnown: PriceOf
  /** For a figure or a what-if: the last known prices, and which assets have no feed. */
  quotes(assets: readonly Asset[]): Quotes
}

export function createMarket(
  registry: Pick<Registry, 'all' | 'assets'>,
  { isPriced, lastKnown, known }: Pick<Prices, 'isPriced' | 'lastKnown' | 'known'>,
): Market {
  function assets(money: Money) {
    const networks = registry.all().filter((network) => network.money === money)
    const listed = networks.flatMap(registry.assets)
    // A wrapped coin that the owner once listed as a token has spending under its id too.
    const wrapped = listed.flatMap((each) => (each.wraps ? [[each.id, [each]] as const] : []))
    return new Map<string, readonly Asset[]>([...wrapped, ...Map.groupBy(listed, poolOf)])
  }

  function quotes(some: readonly Asset[]): Quotes {
    const unfed = some.filter((each) => !isPriced(each)).map((each) => [each.id, noFeedFor(each)])
    return { ...known(some), ...Object.fromEntries(unfed) }
  }

  return { assets, isPriced, lastKnown, quotes }
}
