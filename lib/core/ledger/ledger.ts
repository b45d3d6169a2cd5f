import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { createSignal } from '@/lib/base/concurrency/signal'
import type { Journal } from '@/lib/base/storage/journal'
import { createLookUp } from '@/lib/base/storage/look-up'
import type { Table } from '@/lib/base/storage/table'
import { type Clock, DAY, HOUR } from '@/lib/base/time/duration'
import { grantIn, type Intent, payeesOf } from '@/lib/chains/effects/effect'
import type { ChainId } from '@/lib/chains/network'
import { type Place, placeKey } from '@/lib/chains/place'
import { type ChainTimeReading, createChainTime } from './chain-time'
import { type Entry, type Filing, type NewEntry, openAs, openKindOf } from './entry'
import { createFingerprints } from './fingerprints'
import type { Market } from './market'
import { adopted, datedShares, identityOf } from './merge'
import { createOpenCache } from './open-cache'
import type { Filed } from './open-mirror'
import { createPayees } from './payees'
import { nextLook } from './schedule'
import { createSegments } from './segments'
import { sharesBetween } from './shares'
import { cameToNothing, canMove } from './status'
import type { Share, Tally } from './tally'
import { createTotals } from './totals'
import { revalued } from './valuation'

const ENTRIES_PER_READ = 1000
/** For how long a payment counts as recent. */
const RECENT = 7 * DAY

type Tables = { tallies: Table<Tally>; chainTimes: Table<ChainTimeReading> }

export type Ledger = Awaited<ReturnType<typeof openLedger>>

/** The record of every request, and the totals that follow from it. Both change in one write. */
export async function openLedger(journal: Journal, tables: Tables, clock: Clock, market: Market) {
  const time = createChainTime(journal, tables.chainTimes, clock)
  const totals = createTotals(
    journal,
    tables.tallies,
    () => Math.max(clock(), time.reached()),
    market,
  )
  const payees = createPayees(journal)
  const fingerprints = createFingerprints(journal, () => newestFirst(undefined))
  const withLock = createKeyedMutex<number>()
  const due = createSignal<number>()
  const filed = createSignal<Filed>()
  const moved = createSignal<Entry>()
  const entries = async () => (await journal.read()).transaction('entries').store
  let lastId = Math.max(0, Number((await (await entries()).openKeyCursor(null, 'prev'))?.key ?? 0))

  const segments = createSegments(journal, () => lastId)
  const openCache = createOpenCache((id) => get(id))

  function file(next: Entry, before?: Entry): Entry {
    const kind = openKindOf(next) ?? (next.watch && 'watched')
    const entry: Entry = {
      ...next,
      dueAt: nextLook(next, clock()),
      openAs: kind && openAs(kind, next.accountId, next.chainId, next.pocket),
      usedAs: next.usedNonce === undefined ? undefined : [placeKey(next), next.usedNonce],
    }
    const undo = () => filed.emit({ id: entry.id, entry: before })
    journal.stage({ store: 'entries', key: entry.id, value: entry, undo })
    filed.emit({ id: entry.id, entry })
    openCache.forget(entry.id)
    segments.noteFiled(entry, before)
    if (entry.dueAt) due.emit(entry.dueAt)
    if (entry.status !== before?.status) moved.emit(entry)
    return entry
  }

  /** Of `shares`, only those in `kept` are still to be added to the totals. */
  function put(
    before: Entry | undefined,
    next: Entry,
    shares: Share[],
    spentAt: number,
    kept = shares,
  ): Entry {
    if (before && !canMove(before.status, next.status) && next.status !== before.watch?.undo.status)
      throw new Error(`An entry cannot go from ${before.status} to ${next.status}`)
    totals.apply(kept, spentAt)
    if (!shares.some(({ spent }) => spent > 0n)) return file(next, before)
    const watch = next.watch && { spentFrom: spentAt, ...next.watch }
    return file({ ...next, watch, spentAt: Math.max(spentAt, next.spentAt ?? 0) }, before)
  }

  function notePayees(entry: Entry): void {
    const { id, status, intent } = entry
    if (status === 'refused' || intent.move || intent.sponsors) return
    for (const payee of intent.effects.flatMap(payeesOf)) payees.add(payee)
    payees.addPayments(intent, id)
    fingerprints.add(entry)
  }

  /** Adds an entry and charges it. Call it inside `journal.commit`. */
  function add(draft: NewEntry, at = clock()): Entry {
    const entry = { ...draft, id: ++lastId, at }
    notePayees(entry)
    return put(undefined, entry, sharesBetween(undefined, entry), entry.at)
  }

  /** In the order of `ids`, less any that there is no entry for. */
  async function getMany(ids: readonly number[]): Promise<Entry[]> {
    const store = await entries()
    const found: (Entry | undefined)[] = await Promise.all(ids.map((id) => store.get(id)))
    return found.filter((entry) => entry !== undefined)
  }

  const get: (id: number) => Promise<Entry | undefined> = createLookUp(journal, 'entries')

  /** Changes an entry's latest copy. Any new spending is dated `provenAt`, a chain's time. */
  function update(id: number, change: (entry: Entry) => Entry | undefined, provenAt = Infinity) {
    return withLock(id, async () => {
      const before = await get(id)
      const changed = before && change(before)
      if (!before || !changed) return before
      const next = revalued(before, changed, market.lastKnown)
      const { money } = before.intent
      const spentAt =
        provenAt === Infinity
          ? time.estimate(money)
          : Math.max(provenAt, Math.min(before.at, time.reached(money)))
      const shares = sharesBetween(before, next)
      // A grant's payment may be found days late. Dated with a later one, it would fill a budget.
      const isOvertaken = ({ accountId, pool, spent }: Share) =>
        spent > 0n &&
        grantIn(before.intent) &&
        totals.pool(accountId, pool).lastSpendAt > spentAt + HOUR
      const kept = shares.filter((share) => share.spent >= 0n && !isOvertaken(share))
      if (kept.length === shares.length)
        return journal.commit(() => put(before, next, shares, spentAt))

      const at = before.watch?.spentFrom ?? before.spentAt ?? before.at
      const past = totals.backfill(
        shares
          .filter((share) => !kept.includes(share))
          .map((share) => ({ ...share, at: share.spent < 0n ? at : spentAt })),
      )
      while (!past.isCurrent()) await past.catchUp()
      return journal.commit(() => {
        past.apply()
        return put(before, next, shares, spentAt, kept)
      })
    })
  }

  async function find(
    index: string,
    query: IDBKeyRange | string,
    limit?: number,
  ): Promise<Entry[]> {
    return (await entries()).index(index).getAll(query, limit)
  }

  /** Entries from the newest back, starting below `before`: all, or those of some accounts. */
  async function* newestFirst(
    accountIds: string | readonly string[] | undefined,
    before = Infinity,
  ): AsyncGenerator<Entry> {
    const store = await entries()
    if (accountIds === undefined) {
      for await (const cursor of store.iterate(IDBKeyRange.upperBound(before, true), 'prev'))
        yield cursor.value
      return
    }
    async function open(accountId: string) {
      const cursor = await store.index('accountId').openCursor(accountId, 'prev')
      const isLater = cursor && Number(cursor.primaryKey) >= before
      return isLater ? cursor.continuePrimaryKey(accountId, before - 1) : cursor
    }
    const opened = await Promise.all([accountIds].flat().map(open))
    const cursors = opened.filter((cursor) => cursor !== null)
    for (;;) {
      const newest = cursors.sort((a, b) => Number(a.primaryKey) - Number(b.primaryKey)).pop()
      if (!newest) return
      yield newest.value
      const next = await newest.continue()
      if (next) cursors.push(next)
    }
  }

  const byNonce = async (place: Place) => {
    const nonces = IDBKeyRange.bound([placeKey(place)], [placeKey(place), Infinity])
    return (await entries()).index('usedAs').iterate(nonces, 'prev')
  }

  /** The address's entry with the highest nonce that the chain has shown as used. */
  async function lastMined(place: Place): Promise<Entry | undefined> {
    for await (const { value } of await byNonce(place)) return value
    return undefined
  }

  /** The address's transactions in one recent block, as far as they are on record. */
  async function minedIn(place: Place, block: bigint): Promise<Entry[]> {
    const found: Entry[] = []
    for await (const cursor of await byNonce(place)) {
      const entry: Entry = cursor.value
      if (entry.mined && entry.mined.block < block) break
      if (entry.mined?.block === block) found.push(entry)
    }
    return found
  }

  /** The address's transactions that are on record as mined under a later nonce, oldest first. */
  function minedAfter(place: Place, nonce: number): Promise<Entry[]> {
    return find(
      'usedAs',
      IDBKeyRange.bound([placeKey(place), nonce + 1], [placeKey(place), Infinity]),
    )
  }

  /**
   * The latest recent entry that paid, or may yet pay, what one of this request's payments would.
   */
  async function lastLike(intent: Intent): Promise<Entry | undefined> {
    for (const id of await payees.paymentsLike(intent)) {
      const entry = await get(id)
      if (!entry || clock() - entry.at >= RECENT) break
      if (!cameToNothing(entry.status)) return entry
    }
    return undefined
  }

  /** The ids of an account's entries that are dated from `from` to before `until`. */
  async function idsDuring(accountId: string, from: number, until: number): Promise<number[]> {
    const dates = IDBKeyRange.bound([accountId, from], [accountId, until], false, true)
    return (await (await entries()).index('byDate').getAllKeys(dates)).map(Number)
  }

  /** A page of entries in the order of their ids. */
  async function after(id: number, limit: number): Promise<Entry[]> {
    return (await entries()).getAll(IDBKeyRange.lowerBound(id, true), limit)
  }

  /** Those of another copy's entries that this ledger lacks, oldest first. It reads all history. */
  async function lacking(others: readonly Entry[]): Promise<Entry[]> {
    const missing = new Map(others.map((entry) => [identityOf(entry), entry]))
    for (let last: number | undefined = -Infinity; last !== undefined && missing.size > 0; ) {
      const page = await after(last, ENTRIES_PER_READ)
      for (const entry of page) missing.delete(identityOf(entry))
      last = page.at(-1)?.id
    }
    return [...missing.values()].sort((a, b) => a.at - b.at)
  }

  /**
   * Prepares to add and charge what `lacking` gave; see `planBackfill`. No entry changes its id, so
   * those from before this ledger's first are filed under ids below zero.
   */
  async function prepareMerge(others: readonly Entry[]) {
    const [first] = await after(-Infinity, 1)
    const older = first ? others.filter(({ at }) => at < first.at).length : 0
    const lowest = Math.min(first?.id ?? 0, 0) - older
    const charges = totals.backfill(datedShares(others, clock()))
    return {
      ...charges,
      apply(): void {
        for (const [index, entry] of others.entries())
          notePayees(file(adopted(entry, index < older ? lowest + index : ++lastId)))
        charges.apply()
      },
    }
  }

  return {
    totals,
    time,
    market,
    after,
    lacking,
    prepareMerge,
    add,
    /** Adds what happened on chain at that time, with no request to the wallet. */
    addPast: (at: number, draft: NewEntry) => journal.commit(() => add(draft, at)),
    get,
    getMany,
    lastId: () => lastId,
    segments,
    update,
    newestFirst,
    resembling: payees.resembling,
    /** Emits when an entry is due to be checked on chain. */
    onDue: due.subscribe,
    /** Emits an entry that is new or changes status. What the listener stages joins that write. */
    onStatus: moved.subscribe,
    /** Emits every change to an entry, and the entry as it was if the write fails. */
    onFiled: filed.subscribe,
    byKey: (key: string) => find('key', key),
    /** Those of one address alone, oldest first. */
    async openAt(kind: Filing, { accountId, chainId, pocket }: Place, limit?: number) {
      const filed = openAs(kind, accountId, chainId, pocket)
      if (kind !== 'transaction') return find('openAs', filed, limit)
      const ids = await (await entries()).index('openAs').getAllKeys(filed, limit)
      return openCache.read(ids.map(Number), filed)
    },
    /** Oldest first, within each address. An account's derived addresses come after it. */
    open(kind: Filing, accountId?: string, chainId?: ChainId, limit?: number) {
      const prefix = openAs(kind, accountId, chainId)
      return find('openAs', IDBKeyRange.bound(prefix, `${prefix}~`), limit)
    },
    /** The entries that are due at these times, soonest first. */
    due: (times: IDBKeyRange, limit: number) => find('dueAt', times, limit),
    /** The entry whose transaction had this hash before it was repriced. */
    byFormerHash: async (hash: string) => (await find('formerHashes', hash, 1))[0],
    idsDuring,
    keysLike: fingerprints.keysSince,
    lastLike,
    lastMined,
    minedIn,
    minedAfter,
  }
}
