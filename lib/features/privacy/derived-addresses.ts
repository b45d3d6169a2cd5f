/** Hands out an agent's derived addresses, and remembers where each may hold funds. */

import { addressKey } from '@/lib/base/asset/address'
import type { Asset } from '@/lib/base/asset/asset'
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { createSignal } from '@/lib/base/concurrency/signal'
import { createAbsences } from '@/lib/base/storage/absences'
import { type Clock, MINUTE } from '@/lib/base/time/duration'
import { createRateLimit } from '@/lib/base/time/rate-limit'
import { addressFor, usesPlayKeys } from '@/lib/chains/built-in'
import { type ChainId, chainName } from '@/lib/chains/network'
import {
  type Addresses,
  type AddressPath,
  type DerivedPlace,
  type Direction,
  isRevoker,
  type Place,
  pathName,
} from '@/lib/chains/place'
import type { Registry } from '@/lib/chains/registry'
import { hasPlayAddresses } from '@/lib/core/keys/addresses'
import type { Queue } from '@/lib/core/review/queue'
import { namesAddress } from '@/lib/core/review/review'
import { type Balances, type DerivedOn, derivedOn } from './balances'
import { gapError, isGapFull, lastUsed } from './gap'
import { createPool, type PoolDeps, type PoolId, poolKey } from './pool'

/** How long a payment has to reach the gate with the address that it was given. */
const TENTATIVE_FOR = 10 * MINUTE
/** At the gap limit, each search may ask a node about every address in the gap. */
const LOOKS_PER_MINUTE = 3

export type AddressRecord = AddressPath & {
  accountId: string
  addresses: Addresses
  /** The agent, direction and request it was issued for, then any payment made out of it. */
  claimedAs?: string[] | undefined
  claimedOn?: ChainId | undefined
  /** Since when its last claim has been for a payment that may never be allowed. */
  tentativeSince?: number | undefined
  /** What still needs it, such as a deal whose refund would arrive here. */
  reservedFor?: string | undefined
  /** The chains on which it is open: it may hold funds there, or is waiting to be paid. */
  chainIds: ChainId[]
  /** The unlisted tokens that it was given, which a sweep would otherwise miss. */
  unlisted?: Asset[] | undefined
}

export type Claim = {
  accountId: string
  chainId: ChainId
  direction: Direction
  /** The same key always gets the same address. */
  key: string
  /** For a payment that is yet to be judged. The address is not watched until it is funded. */
  isTentative?: boolean | undefined
}

/** `assets` are those to look for there. */
export type Located = { place: DerivedPlace; assets: Asset[]; isOpen: boolean }

type DerivedAddressesDeps = PoolDeps & {
  balances: Balances
  registry: Registry
  clock: Clock
  queue: Pick<Queue, 'all'>
}
type Account = Pick<Place, 'accountId' | 'chainId'>
type Named = AddressPath & { accountId: string }

export type DerivedAddresses = ReturnType<typeof createDerivedAddresses>

const idOf = (named: Named) => `${named.accountId} ${pathName(named)}`
const claimOf = (id: PoolId, key: string) => `${poolKey(id)} ${key}`
const including = (list: readonly ChainId[], ...more: ChainId[]) => [...new Set([...list, ...more])]

function placeOf(record: AddressRecord, chainId: ChainId): DerivedPlace {
  const { accountId, direction, slot, addresses } = record
  return {
    accountId,
    chainId,
    pocket: { direction, slot, address: addressFor(chainId, addresses) },
  }
}

export function createDerivedAddresses(deps: DerivedAddressesDeps) {
  const { journal, accounts, keyring, registry, balances, clock, queue } = deps
  const isInReview = (address: string) => queue.all().some((each) => namesAddress(each, address))
  const pool = createPool(deps)
  const mayLook = createRateLimit(LOOKS_PER_MINUTE, MINUTE, clock)
  const withLock = createKeyedMutex<string>()
  const unwatched = createAbsences()
  const watching = createSignal<{ accountId: string; chainId: ChainId }>()

  const find = async (index: string, query?: string | IDBKeyRange): Promise<AddressRecord[]> =>
    (await journal.read()).getAllFromIndex('pockets', index, query)

  /** Every balance and payment asks, and most agents have none. */
  function watchedBy(accountId: string, chainId: ChainId): Promise<AddressRecord[]> {
    const key = `${accountId} ${chainId}`
    return unwatched.find(key, () => find('watchedAs', key))
  }

  function put(record: AddressRecord): void {
    unwatched.forget()
    const indexed = {
      addressKeys: Object.values(record.addresses).map(addressKey),
      watchedAs: record.chainIds.map((chainId) => `${record.accountId} ${chainId}`),
    }
    journal.stage({ store: 'pockets', key: idOf(record), value: { ...record, ...indexed } })
    for (const chainId of record.chainIds) watching.emit({ accountId: record.accountId, chainId })
  }

  const addressesOf = ({ accountId, direction, slot }: Named) =>
    keyring.deriveAddress({ ...accounts.agent(accountId), direction, slot })

  /** A record from Reins 0.2 lacks its play addresses. They are added only while unlocked. */
  async function completed(record: AddressRecord): Promise<AddressRecord> {
    if (hasPlayAddresses(record.addresses) || keyring.status() !== 'unlocked') return record
    return { ...record, addresses: await addressesOf(record) }
  }

  async function derive(named: Named): Promise<AddressRecord> {
    const { accountId, direction, slot } = named
    const ready =
      typeof slot === 'number' ? pool.readyAt({ accountId, direction }, slot) : undefined
    const addresses = ready ?? (await addressesOf(named))
    return completed({ accountId, direction, slot, addresses, chainIds: [] })
  }

  const read = async (named: Named): Promise<AddressRecord | undefined> =>
    (await journal.read()).get('pockets', idOf(named))

  async function load(named: Named): Promise<AddressRecord | undefined> {
    const stored = await read(named)
    return stored && completed(stored)
  }

  /** An address that the store lacks, as after a restore, is derived again. */
  function update(named: Named, change: (record: AddressRecord) => AddressRecord) {
    return withLock(idOf(named), async () => {
      const stored = await read(named)
      const next = change(stored ? await completed(stored) : await derive(named))
      // Tracked first, so that a crash cannot leave an open address that nothing reads.
      for (const chainId of next.chainIds)
        if (!stored?.chainIds.includes(chainId)) await balances.track({ ...next, chainId })
      if (next !== stored) await journal.commit(() => put(next))
      return next
    })
  }

  async function watch(named: Named, chainId: ChainId): Promise<DerivedPlace> {
    const watched = await update(named, (record) =>
      record.chainIds.includes(chainId) && record.tentativeSince === undefined
        ? record
        : { ...record, tentativeSince: undefined, chainIds: including(record.chainIds, chainId) },
    )
    return placeOf(watched, chainId)
  }

  /** Whether the payment that it was claimed for came to nothing, unfunded and unsigned. */
  const hasLapsed = ({ tentativeSince, addresses }: AddressRecord) =>
    tentativeSince !== undefined &&
    clock() - tentativeSince > TENTATIVE_FOR &&
    !Object.values(addresses).some(isInReview)

  /** The derived addresses above the last one that is known to be used. */
  function gapOf(id: PoolId): Promise<AddressRecord[]> {
    const { next, usedBelow } = pool.read(id)
    const slots = Array.from({ length: next - usedBelow }, (_, index) => usedBelow + index)
    return Promise.all(
      slots.map(async (slot) => (await load({ ...id, slot })) ?? derive({ ...id, slot })),
    )
  }

  /** At the gap limit: finds that one of the addresses has been used since, or else throws. */
  async function makeRoom(wanted: Claim): Promise<void> {
    const gap = await gapOf(wanted)
    const networkOf = (record: AddressRecord) => record.claimedOn ?? wanted.chainId
    const handed = gap.map((record) => ({
      slot: Number(record.slot),
      addresses: record.addresses,
      chainIds: including(record.chainIds, networkOf(record)),
    }))
    const slot = mayLook(poolKey(wanted)) ? await lastUsed(registry, handed) : undefined
    const used = gap.find((record) => record.slot === slot)
    const latest = gap.at(-1)
    if (used) {
      // The wallet never funded it, so nothing else would look for what was sent there.
      if (used.tentativeSince !== undefined) await watch(used, networkOf(used))
      await pool.noteUsed(wanted, Number(used.slot))
    } else if (latest) {
      const chainId = networkOf(latest)
      throw gapError(placeOf(latest, chainId).pocket.address, registry.find(chainId)?.name)
    }
  }

  /** A pool address that nobody has had. The counter and the record are one write, made first. */
  function claim(wanted: Claim): Promise<DerivedPlace> {
    const { accountId, chainId, direction, key, isTentative } = wanted
    const claimed = (record: AddressRecord): AddressRecord => ({
      ...record,
      claimedAs: [claimOf(wanted, key)],
      claimedOn: chainId,
      tentativeSince: isTentative ? clock() : undefined,
      chainIds: isTentative ? [] : [chainId],
    })
    return withLock(poolKey(wanted), async () => {
      const [earlier] = await find('claimedAs', claimOf(wanted, key))
      if (earlier && isTentative) return renew(earlier, chainId)
      if (earlier) {
        await balances.trackIssued({ ...earlier, chainId }, { isFresh: false })
        return watch(earlier, chainId)
      }
      for (;;) {
        if (isGapFull(pool.read(wanted))) {
          await makeRoom(wanted)
          continue
        }
        const slot = pool.read(wanted).next
        const record = claimed(await derive({ accountId, direction, slot }))
        await balances.trackIssued({ ...record, chainId }, { isFresh: true })
        const isTaken = await journal.commit(() => {
          // A restore may have moved the counter on meanwhile.
          if (pool.read(wanted).next !== slot) return false
          pool.change(wanted, { next: slot + 1 })
          put(record)
          return true
        })
        if (!isTaken) continue
        void pool.refill({ accountId, direction })
        return placeOf(record, chainId)
      }
    })
  }

  /** Retrying a payment keeps its claim on the address from lapsing. */
  async function renew(named: Named, chainId: ChainId): Promise<DerivedPlace> {
    const renewed = await update(named, (record) =>
      record.tentativeSince === undefined ? record : { ...record, tentativeSince: clock() },
    )
    return placeOf(renewed, chainId)
  }

  function assetsOf(record: AddressRecord | undefined, chainId: ChainId): Asset[] {
    const listed = registry.assets(registry.network(chainId))
    const isMissing = ({ id }: Asset) =>
      id.startsWith(`${chainName(chainId)}/`) && !listed.some((each) => each.id === id)
    return [...listed, ...(record?.unlisted ?? []).filter(isMissing)]
  }

  return {
    pool,
    claim,
    /** The derived address that the payment named `key` was given, if any. */
    payerOf({ accountId, chainId }: Account, key: string): Promise<DerivedPlace | undefined> {
      const id = { accountId, direction: 'outbound' } as const
      return withLock(poolKey(id), async () => {
        const [record] = await find('claimedAs', claimOf(id, key))
        return record && renew(record, chainId)
      })
    },
    /** The one-time receiving addresses that have made no payment, and that no deal needs. */
    unspent: async (accountId: string, chainId: ChainId) =>
      (await watchedBy(accountId, chainId))
        .filter(({ direction, reservedFor }) => direction === 'inbound' && !reservedFor)
        .filter((record) => record.claimedAs?.length === 1 || hasLapsed(record))
        .map((record) => placeOf(record, chainId)),
    /** Gives one of those to the payment named `key`. */
    async spend({ accountId, chainId, pocket }: DerivedPlace, key: string): Promise<DerivedPlace> {
      const payment = claimOf({ accountId, direction: 'outbound' }, key)
      const spent = await update({ accountId, ...pocket }, (record) => ({
        ...record,
        claimedAs: [...(record.claimedAs ?? []).slice(0, 1), payment],
        tentativeSince: clock(),
      }))
      return placeOf(spent, chainId)
    },
    /** Whether a freeze or a deal needs it, or a payment has picked it and may yet come to the gate. */
    isSpokenFor: (record: AddressRecord) =>
      isRevoker(record) ||
      record.reservedFor !== undefined ||
      (record.tentativeSince !== undefined && !hasLapsed(record)),
    /** Whether a payment was made out of a receiving address. */
    async hasPaidOut(address: string): Promise<boolean> {
      const [record] = await find('addressKeys', addressKey(address))
      return record?.claimedAs?.length === 2 && record.tentativeSince === undefined
    },
    /** Tells where a derived address may hold funds, inside the commit that records it. */
    onWatch: watching.subscribe,
    /** The agent's one standing derived address in a direction. */
    basic: (accountId: string, chainId: ChainId, direction: Direction) =>
      watch({ accountId, direction, slot: 'basic' }, chainId),
    /**
     * The chain has shown funds there, which makes room below the gap limit. Asking later would not
     * do: once it is emptied by signature, only a node that searches all its logs can tell.
     */
    async noteFunded({ accountId, pocket: { direction, slot } }: DerivedPlace): Promise<void> {
      const id = { accountId, direction }
      if (typeof slot === 'number' && slot >= pool.read(id).usedBelow) await pool.noteUsed(id, slot)
    },
    /** Call it before funds can arrive. */
    watch: ({ accountId, chainId, pocket }: DerivedPlace) =>
      watch({ accountId, ...pocket }, chainId),
    /** Keeps it in view, and out of sweeps and other payments, until it is released. */
    reserve: ({ accountId, chainId, pocket }: DerivedPlace, reservedFor: string) =>
      update({ accountId, ...pocket }, (record) => ({
        ...record,
        reservedFor,
        chainIds: including(record.chainIds, chainId),
      })),
    /** Ends the reservation, so that the next sweep is the last. */
    release: ({ accountId, pocket }: DerivedPlace) =>
      update({ accountId, ...pocket }, (record) => ({ ...record, reservedFor: undefined })),
    /**
     * Closes an emptied address, unless more may come to it. It reopens once a read shows a token
     * there, or more coin than `dust`, so closing one that was not empty loses nothing.
     */
    async retire(place: DerivedPlace, dust = 0n): Promise<void> {
      const { accountId, chainId, pocket } = place
      await balances.update([derivedOn(place)], (record) => ({ ...record, dust }))
      await update({ accountId, ...pocket }, (record) =>
        record.reservedFor !== undefined || typeof record.slot !== 'number'
          ? record
          : { ...record, chainIds: record.chainIds.filter((each) => each !== chainId) },
      )
    },
    at: async (address: string): Promise<AddressRecord | undefined> =>
      (await find('addressKeys', addressKey(address)))[0],
    /** The agent's derived addresses that may hold funds on a chain. */
    watched: async (accountId: string, chainId: ChainId) =>
      (await watchedBy(accountId, chainId)).map((each) => placeOf(each, chainId)),
    /** Of those, the ones whose coins a payment may take. */
    spendable: async (accountId: string, chainId: ChainId) =>
      (await watchedBy(accountId, chainId))
        .filter(({ reservedFor }) => reservedFor === undefined)
        .map((record) => placeOf(record, chainId).pocket),
    /** Call it before a token that is not listed can arrive. */
    noteToken: ({ accountId, pocket }: DerivedPlace, token: Asset) =>
      update({ accountId, ...pocket }, (record) => {
        const { unlisted = [] } = record
        const isKnown = unlisted.some(({ id }) => id === token.id)
        return isKnown ? record : { ...record, unlisted: [...unlisted, token] }
      }),
    /** What to look for at a place: the coin, the listed tokens and those that it was given. */
    assetsAt: async ({ accountId, chainId, pocket }: Place): Promise<Asset[]> =>
      assetsOf(pocket && (await read({ accountId, ...pocket })), chainId),
    /** Undefined if it was never given out, or has no address on that chain until an unlock. */
    async locate(on: DerivedOn): Promise<Located | undefined> {
      const { chainId } = on
      const stored = await read(on)
      const record = stored && usesPlayKeys(chainId) ? await completed(stored) : stored
      if (!record || (usesPlayKeys(chainId) && !hasPlayAddresses(record.addresses)))
        return undefined
      const isOpen = record.chainIds.includes(chainId)
      return { place: placeOf(record, chainId), assets: assetsOf(record, chainId), isOpen }
    },
    /** Adds addresses given out before a restore, to be read like any other closed ones. */
    async addClosed(all: readonly DerivedOn[]): Promise<void> {
      await Promise.all(
        all.map((on) =>
          update(on, (record) =>
            record.claimedOn ? record : { ...record, claimedOn: on.chainId },
          ),
        ),
      )
      await balances.trackClosed(all)
    },
    /** For addresses that may hold funds. Any other gets its own when it is next used. */
    async addPlayAddresses(): Promise<void> {
      const stale = (await find('watchedAs')).filter((each) => !hasPlayAddresses(each.addresses))
      await Promise.all(
        stale.map(async (named) => {
          const addresses = await addressesOf(named)
          await update(named, (record) => ({ ...record, addresses }))
        }),
      )
    },
    /** A page of all derived addresses, closed ones too. `last` is set if more may follow. */
    async after(id: string, limit: number) {
      const range = IDBKeyRange.lowerBound(id, true)
      const records: AddressRecord[] = await (await journal.read()).getAll('pockets', range, limit)
      const last = records[limit - 1]
      return { records, last: last && idOf(last) }
    },
    /** Takes in a derived address from a backup. What this wallet knows of it stands. */
    async adopt(saved: AddressRecord): Promise<void> {
      await update(saved, (own) => ({
        ...(own.claimedAs === undefined ? saved : own),
        addresses: own.addresses,
        chainIds: including(own.chainIds, ...saved.chainIds),
      }))
      const { claimedOn: chainId } = saved
      if (chainId) await balances.trackClosed([{ ...saved, chainId }])
    },
  }
}
