/** Adds up what a window has used, in an asset's units or in dollars, from an account's pools. */
import type { Asset, Money } from '@/lib/base/asset/asset'
import { max } from '@/lib/base/asset/bounds'
import { type Counts, poolOf } from '@/lib/core/policy/budget'
import { covers } from '@/lib/core/policy/demand'
import { DOLLARS, readDollarPool } from '@/lib/core/policy/unit'
import { lotsIn, pricedPool, worthOfHeld, worthPool } from './dollar-pools'
import type { Market } from './market'
import { assetPoolsIn, isOutsidePool, outsidePool, partsOf, withinOutside } from './parts'
import { renewalsOf } from './recurring'
import { reservedBy, reservePoolsOf } from './reservations'
import type { Tally } from './tally'

type Pools = Tally['pools']

/** One account's totals, as one window sees them. */
export type Window = {
  pools: Pools
  /** What a pool has spent within the window. Undefined if that was not looked up. */
  spentIn(pool: string): bigint | undefined
  now: number
  counts: Counts | undefined
  span: number | undefined
}

/** One pool that a reading adds up. With `valued`, it is counted by its worth. */
export type Source = { pool: string; valued?: { money: Money; assets: readonly Asset[] } }

/** What was spent of WETH while it was a token like any other lies under its id, and is ETH's too. */
function formerPoolsOf(pool: string, pools: Pools, market: Market): string[] {
  const money = (['real', 'play'] as const).find((each) => pool === `${each}:ETH`)
  const byId = money ? assetPoolsIn(pools).filter((each) => each.includes('/')) : []
  if (!money || byId.length === 0) return []
  const listed = market.assets(money)
  return byId.filter((each) => listed.get(each)?.some((asset) => poolOf(asset) === pool))
}

/** Prepares to give the pools that `pool` stands for: itself or, in dollars, each that it covers. */
export function sourcesOf(pool: string, market: Market): (pools: Pools) => Source[] {
  const inDollars = readDollarPool(withinOutside(pool))
  if (!inDollars)
    return (pools) => [pool, ...formerPoolsOf(pool, pools, market)].map((each) => ({ pool: each }))
  const { money, assets: names } = inDollars
  const atPar = poolOf({ id: '', name: 'USDC', money })
  const place = (each: string) => (isOutsidePool(pool) ? outsidePool(each) : each)
  const limits = {
    conditions: {},
    extensions: { asset: DOLLARS, assets: names, money, timeZone: '' },
  }
  // Listing them takes a while, and an agent that spends only USDC has no need.
  let listed: ReturnType<Market['assets']> | undefined
  function assetsIn(each: string): readonly Asset[] {
    listed ??= market.assets(money)
    return listed.get(each) ?? []
  }
  const isCovered = (each: string) =>
    names.length === 0 ||
    names.some((name) => each === name || each === `${money}:${name}`) ||
    assetsIn(each).some((asset) => covers(limits, asset))
  return (pools) =>
    assetPoolsIn(pools)
      .filter(isCovered)
      .map((each) => ({
        pool: place(each),
        ...(each !== atPar && { valued: { money, assets: assetsIn(each) } }),
      }))
}

/** The pools whose past a reading of `source` needs. */
export const poolsBehind = (pools: Pools, { pool, valued }: Source): string[] =>
  partsOf(pools, pool).flatMap((part) => [
    part,
    ...reservePoolsOf(pools, part),
    ...(valued ? [pricedPool(part), worthPool(valued.money, part)] : []),
  ])

/** Whether an asset's pool holds something that is not fixed in dollars. */
export function isFloating(pools: Pools, pool: string): boolean {
  const held = (name: string) => pools[name]?.held ?? 0n
  const floats = (part: string) =>
    held(part) > held(pricedPool(part)) ||
    [...reservePoolsOf(pools, part), ...renewalsOf(pools, part, 0)].length > 0
  return !pool.endsWith(':USDC') && partsOf(pools, pool).some(floats)
}

const heldIn = ({ pools }: Window, pool: string) => pools[pool]?.held ?? 0n

/** A window that was not looked up counts all time. */
const spentIn = (window: Window, pool: string) =>
  window.spentIn(pool) ?? window.pools[pool]?.spent ?? 0n

/** What can yet be taken from a part with no request: unseen renewals, and grants' reserves. */
function promisedOf(window: Window, part: string) {
  const { pools, now, span } = window
  const renewals = renewalsOf(pools, part, now)
  if (span === undefined) return renewals
  const reserves = reservePoolsOf(pools, part).map((pool) => {
    const units = reservedBy(pool, heldIn(window, pool), window.spentIn(pool) ?? 0n, span)
    return { pool, units, times: 1n }
  })
  return [...renewals, ...reserves]
}

const sum = (amounts: readonly bigint[]) => amounts.reduce((all, each) => all + each, 0n)

const unitsIn = (window: Window, part: string) =>
  heldIn(window, part) +
  spentIn(window, part) +
  sum(promisedOf(window, part).map(({ units, times }) => units * times))

/** What has no price on record counts at the latest known, and as nothing if there is none. */
function dollarsIn(window: Window, part: string, money: Money, price: Valuer): bigint {
  const lots = lotsIn(window.pools).filter((lot) => lot.money === money)
  const lotsOf = (pool: string) => lots.filter(({ of }) => of === pool)
  const [priced, worth] = [pricedPool(part), worthPool(money, part)]
  const unpriced = max(spentIn(window, part) - spentIn(window, priced), 0n)
  const open = [
    { pool: part, units: heldIn(window, part) - heldIn(window, priced) + unpriced, times: 1n },
    ...promisedOf(window, part),
  ]
  return (
    heldIn(window, worth) +
    spentIn(window, worth) +
    sum(open.map(({ pool, units, times }) => worthOfHeld(lotsOf(pool), units, price, times)))
  )
}

type Valuer = { usd: bigint; decimals: number }

function valuerOf([asset]: readonly Asset[], market: Market): Valuer {
  return { usd: (asset && market.lastKnown(asset)?.usd) ?? 0n, decimals: asset?.decimals ?? 0 }
}

export function usedOf(window: Window, { pool, valued }: Source, market: Market): bigint {
  const parts = partsOf(window.pools, pool, window.counts)
  if (!valued) return sum(parts.map((part) => unitsIn(window, part)))
  const price = valuerOf(valued.assets, market)
  return sum(parts.map((part) => dollarsIn(window, part, valued.money, price)))
}

/** The source's assets that have a feed, if it has used some and no price of theirs is known yet. */
export function unvaluedOf(window: Window, { pool, valued }: Source, market: Market): Asset[] {
  if (!valued || valuerOf(valued.assets, market).usd > 0n) return []
  const isUsed = usedOf({ ...window, span: Number.MAX_SAFE_INTEGER }, { pool }, market) > 0n
  return isUsed ? valued.assets.filter(market.isPriced) : []
}
