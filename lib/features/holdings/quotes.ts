/** Prices for screens and books. None of them decides anything. */
import type { Asset } from '@/lib/base/asset/asset'
import { priceIn, type Quote, type Quotes } from '@/lib/base/asset/dollars'
import { isAtPar } from '@/lib/base/asset/worth'
import { waitAtMost } from '@/lib/base/concurrency/wait'
import { report } from '@/lib/base/errors/report'
import type { Intent } from '@/lib/chains/effects/effect'
import { usesBuiltInNodes } from '@/lib/chains/node-list'
import type { Core } from '@/lib/core/core'
import type { Entry } from '@/lib/core/ledger/entry'
import { assetsIn } from '@/lib/core/prices/needed'
import type { Prices } from '@/lib/core/prices/prices'
import { silenceOf } from '@/lib/core/prices/reader'

type QuoteDeps = Pick<Core, 'prices' | 'registry'>

/**
 * Why its feed is not asked merely to show a figure: the owner chose the node of the asset's network,
 * and has not chosen one for the feed's.
 */
export function reticenceOn({ prices, registry }: QuoteDeps, asset: Asset): string | undefined {
  const [feed, home] = [prices.feeds.feedOf(asset), prices.feeds.networkOf(asset)]
  if (!feed || !home || isAtPar(asset) || usesBuiltInNodes(home)) return undefined
  const network = registry.network(feed.chainId)
  return usesBuiltInNodes(network)
    ? `${asset.symbol} has no price. Its feed is on ${network.name}: choose a node for that network to see one.`
    : undefined
}

export async function recentQuotes(deps: QuoteDeps, assets: readonly Asset[]): Promise<Quotes> {
  const unasked = assets.flatMap((asset) => {
    const problem = reticenceOn(deps, asset)
    return problem ? [[asset.id, { problem }] as const] : []
  })
  const asked = assets.filter((asset) => !reticenceOn(deps, asset))
  return {
    ...Object.fromEntries(unasked),
    ...deps.prices.current(assets),
    ...(await deps.prices.recent(asked)),
  }
}

/** The quotes that are at hand. One that a node must be asked for is absent, and comes with a later call. */
export async function quotesAtHand(deps: QuoteDeps, assets: readonly Asset[]): Promise<Quotes> {
  const distinct = [...new Map(assets.map((asset) => [asset.id, asset])).values()]
  const found = { ...deps.prices.current(distinct) }
  const asked = distinct.map(async (asset) =>
    Object.assign(found, await recentQuotes(deps, [asset])),
  )
  await waitAtMost(0, Promise.all(asked))
  return { ...found }
}

/** For a review. A price that is missing is read meanwhile, and storing it shows the review anew. */
export function quotesFor(deps: QuoteDeps, intent: Intent): Quotes {
  const assets = assetsIn(intent)
  const known = { ...deps.prices.current(assets), ...intent.prices }
  recentQuotes(
    deps,
    assets.filter(({ id }) => !known[id]),
  ).catch(report)
  return known
}

/** The prices that an entry recorded, and for the rest, those that stood at its time. */
export async function quotesOf(deps: QuoteDeps, { intent, at }: Entry): Promise<Quotes> {
  const missing = assetsIn(intent).filter((asset) => !priceIn(intent.prices, asset))
  const found = missing.map(async (asset) => [asset.id, await pastPrice(deps, asset, at)] as const)
  return { ...intent.prices, ...Object.fromEntries(await Promise.all(found)) }
}

const MAX_REMEMBERED = 1000
const remembered = new WeakMap<Prices, Map<string, Promise<Quote>>>()

/** Whether there is no price only because the feed's node did not answer. */
export function isSilence({ prices, registry }: QuoteDeps, asset: Asset, quote: Quote) {
  const feed = prices.feeds.feedOf(asset)
  return (
    !!feed &&
    'problem' in quote &&
    quote.problem.endsWith(silenceOf(registry.network(feed.chainId)))
  )
}

/** The past does not change, so a screen that reloads asks the node once. */
export function pastPrice(deps: QuoteDeps, asset: Asset, time: number): Promise<Quote> {
  const { prices } = deps
  const problem = reticenceOn(deps, asset)
  if (problem) return Promise.resolve({ problem })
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
