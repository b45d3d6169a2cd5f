/** The last known balances of each derived address, on each chain where it was issued or used. */

import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { createSignal } from '@/lib/base/concurrency/signal'
import { createAbsences } from '@/lib/base/storage/absences'
import type { Journal } from '@/lib/base/storage/journal'
import type { Table } from '@/lib/base/storage/table'
import type { Clock } from '@/lib/base/time/duration'
import type { Holding } from '@/lib/chains/chain'
import type { ChainId } from '@/lib/chains/network'
import type { AddressPath } from '@/lib/chains/place'
import { type DerivedPlace, pathName } from '@/lib/chains/place'

export type AccountOn = { accountId: string; chainId: ChainId }

/** Names a derived address on a chain by its path alone. */
export type DerivedOn = AccountOn & AddressPath

export type BalanceRecord = DerivedOn &
  Holding & {
    /** A block or slot at which `held` was true. */
    height?: bigint | undefined
    /** Above 0 while `held` cannot be relied on. It counts what the wallet has done there since. */
    staleness: number
    /** The coin not worth moving when the address was closed. More than this reopens it. */
    dust: bigint
    /** When it was last given out, used or seen to change. */
    activeAt: number
    /** When the background poll should read it again. */
    dueAt: number
    /** The heights between which something happened that the audit has yet to read. */
    unread?: { since: bigint | undefined; until: bigint } | undefined
  }

/** When a chain's derived addresses were last active, and last polled. */
export type Poll = { chainId: ChainId; activeAt: number; polledAt: number }

type BalancesDeps = { journal: Journal; polls: Table<Poll>; clock: Clock }

export type Balances = ReturnType<typeof createBalances>

const STORE = 'pocketBalances'

const accountKey = ({ accountId, chainId }: AccountOn) => `${accountId} ${chainId}`
export const recordKey = (on: DerivedOn) => `${accountKey(on)} ${pathName(on)}`

export function derivedOn({ accountId, chainId, pocket }: DerivedPlace): DerivedOn {
  return { accountId, chainId, direction: pocket.direction, slot: pocket.slot }
}

export const holdsAny = ({ held, deposit }: Holding) => deposit > 0n || Object.keys(held).length > 0

const between = (first: string, from: number, to: number) =>
  IDBKeyRange.bound([first, from], [first, to])

export function createBalances({ journal, polls, clock }: BalancesDeps) {
  const withLock = createKeyedMutex<'store'>()
  const unread = createSignal<BalanceRecord>()
  const heights = new Map<ChainId, { height: bigint; at: number }>()
  const untracked = createAbsences()
  const store = async () => (await journal.read()).transaction(STORE).store

  function unknown({ accountId, chainId, direction, slot }: DerivedOn): BalanceRecord {
    const nothing = { held: {}, deposit: 0n, dust: 0n }
    const on = { accountId, chainId, direction, slot }
    return { ...on, ...nothing, staleness: 1, activeAt: clock(), dueAt: 0 }
  }

  async function load(
    derivedAddresses: readonly DerivedOn[],
  ): Promise<(BalanceRecord | undefined)[]> {
    if (derivedAddresses.length === 0) return []
    const source = await store()
    return Promise.all(derivedAddresses.map((on) => source.get(recordKey(on))))
  }

  function put(record: BalanceRecord, before: BalanceRecord | undefined): void {
    const { chainId, activeAt, dueAt } = record
    const indexed = {
      byActivity: [accountKey(record), activeAt],
      byDue: [String(chainId), dueAt],
      unreadOn: record.unread && String(chainId),
    }
    untracked.forget()
    journal.stage({ store: STORE, key: recordKey(record), value: { ...record, ...indexed } })
    if (activeAt !== before?.activeAt)
      polls.set(String(chainId), { polledAt: 0, ...polls.get(String(chainId)), chainId, activeAt })
    if (record.unread && record.unread !== before?.unread) unread.emit(record)
  }

  type Change<On> = (record: BalanceRecord, on: On, isNew: boolean) => BalanceRecord

  /** Changes many records in one write. One that `change` returns as it is stays unwritten. */
  function update<On extends DerivedOn>(
    derivedAddresses: readonly On[],
    change: Change<On>,
  ): Promise<void> {
    return withLock('store', async () => {
      const stored = await load(derivedAddresses)
      await journal.commit(() => {
        for (const [at, on] of derivedAddresses.entries()) {
          const before = stored[at]
          const next = change(before ?? unknown(on), on, !before)
          if (next !== before) put(next, before)
        }
      })
    })
  }

  /** Resolves once every change that was asked for so far can be read. */
  const settled = () => withLock('store', async () => {})

  /** An account's records in the order of their keys, from the one after `last`. */
  async function after(
    account: AccountOn,
    last?: string,
    limit?: number,
  ): Promise<BalanceRecord[]> {
    const prefix = `${accountKey(account)} `
    const range = IDBKeyRange.bound(last ?? prefix, `${prefix}\uffff`, true)
    return (await store()).getAll(range, limit)
  }

  /** The chains on which there are any records. */
  const chainIds = () => polls.all().map(({ chainId }) => chainId)

  return {
    update,

    /** Makes sure that a derived address is read from now on. Its balance is unknown until then. */
    track: (on: DerivedOn) => update([on], (record) => record),

    /** Like `track`, for closed addresses, which count as empty until a read shows otherwise. */
    trackClosed: (derivedAddresses: readonly DerivedOn[]) =>
      update(derivedAddresses, (record, _, isNew) =>
        isNew ? { ...record, staleness: 0 } : record,
      ),

    /** For an address being given out. If nobody has had it before, it is known to be empty. */
    trackIssued: (on: DerivedOn, { isFresh }: { isFresh: boolean }) =>
      update([on], (record, _, isNew) => ({
        ...record,
        ...(isNew && isFresh && { staleness: 0, height: heights.get(on.chainId)?.height }),
        activeAt: clock(),
        dueAt: clock(),
      })),

    /** The wallet has signed for these, or has learned an outcome, so they must be read again. */
    invalidate: (derivedAddresses: readonly DerivedOn[]) =>
      update(derivedAddresses, (record) => ({
        ...record,
        staleness: record.staleness + 1,
        activeAt: clock(),
        dueAt: 0,
      })),

    async of(derivedAddresses: readonly DerivedOn[]): Promise<BalanceRecord[]> {
      await settled()
      const stored = await load(derivedAddresses)
      return derivedAddresses.map((on, at) => stored[at] ?? unknown(on))
    },

    after,

    /** Whether any address of the account has a record on that chain, open or closed. */
    hasAny: async (account: AccountOn) =>
      (await untracked.find(accountKey(account), () => after(account, undefined, 1))).length > 0,

    /** The most recently active of an account's records that `counts`. */
    async newest(account: AccountOn, limit: number, counts: (record: BalanceRecord) => boolean) {
      const range = between(accountKey(account), -Infinity, Infinity)
      const found: BalanceRecord[] = []
      for await (const { value } of (await store()).index('byActivity').iterate(range, 'prev'))
        if (counts(value) && found.push(value) >= limit) break
      return found
    },

    /** A chain's records that are due first, of those that are due at `from` or later. */
    async soonest(chainId: ChainId, limit: number, from = -Infinity): Promise<BalanceRecord[]> {
      await settled()
      return (await store()).index('byDue').getAll(between(String(chainId), from, Infinity), limit)
    },

    unreadOn: async (chainId: ChainId): Promise<BalanceRecord[]> =>
      (await store()).index('unreadOn').getAll(String(chainId)),
    /**
     * Tells of a record that has new history to read. What the listener stages joins that write.
     */
    onUnread: unread.subscribe,

    chainIds,

    /** The last height at which a chain was read since the service worker started. */
    heightOf: (chainId: ChainId) => heights.get(chainId),
    noteHeight: (chainId: ChainId, height: bigint) => heights.set(chainId, { height, at: clock() }),
  }
}
