/** What assets are worth in dollars: now, lately, when last known, or at a time in the past. */
import type { Asset } from '@/lib/base/asset/asset'
import { ONE_DOLLAR, type Price, type Quote, type Quotes } from '@/lib/base/asset/dollars'
import { createSignal } from '@/lib/base/concurrency/signal'
import { createSingleFlight } from '@/lib/base/concurrency/single-flight'
import { report } from '@/lib/base/errors/report'
import type { Journal } from '@/lib/base/storage/journal'
import type { Table } from '@/lib/base/storage/table'
import { type Clock, MINUTE, SECOND } from '@/lib/base/time/duration'
import { isRecent } from '@/lib/base/time/recent'
import type { ChainId } from '@/lib/chains/network'
import type { Demand } from '@/lib/chains/nodes/pool'
import type { Registry } from '@/lib/chains/registry'
import type { Feed, OwnFeed } from './feed'
import { createFeeds } from './feeds'
import { createReader, type Reader, silenceOf } from './reader'
import { oldestAllowed } from './soundness'
import { counted } from './stablecoins'

/** The last price that was read for an asset. */
export type LastPrice = Pick<Asset, 'id' | 'name' | 'money'> & { price: Price }

export type Prices = ReturnType<typeof createPrices>

type PricesDeps = { journal: Journal; registry: Registry; clock: Clock }
type PriceTables = { feeds: Table<OwnFeed>; prices: Table<LastPrice> }

/** A request may hold its address's nonce lock while it waits for a price. */
const PATIENCE = 10 * SECOND
const SHOWN_FOR = 5 * MINUTE
const PROBLEM_SHOWN_FOR = MINUTE

const background: Demand = { priority: 'background' }

type Priced = Pick<Asset, 'id' | 'name' | 'money' | 'wraps'>

/** A coin and its wrapped form have one last known price. */
export const underlying = (asset: Priced): Priced =>
  asset.wraps ? { ...asset.wraps, money: asset.money } : asset

export const noFeedFor = ({ symbol }: Asset): Quote => ({
  problem: `${symbol} has no price feed.`,
  hasNoFeed: true,
})

/** Undefined once the wait is over or `signal` aborts. */
function inTime(reading: Promise<Quote>, signal: AbortSignal | undefined) {
  const { promise, resolve, reject } = Promise.withResolvers<Quote | undefined>()
  const giveUp = () => resolve(undefined)
  const timer = setTimeout(giveUp, PATIENCE)
  signal?.addEventListener('abort', giveUp)
  reading.then(resolve, reject)
  return promise.finally(() => {
    clearTimeout(timer)
    signal?.removeEventListener('abort', giveUp)
  })
}

async function byId(assets: readonly Asset[], quote: (asset: Asset) => Promise<Quote>) {
  const distinct = [...new Map(assets.map((asset) => [asset.id, asset])).values()]
  const pairs = distinct.map(async (asset) => [asset.id, await quote(asset)] as const)
  return Object.fromEntries(await Promise.all(pairs))
}

export function createPrices({ journal, registry, clock }: PricesDeps, tables: PriceTables) {
  const feeds = createFeeds(tables.feeds, registry)
  const shown = new Map<string, { quote: Quote; readAt: number; from: string | undefined }>()
  const once = createSingleFlight<string, Quote>()
  const changed = createSignal<LastPrice>()

  /** So that a quote does not outlive the owner's change of its feed. */
  const sourceOf = (asset: Asset) => JSON.stringify(feeds.feedOf(asset))

  async function quoted(
    asset: Asset,
    demand: Demand,
    ask: (reader: Reader, feed: Feed, usedOn: ChainId) => Promise<Quote | undefined>,
  ): Promise<Quote> {
    const feed = feeds.feedOf(asset)
    const usedOn = feeds.networkOf(asset)?.chainId
    if (!feed || usedOn === undefined) return asset.name === 'USDC' ? ONE_DOLLAR : noFeedFor(asset)
    const silence = { problem: silenceOf(registry.network(feed.chainId)) }
    const quote = (await ask(createReader(registry.on(demand), clock), feed, usedOn)) ?? silence
    return 'usd' in quote ? counted(asset, feed, quote) : quote
  }

  /** A feed answers anew only now and then, so most reads write nothing. */
  async function keep(asset: Asset, price: Price): Promise<void> {
    const { id, name, money } = underlying(asset)
    const last = tables.prices.get(id)?.price
    if (price === ONE_DOLLAR || (last?.usd === price.usd && last.at === price.at)) return
    const row = { id, money, price, ...(name && { name }) }
    await journal
      .commit(() => {
        tables.prices.set(id, row)
        changed.emit(row)
      })
      .catch(report)
  }

  async function fresh(asset: Asset, demand: Demand): Promise<Quote> {
    const from = sourceOf(asset)
    const quote = await quoted(asset, demand, (reader, feed, usedOn) =>
      inTime(reader.latest(feed, usedOn), demand.signal),
    )
    if (from !== sourceOf(asset)) return fresh(asset, demand)
    // Anyone can name a token, so only those with a feed take up memory.
    if (from && !demand.signal?.aborted) shown.set(asset.id, { quote, readAt: clock(), from })
    if ('usd' in quote) await keep(asset, quote)
    return quote
  }

  async function lately(asset: Asset): Promise<Quote> {
    if (asset.name === 'USDC') return ONE_DOLLAR
    const last = shown.get(asset.id)
    const life = last && 'usd' in last.quote ? SHOWN_FOR : PROBLEM_SHOWN_FOR
    if (last && last.from === sourceOf(asset) && isRecent(last.readAt, life, clock()))
      return last.quote
    return once(asset.id, () => fresh(asset, background))
  }

  /** The newest of its own and of the same asset's on other networks. */
  function lastKnown(asset: Priced): Price | undefined {
    const { id, name, money } = underlying(asset)
    if (name === 'USDC') return ONE_DOLLAR
    const isSame = (row: LastPrice) =>
      row.id === id || (name && row.name === name && row.money === money)
    return tables.prices
      .all()
      .filter(isSame)
      .map(({ price }) => price)
      .sort((a, b) => b.at - a.at)[0]
  }

  const knownIf = (
    assets: readonly Asset[],
    holds: (asset: Asset, price: Price) => boolean,
  ): Quotes =>
    Object.fromEntries(
      assets.flatMap((asset) => {
        const price = lastKnown(asset)
        return price && holds(asset, price) ? [[asset.id, price]] : []
      }),
    )

  return {
    feeds,
    isPriced: (asset: Asset) => asset.name === 'USDC' || feeds.feedOf(asset) !== undefined,

    /** For a decision. Every feed is asked now, USDC's too, in one call to each network. */
    read: (assets: readonly Asset[], demand: Demand = { priority: 'payment' }): Promise<Quotes> =>
      byId(assets, (asset) => fresh(asset, demand)),

    /** For screens. An answer may be five minutes old, and USDC is one dollar with no call. */
    recent: (assets: readonly Asset[]): Promise<Quotes> => byId(assets, lately),

    lastKnown,
    /** The stored prices, however old, even if the feed is gone. What never had one is left out. */
    known: (assets: readonly Asset[]) => knownIf(assets, () => true),
    /** Those of `known` that their feed need not have replaced yet. USDC needs no quote. */
    current: (assets: readonly Asset[]) =>
      knownIf(assets, (asset, { at }) => {
        const feed = asset.name !== 'USDC' && feeds.feedOf(asset)
        return !!feed && isRecent(at, oldestAllowed(feed), clock())
      }),

    /** For the books. It searches the feed's rounds in a few calls, and needs no archive node. */
    asOf: async (asset: Asset, time: number): Promise<Quote> =>
      asset.name === 'USDC'
        ? ONE_DOLLAR
        : quoted(asset, background, (reader, feed) => reader.past(feed, time)),

    /** Called inside the commit that stores a new last known price. */
    onPrice: changed.subscribe,
  }
}
