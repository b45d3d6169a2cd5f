/** Hands out an agent's pockets, and remembers where each may hold funds. */

import { addressKey } from '@/lib/asset/address'
import { addressFor } from '@/lib/chains/built-in'
import type { ChainId } from '@/lib/chains/network'
import { createLanes } from '@/lib/concurrency/lanes'
import { createSignal } from '@/lib/concurrency/signal'
import type { Accounts } from '@/lib/identity/accounts'
import type { Keyring } from '@/lib/keys/keyring'
import type { Addresses, Direction, PocketPath } from '@/lib/keys/messages'
import { type PocketPlace, pocketName } from '@/lib/keys/pocket'
import type { Journal } from '@/lib/storage/journal'
import type { Table } from '@/lib/storage/table'

/** How many pool addresses an agent has handed out in one direction, over all chains. */
export type Counter = { next: number }

export type PocketRecord = PocketPath & {
  accountId: string
  addresses: Addresses
  /** The agent, direction and request that it was handed out for. */
  claimedAs?: string | undefined
  /** What still needs it, such as a deal whose refund would arrive here. */
  reservedFor?: string | undefined
  /** The chains on which it may hold funds. Balances and recalls look only at these. */
  chainIds: ChainId[]
}

export type Claim = {
  accountId: string
  chainId: ChainId
  direction: Direction
  /** The same key always gets the same pocket. */
  key: string
  reservedFor?: string | undefined
}

type Parts = { journal: Journal; counters: Table<Counter>; accounts: Accounts; keyring: Keyring }
type Named = PocketPath & { accountId: string }

export type Pockets = ReturnType<typeof createPockets>

const idOf = (named: Named) => `${named.accountId} ${pocketName(named)}`
const including = (list: readonly ChainId[], ...more: ChainId[]) => [...new Set([...list, ...more])]

function placeOf(record: PocketRecord, chainId: ChainId): PocketPlace {
  const { accountId, direction, slot, addresses } = record
  return {
    accountId,
    chainId,
    pocket: { direction, slot, address: addressFor(chainId, addresses) },
  }
}

export function createPockets({ journal, counters, accounts, keyring }: Parts) {
  const inLane = createLanes<string>()
  const watching = createSignal<{ accountId: string; chainId: ChainId }>()

  const find = async (index: string, query?: string | IDBKeyRange): Promise<PocketRecord[]> =>
    (await journal.read()).getAllFromIndex('pockets', index, query)

  function put(record: PocketRecord): void {
    const indexed = {
      addressKeys: Object.values(record.addresses).map(addressKey),
      watchedAs: record.chainIds.map((chainId) => `${record.accountId} ${chainId}`),
    }
    journal.stage({ store: 'pockets', key: idOf(record), value: { ...record, ...indexed } })
    for (const chainId of record.chainIds) watching.emit({ accountId: record.accountId, chainId })
  }

  async function derive({ accountId, direction, slot }: Named): Promise<PocketRecord> {
    const addresses = await keyring.derivePocket({ ...accounts.agent(accountId), direction, slot })
    return { accountId, direction, slot, addresses, chainIds: [] }
  }

  /** A pocket that the store lacks, as after a restore, is derived again. */
  function update(named: Named, change: (record: PocketRecord) => PocketRecord) {
    return inLane(idOf(named), async () => {
      const stored: PocketRecord | undefined = await (await journal.read()).get(
        'pockets',
        idOf(named),
      )
      const next = change(stored ?? (await derive(named)))
      if (next !== stored) await journal.commit(() => put(next))
      return next
    })
  }

  async function watch(named: Named, chainId: ChainId): Promise<PocketPlace> {
    const watched = await update(named, (record) =>
      record.chainIds.includes(chainId)
        ? record
        : { ...record, chainIds: including(record.chainIds, chainId) },
    )
    return placeOf(watched, chainId)
  }

  /** A pool address that nobody has had. The counter and the record are one write, made first. */
  function claim({ accountId, chainId, direction, key, reservedFor }: Claim): Promise<PocketPlace> {
    const pool = `${accountId} ${direction}`
    const claimedAs = `${pool} ${key}`
    const nextSlot = () => counters.get(pool)?.next ?? 0
    return inLane(pool, async () => {
      const [earlier] = await find('claimedAs', claimedAs)
      if (earlier) return watch(earlier, chainId)
      for (;;) {
        const slot = nextSlot()
        const derived = await derive({ accountId, direction, slot })
        const record = { ...derived, claimedAs, reservedFor, chainIds: [chainId] }
        const isTaken = await journal.commit(() => {
          // A restore may have moved the counter on meanwhile.
          if (nextSlot() !== slot) return false
          counters.set(pool, { next: slot + 1 })
          put(record)
          return true
        })
        if (isTaken) return placeOf(record, chainId)
      }
    })
  }

  return {
    claim,
    /** Tells where a pocket may hold funds, inside the commit that records it. */
    onWatch: watching.subscribe,
    /** The agent's one standing pocket in a direction. */
    basic: (accountId: string, chainId: ChainId, direction: Direction) =>
      watch({ accountId, direction, slot: 'basic' }, chainId),
    /** Call it before funds can arrive. */
    watch: ({ accountId, chainId, pocket }: PocketPlace) =>
      watch({ accountId, ...pocket }, chainId),
    /** Ends the reservation, so that the next sweep is the last. */
    release: ({ accountId, pocket }: PocketPlace) =>
      update({ accountId, ...pocket }, (record) => ({ ...record, reservedFor: undefined })),
    /** Stops looking at an emptied pocket, unless more may come to it. */
    retire: ({ accountId, chainId, pocket }: PocketPlace) =>
      update({ accountId, ...pocket }, (record) =>
        record.reservedFor !== undefined || record.slot === 'basic'
          ? record
          : { ...record, chainIds: record.chainIds.filter((each) => each !== chainId) },
      ),
    at: async (address: string): Promise<PocketRecord | undefined> =>
      (await find('addressKeys', addressKey(address)))[0],
    /** The agent's pockets that may hold funds on a chain. */
    watched: async (accountId: string, chainId: ChainId) =>
      (await find('watchedAs', `${accountId} ${chainId}`)).map((each) => placeOf(each, chainId)),
    /** Every pocket that may hold funds anywhere. */
    allWatched: async () => [
      ...new Map((await find('watchedAs')).map((each) => [idOf(each), each])).values(),
    ],
    /** Takes in a pocket from a backup. What this wallet knows of it stands. */
    adopt: (saved: PocketRecord) =>
      update(saved, (own) => ({
        ...(own.claimedAs === undefined ? saved : own),
        chainIds: including(own.chainIds, ...saved.chainIds),
      })),
  }
}
