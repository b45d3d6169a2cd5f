/**
 * Finds what an agent's derived addresses hold, in a number of calls that does not grow with
 * history. It reads those most likely to have changed, and uses the last reading for the rest.
 * Funds leave an address only by the wallet's signature, which marks it to be read again.
 */

import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { SECOND } from '@/lib/base/time/duration'
import type { Holding } from '@/lib/chains/chain'
import { familyOf } from '@/lib/chains/families'
import { type DerivedPlace, GAP_LIMIT, type Place } from '@/lib/chains/place'
import { type AccountOn, type BalanceRecord, derivedOn, holdsAny, recordKey } from './balances'
import { type Reading, type ReadingDeps, readAddresses } from './reading'

/**
 * How many addresses are read: the newest open ones for a `payment` or a screen's `look`. A look
 * adds `others` closed ones and as many older ones. Where calls can be batched, it covers a whole
 * gap of unpaid addresses. On a node that limits its rate, only the `brief` newest are read for
 * `rest` milliseconds after each full read.
 */
const REACH = {
  batched: { payment: GAP_LIMIT, look: GAP_LIMIT + 100, others: 50, brief: 45, rest: 4 * SECOND },
  oneByOne: { payment: 10, look: 10, others: 5, brief: 2, rest: 20 * SECOND },
}

/**
 * - `newest`, for a payment: the newest open derived addresses.
 * - `recent`, for someone who is looking: also the newest closed ones, and each time a
 * few of the rest.
 * - `open`: every open derived address.
 * - `all`, for the owner's orders: closed ones too. Only these last two cost more as history grows.
 */
export type Depth = 'newest' | 'recent' | 'open' | 'all'

export type OpenAddress = Holding & { place: DerivedPlace; activeAt: number }

/** `account` is undefined if the agent has no derived addresses there: no node is asked. */
export type Look = Reading & { derivedAddresses: OpenAddress[] }

export type ScannerDeps = ReadingDeps & { addressAt(place: Place): string }

export type Scanner = ReturnType<typeof createScanner>

export function createScanner(deps: ScannerDeps) {
  const { registry, derivedAddresses, balances, addressAt, clock } = deps
  const withLock = createKeyedMutex<string>()
  const queued = new Map<string, Promise<Look>>()
  const lookedAt = new Map<string, number>()
  const cursors = new Map<string, string | undefined>()

  async function openIn({ accountId, chainId }: AccountOn) {
    const places = await derivedAddresses.watched(accountId, chainId)
    const records = await balances.of(places.map(derivedOn))
    return places.flatMap((place, at) => (records[at] ? { ...records[at], place } : []))
  }

  /** The next few derived addresses, in rotation, so repeated looks cover them all. */
  async function nextInRotation(account: AccountOn, count: number): Promise<BalanceRecord[]> {
    const name = `${account.accountId} ${account.chainId}`
    const page = await balances.after(account, cursors.get(name), count)
    const last = page[count - 1]
    cursors.set(name, last && recordKey(last))
    return page
  }

  /** Screens ask again at every change, which would leave a limited node no calls for payments. */
  function isResting({ accountId, chainId }: AccountOn, depth: Depth, rest: number): boolean {
    const name = `${accountId} ${chainId} ${depth}`
    const { pool } = registry.nodes(registry.network(chainId))
    if (pool.isPaced() && Math.abs(clock() - (lookedAt.get(name) ?? 0)) < rest) return true
    lookedAt.set(name, clock())
    return false
  }

  async function choose(account: AccountOn, depth: Depth): Promise<BalanceRecord[]> {
    const open = (await openIn(account)).sort((a, b) => b.activeAt - a.activeAt)
    if (depth === 'open' || (open.length === 0 && !(await balances.hasAny(account)))) return open
    if (depth === 'all') return [...open, ...(await balances.after(account))]
    const reach = familyOf(account.chainId).balancesPerCall > 1 ? REACH.batched : REACH.oneByOne
    const newest = (count: number) =>
      open.filter(({ staleness }, at) => staleness > 0 || at < count)
    if (isResting(account, depth, reach.rest)) return newest(reach.brief)
    if (depth === 'newest') return newest(reach.payment)
    const openKeys = new Set(open.map(recordKey))
    const closed = await balances.newest(
      account,
      reach.others,
      (each) => !openKeys.has(recordKey(each)),
    )
    return [...newest(reach.look), ...closed, ...(await nextInRotation(account, reach.others))]
  }

  async function read(account: AccountOn, depth: Depth): Promise<Look> {
    const chosen = new Map((await choose(account, depth)).map((each) => [recordKey(each), each]))
    if (chosen.size === 0) return { account: undefined, unanswered: [], derivedAddresses: [] }
    const options = { account: addressAt(account) }
    const reading = await readAddresses(deps, account.chainId, [...chosen.values()], options)
    return { ...reading, derivedAddresses: await openIn(account) }
  }

  return {
    /** Callers that come while a look is still queued share it. */
    look({ accountId, chainId }: AccountOn, depth: Depth): Promise<Look> {
      const name = `${accountId} ${chainId} ${depth}`
      const look =
        queued.get(name) ??
        withLock(name, () => {
          queued.delete(name)
          return read({ accountId, chainId }, depth)
        })
      queued.set(name, look)
      return look
    },

    /** The addresses whose coins a payment may take, and whether each is expected to have any. */
    async spendable({ accountId, chainId }: AccountOn) {
      const spendable = await derivedAddresses.spendable(accountId, chainId)
      const records = await balances.of(spendable.map((each) => ({ accountId, chainId, ...each })))
      return spendable.map((pocket, at) => {
        const record = records[at]
        const isEmpty = record?.staleness === 0 && !holdsAny(record)
        // Change goes to an outbound address, and can be spent before it is confirmed.
        return { ...pocket, isFunded: !isEmpty || pocket.direction === 'outbound' }
      })
    },

    /** Reads one address now, never at an earlier block than a recent reading of it. */
    async lookAt(place: DerivedPlace): Promise<Holding> {
      const on = [derivedOn(place)]
      await readAddresses(deps, place.chainId, await balances.of(on))
      const [{ held = {}, deposit = 0n } = {}] = await balances.of(on)
      return { held, deposit }
    },
  }
}
