/** Where the books are kept, and the ways to read them. `draft.ts` is the one way to change them. */
import { addressKey } from '@/lib/base/asset/address'
import type { Journal } from '@/lib/base/storage/journal'
import { DAY } from '@/lib/base/time/duration'
import type { ChainId } from '@/lib/chains/network'
import {
  type Holder,
  holderKey,
  type Movement,
  movementsIn,
  type Posting,
  plus,
  type Sums,
} from './posting'
import { shortKey } from './short-key'
import type { Totals } from './totals'
import type { BookChain, Trail } from './trail'

/** A posting's place among its account's. */
export type Position = [at: number, id: string]

export type Store = ReturnType<typeof createStore>

export const dayOf = (at: number) => Math.floor(at / DAY)

/** The keys of the `refs` index. Each but the first ends in a time. */
export const refs = {
  entry: (entryId: number) => ['entry', entryId],
  paid: ({ accountId }: Holder, { assetId, other = '' }: Movement) => [
    shortKey(`paid ${accountId} ${assetId} ${addressKey(other)}`),
  ],
  hashless: (holder: Holder, { assetId, amount, other = '' }: Movement) => [
    shortKey(`hashless ${holderKey(holder)} ${assetId} ${amount} ${addressKey(other)}`),
  ],
  unvalued: (assetId: string) => [shortKey(`unvalued ${assetId}`)],
  gap: (accountId: string) => [`gap ${accountId}`],
}

/** The keys with this beginning whose time is from `from` to `to`. */
export const during = (ref: IDBValidKey[], from = -Infinity, to = Infinity) =>
  IDBKeyRange.bound([...ref, from], [...ref, to])

/** `unvalued` are the ids of the assets whose rate is still to be looked up. */
export function indexed(posting: Posting, unvalued: readonly string[]) {
  const { id, holder, hash, at, block, claims, sightings, sent, gap } = posting
  const causes = [...claims.map(({ cause }) => cause), sent?.cause]
  const payments = movementsIn(posting).filter(({ kind }) =>
    ['payment', 'draw', 'refund'].includes(kind),
  )
  const hashless = hash || gap || sightings.length > 0 ? [] : claims
  return {
    ...posting,
    byDate: [shortKey(holder.accountId), at, id],
    byBlock: block === undefined ? undefined : [shortKey(holderKey(holder)), Number(block)],
    seenAs: sightings.length > 0 ? id : undefined,
    refs: [
      ...causes.flatMap((cause) => (cause ? [refs.entry(cause.entryId)] : [])),
      ...payments.map((each) => [...refs.paid(holder, each), at]),
      ...hashless.map((each) => [...refs.hashless(holder, each), at]),
      ...unvalued.map((assetId) => [...refs.unvalued(assetId), at]),
      ...(gap ? [[...refs.gap(holder.accountId), gap.until]] : []),
    ],
  }
}

export function createStore({ read }: Journal) {
  const postings = async (index: string, query: IDBValidKey | IDBKeyRange, limit?: number) =>
    (await read()).getAllFromIndex('postings', index, query, limit) as Promise<Posting[]>

  return {
    posting: async (id: string): Promise<Posting | undefined> => (await read()).get('postings', id),
    byRef: (query: IDBValidKey | IDBKeyRange, limit?: number) => postings('refs', query, limit),

    /** An account's postings in order, from the one after `after` to the last before `until`. */
    page(accountId: string, after: Position, until: number, limit: number) {
      if (after[0] >= until) return Promise.resolve([])
      const account = shortKey(accountId)
      const range = IDBKeyRange.bound([account, ...after], [account, until], true, true)
      return postings('byDate', range, limit)
    },

    /** The postings that a chain's history has had a part in, in the order of their ids. */
    seenAfter: (id: string, limit: number) =>
      postings('seenAs', IDBKeyRange.lowerBound(id, true), limit),

    /** What the books show at an address at the end of a block. */
    async heldAt({ holder, held }: Trail, block: bigint): Promise<Sums> {
      const later = await postings(
        'byBlock',
        during([shortKey(holderKey(holder))], Number(block) + 1),
      )
      return plus(held, later.flatMap(movementsIn), -1n)
    },

    /** What an account gained on each day before this one. */
    daysBefore: async (accountId: string, day: number): Promise<Sums[]> =>
      (await read()).getAll('bookDays', during([accountId], -Infinity, day - 1)),

    /** An account's totals for each of these days. Both ends are included. */
    daysBetween: async (accountId: string, first: number, last: number): Promise<Totals[]> =>
      first > last ? [] : (await read()).getAll('bookTotals', during([accountId], first, last)),

    trail: async (holder: Holder): Promise<Trail | undefined> =>
      (await read()).get('bookTrails', holderKey(holder)),
    dueOn: async (chainId: ChainId): Promise<Trail[]> =>
      (await read()).getAllFromIndex('bookTrails', 'dueOn', String(chainId)),

    chains: async (): Promise<BookChain[]> => (await read()).getAll('bookChains'),
  }
}
