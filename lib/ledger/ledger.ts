import { createLanes } from '@/lib/concurrency/lanes'
import { createSignal } from '@/lib/concurrency/signal'
import { payeeOf } from '@/lib/intent/effect'
import type { Journal } from '@/lib/storage/journal'
import type { Table } from '@/lib/storage/table'
import type { Clock } from '@/lib/time/duration'
import { type Entry, type NewEntry, type OpenKind, openAs, openKindOf } from './entry'
import { createPayees } from './payees'
import { nextLook } from './schedule'
import { sharesBetween } from './shares'
import { canMove } from './status'
import { createTotals, type Tally } from './totals'

export type Ledger = Awaited<ReturnType<typeof openLedger>>

/** The record of every request, and the totals that follow from it. Both change in one write. */
export async function openLedger(journal: Journal, tallies: Table<Tally>, clock: Clock) {
  const totals = createTotals(journal, tallies)
  const payees = createPayees(journal)
  const inLane = createLanes<number>()
  const due = createSignal<number>()
  const entries = async () => (await journal.read()).transaction('entries').store
  let lastId = Number((await (await entries()).openKeyCursor(null, 'prev'))?.key ?? 0)

  function put(before: Entry | undefined, next: Entry, spentAt: number): Entry {
    if (before && !canMove(before.status, next.status))
      throw new Error(`An entry cannot go from ${before.status} to ${next.status}`)
    const kind = openKindOf(next)
    const entry: Entry = {
      ...next,
      dueAt: nextLook(next, clock()),
      openAs: kind && openAs(kind, next.accountId, next.chainId),
    }
    journal.stage({ store: 'entries', key: entry.id, value: entry })
    totals.apply(sharesBetween(before, entry), spentAt)
    if (entry.dueAt) due.emit(entry.dueAt)
    return entry
  }

  /** Adds an entry and charges it. Call it inside `journal.commit`. */
  function add(draft: NewEntry): Entry {
    const at = totals.stamp(draft.accountId, clock())
    if (draft.status !== 'refused')
      for (const payee of draft.intent.effects.flatMap((effect) => payeeOf(effect) ?? []))
        payees.add(payee)
    return put(undefined, { ...draft, id: ++lastId, at }, at)
  }

  const get = async (id: number): Promise<Entry | undefined> => (await entries()).get(id)

  /**
   * Changes an entry, starting from its latest copy. What the change spends is dated `provenAt`,
   * kept between the entry's own date and now.
   */
  function update(id: number, change: (entry: Entry) => Entry | undefined, provenAt = Infinity) {
    return inLane(id, async () => {
      const before = await get(id)
      const next = before && change(before)
      if (!before || !next) return before
      const spentAt = Math.max(
        before.at,
        Math.min(provenAt, totals.stamp(before.accountId, clock())),
      )
      return journal.commit(() => put(before, next, spentAt))
    })
  }

  async function find(
    index: string,
    query: IDBKeyRange | string,
    limit?: number,
  ): Promise<Entry[]> {
    return (await entries()).index(index).getAll(query, limit)
  }

  /** Entries from the newest back, starting below `before`. */
  async function* newestFirst(
    accountId: string | undefined,
    before = Infinity,
  ): AsyncGenerator<Entry> {
    const store = await entries()
    if (accountId === undefined) {
      for await (const cursor of store.iterate(IDBKeyRange.upperBound(before, true), 'prev'))
        yield cursor.value
      return
    }
    let cursor = await store.index('accountId').openCursor(accountId, 'prev')
    if (cursor && Number(cursor.primaryKey) >= before)
      cursor = await cursor.continuePrimaryKey(accountId, before - 1)
    for (; cursor; cursor = await cursor.continue()) yield cursor.value
  }

  return {
    totals,
    add,
    get,
    update,
    newestFirst,
    resembling: payees.resembling,
    /** Tells when an entry wants the chain asked about it. */
    onDue: due.subscribe,
    byKey: (key: string) => find('key', key),
    /** Oldest first, within each account and chain. */
    open(kind: OpenKind, accountId?: string, chainId?: number, limit?: number) {
      const prefix = openAs(kind, accountId, chainId)
      return find('openAs', IDBKeyRange.bound(prefix, `${prefix}~`), limit)
    },
    /** The entries that are due soonest. */
    soonest: (limit: number) => find('dueAt', IDBKeyRange.lowerBound(0), limit),
  }
}
