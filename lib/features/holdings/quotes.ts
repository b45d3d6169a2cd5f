/** Prices for screens and books. None of them decides anything. */
import type { Asset } from '@/lib/base/asset/asset'
import { priceIn, type Quote, type Quotes } from '@/lib/base/asset/dollars'
import { waitAtMost } from '@/lib/base/concurrency/wait'
import { report } from '@/lib/base/errors/report'
import type { Intent } from '@/lib/chains/effects/effect'
import type { Core } from '@/lib/core/core'
import type { Entry } from '@/lib/core/ledger/entry'
import { assetsIn } from '@/lib/core/prices/needed'
import type { Prices } from '@/lib/core/prices/prices'
import { silenceOf } from '@/lib/core/prices/reader'

/** The quotes that are at hand. One that a node must be asked for is absent, and comes with a later call. */
export async function quotesAtHand(prices: Prices, assets: readonly Asset[]): Promise<Quotes> {
  const distinct = [...new Map(assets.map((asset) => [asset.id, asset])).values()]
  const found = { ...prices.current(distinct) }
  const asked = distinct.map(async (asset) => Object.assign(found, await prices.recent([asset])))
  await waitAtMost(0, Promise.all(asked))
  return { ...found }
}

/** For a review. A price that is missing is read meanwhile, and storing it shows the review anew. */
export function quotesFor(prices: Prices, intent: Intent): Quotes {
  const assets = assetsIn(intent)
  const known = { ...prices.current(assets), ...intent.prices }
  prices.recent(assets.filter(({ id }) => !known[id])).catch(report)
  return known
}

/** The prices that an entry recorded, and for the rest, those that stood at its time. */
export async function quotesOf(
  deps: Pick<Core, 'prices' | 'registry'>,
  { intent, at }: Entry,
): Promise<Quotes> {
  const missing = assetsIn(intent).filter((asset) => !priceIn(intent.prices, asset))
  const found = missing.map(async (asset) => [asset.id, await pastPrice(deps, asset, at)] as const)
  return { ...intent.prices, ...Object.fromEntries(await Promise.all(found)) }
}

const MAX_REMEMBERED = 1000
const remembered = new WeakMap<Prices, Map<string, Promise<Quote>>>()

/** Whether there is no price only because the feed's node did not answer. */
export function isSilence(
  { prices, registry }: Pick<Core, 'prices' | 'registry'>,
  asset: Asset,
  quote: Quote,
) {
  const feed = prices.feeds.feedOf(asset)
  return (
    !!feed &&
    'problem' in quote &&
    quote.problem.endsWith(silenceOf(registry.network(feed.chainId)))
  )
}

/** The past does not change, so a screen that reloads asks the node once. */
export function pastPrice(
  deps: Pick<Core, 'prices' | 'registry'>,
  asset: Asset,
  time: number,
): Promise<Quote> {
  const { prices } = deps
  const known = remembered.get(prices) ?? new Map<string, Promise<Quote>>()
  remembered.set(prices, known)
  const key = `${asset.id} ${prices.feeds.feedOf(asset)?.address} ${time}`
  if (known.size >= MAX_REMEMBERED) known.clear()
  const quote =
    known.get(key) ??
    prices.asOf(asset, time).then((found) => {
      if (isSilence(deps, asset, found)) known.delete(key)
      return found
    })
  known.set(key, quote)
  return quote
}
