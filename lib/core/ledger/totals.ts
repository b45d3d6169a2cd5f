/**
 * Running totals, whose cost does not grow with history. Each pool keeps what is held and the sum
 * of all that it ever spent; each spend is stored with that sum as it stood before. The spending
 * since any instant is then one subtraction, after at most one lookup.
 */

import type { Asset } from '@/lib/base/asset/asset'
import type { Journal } from '@/lib/base/storage/journal'
import { createLookUp } from '@/lib/base/storage/look-up'
import type { Table } from '@/lib/base/storage/table'
import { type Clock, HOUR, MINUTE } from '@/lib/base/time/duration'
import type { Counts, Used } from '@/lib/core/policy/budget'
import { type DatedShare, planBackfill } from './backfill'
import { isLivePool } from './dollar-pools'
import type { Market } from './market'
import { assetPoolsIn } from './parts'
import { isRenewalPool } from './recurring'
import { redate } from './redate'
import { isReservePool } from './reservations'
import { outflowPool } from './shares'
import type { PoolTotal, Share, Spend, Tally } from './tally'
import { isFloating, poolsBehind, sourcesOf, unvaluedOf, usedOf, type Window } from './usage'

/** A cached lookup: `spend` is the first at or after any instant between `from` and its date. */
type Mark = { from: number; spend: Spend }

/** A Bitcoin block may be dated two hours ahead. */
const BLOCK_TIME_DRIFT = 3 * HOUR
const MARKS_PER_POOL = 8
const emptyPool: PoolTotal = { held: 0n, spent: 0n, lastSpendAt: 0 }
const emptyTally: Tally = { pools: {}, recent: [] }

type Windows = readonly { pool: string; start: number }[]
/** An account's pools as they stood at some time, or would have. */
type Past = { pools: Tally['pools']; now: number }

export type Totals = ReturnType<typeof createTotals>

/** `latest` is the later of the clock and the chains' time. */
export function createTotals(
  journal: Journal,
  tallies: Table<Tally>,
  latest: Clock,
  market: Market,
) {
  const marks = new Map<string, Mark[]>()
  /** Counts rewrites of past spending. Each makes earlier lookups invalid. */
  let era = 0
  const tallyOf = (accountId: string) => tallies.get(accountId) ?? emptyTally
  const poolOf = (accountId: string, pool: string) => tallyOf(accountId).pools[pool] ?? emptyPool

  /** Adds changes to the totals. Spending is dated `at`, or at the pool's last spend if later. */
  function apply(changes: readonly Share[], at: number): void {
    for (const { accountId, pool, held, spent } of changes) {
      const before = poolOf(accountId, pool)
      const lastSpendAt = spent > 0n ? Math.max(at, before.lastSpendAt + 1) : before.lastSpendAt
      if (spent > 0n) {
        const value: Spend = { at: lastSpendAt, amount: spent, before: before.spent }
        journal.stage({ store: 'spends', key: [accountId, pool, lastSpendAt], value })
      }
      const after = { held: before.held + held, spent: before.spent + spent, lastSpendAt }
      setPool(accountId, pool, after)
    }
  }

  function setPool(accountId: string, pool: string, next: PoolTotal): void {
    const tally = tallyOf(accountId)
    const pools = { ...tally.pools, [pool]: next }
    // Each period, each grant and each price has a pool of its own, so they would pile up.
    const isPassing = isRenewalPool(pool) || isReservePool(pool) || isLivePool(pool)
    if (isPassing && next.held === 0n) delete pools[pool]
    tallies.set(accountId, { ...tally, pools })
  }

  function forgetLookups(): void {
    era += 1
    marks.clear()
  }

  const stored = { get: poolOf, set: setPool, forgetLookups }

  /** Prepares to add spending under its own dates, among what is already there. */
  const backfill = (shares: Iterable<DatedShare>) => planBackfill(journal, stored, shares)

  /** Mends the account's spends that are dated later than any clock or chain has reached. */
  async function redateFuture(accountId: string): Promise<void> {
    for (const [pool, { lastSpendAt }] of Object.entries(tallyOf(accountId).pools))
      if (lastSpendAt > latest() + BLOCK_TIME_DRIFT)
        await redate(journal, stored, { accountId, pool }, latest())
  }

  const lookUp = createLookUp<Spend>(journal, 'spends')

  async function firstSpend(
    accountId: string,
    pool: string,
    from: number,
  ): Promise<Spend | undefined> {
    const key = `${accountId} ${pool}`
    const known = marks.get(key)?.find((mark) => mark.from <= from && from <= mark.spend.at)
    if (known) return known.spend
    const range = IDBKeyRange.bound([accountId, pool, from], [accountId, pool, Infinity])
    const askedIn = era
    const spend = await lookUp(range)
    if (spend && askedIn === era)
      marks.set(key, [{ from, spend }, ...(marks.get(key) ?? [])].slice(0, MARKS_PER_POOL))
    return spend
  }

  /** All that the pool spent before `start`. */
  async function spentBefore(accountId: string, pool: string, start: number): Promise<bigint> {
    const { spent, lastSpendAt } = poolOf(accountId, pool)
    if (spent === 0n || lastSpendAt < start) return spent
    return (await firstSpend(accountId, pool, start))?.before ?? 0n
  }

  /**
   * Looks up the past, and returns a synchronous reader of the present. A window has no end, so a
   * clock set back only widens it; and one that was not asked for counts all time.
   */
  async function reading(accountId: string, windows: Windows, past?: Past) {
    const askedIn = era
    const poolsNow = () => past?.pools ?? tallyOf(accountId).pools
    const prepared = new Map<string, ReturnType<typeof sourcesOf>>()
    function sourcesIn(pool: string) {
      const sources = prepared.get(pool) ?? sourcesOf(pool, market)
      prepared.set(pool, sources)
      return sources(poolsNow())
    }
    const asked = new Map(windows.map((window) => [`${window.pool} ${window.start}`, window]))
    const lookups = [...asked.values()].flatMap(({ pool, start }) =>
      sourcesIn(pool)
        .flatMap((source) => poolsBehind(poolsNow(), source))
        .map(
          async (name) => [`${name} ${start}`, await spentBefore(accountId, name, start)] as const,
        ),
    )
    const earlier = new Map(await Promise.all(lookups))

    function windowOf(start: number, counts?: Counts, span?: number): Window {
      const pools = poolsNow()
      function spentIn(pool: string): bigint | undefined {
        const before = askedIn === era ? earlier.get(`${pool} ${start}`) : undefined
        return before === undefined ? undefined : (pools[pool]?.spent ?? 0n) - before
      }
      return { pools, spentIn, now: past?.now ?? latest(), counts, span }
    }
    const used: Used = (pool, start, counts, span) => {
      const window = windowOf(start, counts, span)
      return sourcesIn(pool).reduce((sum, source) => sum + usedOf(window, source, market), 0n)
    }
    /** For each pool that `used` cannot value, one asset whose price would do. */
    const unvalued = (pool: string, start: number, counts?: Counts): Asset[] =>
      sourcesIn(pool).flatMap((source) =>
        oneOf(unvaluedOf(windowOf(start, counts), source, market)),
      )
    /** Likewise for each pool in which something is held whose worth moves with the price. */
    const floating = (pool: string): Asset[] =>
      sourcesIn(pool).flatMap(({ pool: each, valued }) =>
        valued && isFloating(poolsNow(), each) ? oneOf(valued.assets.filter(market.isPriced)) : [],
      )
    return { used, unvalued, floating }
  }

  /** By preference one that was spent, whose network the wallet already talks to. */
  function oneOf(assets: readonly Asset[]): Asset[] {
    const wasSpent = ({ id }: Asset) => tallies.all().some(({ pools }) => outflowPool(id) in pools)
    return [assets.find(wasSpent) ?? assets[0] ?? []].flat()
  }

  function holdsFloating(accountId: string): boolean {
    const { pools } = tallyOf(accountId)
    return assetPoolsIn(pools).some((pool) => isFloating(pools, pool))
  }

  const recent = (accountId: string, now: number) =>
    tallyOf(accountId).recent.filter((at) => Math.abs(now - at) < MINUTE)

  return {
    apply,
    backfill,
    redateFuture,
    reading,
    usage: async (accountId: string, windows: Windows) => (await reading(accountId, windows)).used,
    holdsFloating,
    spentBefore,
    pool: poolOf,
    pools: (accountId: string) => tallyOf(accountId).pools,
    /** The rest of the name of each pool that begins with `prefix` and holds something. */
    holding: (accountId: string, prefix: string) =>
      Object.entries(tallyOf(accountId).pools).flatMap(([name, { held }]) =>
        held > 0n && name.startsWith(prefix) ? name.slice(prefix.length) : [],
      ),
    paymentsInLastMinute: (accountId: string, now: number) => recent(accountId, now).length,
    notePayments(accountId: string, count: number, now: number): void {
      const made = Array.from({ length: count }, () => now)
      tallies.set(accountId, {
        ...tallyOf(accountId),
        recent: [...recent(accountId, now), ...made],
      })
    },
  }
}
