/**
 * A change to the books. Postings, the totals that follow from them and the bookmarks go to disk
 * in one write, so a stop at any line leaves either all of a change or none.
 */
import type { Asset } from '@/lib/base/asset/asset'
import { isAtPar } from '@/lib/base/asset/worth'
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import type { StoreName } from '@/lib/base/storage/database'
import type { ChainId } from '@/lib/chains/network'
import type { Core } from '@/lib/core/core'
import {
  type Holder,
  holderKey,
  movementsIn,
  type Posting,
  plus,
  type Sums,
  valuedIn,
} from './posting'
import { dayOf, during, indexed, refs, type Store } from './store'
import { type Totals, tally } from './totals'
import { type BookChain, emptyTrail, readingInterval, type Trail } from './trail'

type DraftDeps = Pick<Core, 'journal' | 'registry' | 'clock'> & { store: Store }

export type Draft = ReturnType<typeof createDraft>
export type Drafts = ReturnType<typeof createDrafts>

const isEmpty = ({ claims, sightings, sent }: Posting) =>
  claims.length + sightings.length === 0 && !sent

/** Whether the books would have had it when the gap was found, had they known of it. */
const isBefore = ({ block, at }: Posting, gap: Posting) =>
  block !== undefined && gap.block !== undefined ? block < gap.block : at <= (gap.gap?.until ?? 0)

type Placed = Pick<Posting, 'id' | 'holder' | 'at'>

const dayKey = ({ holder, at }: Placed) => [holder.accountId, dayOf(at)]

function createDraft({ journal, registry, clock, store }: DraftDeps) {
  const rows = new Map<string, { store: StoreName; key: IDBValidKey; value: unknown }>()
  /** What was read from disk. Nothing else writes to the books while a draft is open. */
  const stored = new Map<string, unknown>()
  const write = (store: StoreName, key: IDBValidKey, value: unknown) =>
    void rows.set(`${store} ${key}`, { store, key, value })

  /** Reads rows in one transaction, which is many times quicker than one after another. */
  async function load(store: StoreName, keys: readonly IDBValidKey[]): Promise<void> {
    const wanted = new Map(keys.map((key) => [`${store} ${key}`, key]))
    const missing = [...wanted].filter(([name]) => !stored.has(name))
    if (missing.length === 0) return
    const table = (await journal.read()).transaction(store).store
    await Promise.all(missing.map(async ([name, key]) => stored.set(name, await table.get(key))))
  }

  async function read<Value>(store: StoreName, key: IDBValidKey): Promise<Value | undefined> {
    const name = `${store} ${key}`
    const changed = rows.get(name)
    if (changed) return changed.value as Value
    if (!stored.has(name)) await load(store, [key])
    return stored.get(name) as Value
  }

  const posting = (id: string) => read<Posting>('postings', id)
  const trail = async (holder: Holder) =>
    (await read<Trail>('bookTrails', holderKey(holder))) ?? emptyTrail(holder)

  /** The stored postings that an index finds, as this draft has left them. */
  async function byRef(query: IDBValidKey | IDBKeyRange, limit?: number): Promise<Posting[]> {
    const onDisk = await store.byRef(query, limit)
    for (const each of onDisk) stored.set(`postings ${each.id}`, each)
    const found = await Promise.all(onDisk.map(({ id }) => posting(id)))
    return found.filter((each) => each !== undefined)
  }

  async function changeTrail(holder: Holder, change: (trail: Trail) => Partial<Trail>) {
    const before = await trail(holder)
    const next = { ...before, ...change(before) }
    write('bookTrails', holderKey(holder), { ...next, dueOn: next.due && String(holder.chainId) })
  }

  async function changeChain(chainId: ChainId, change: (chain: BookChain) => Partial<BookChain>) {
    const before = (await read<BookChain>('bookChains', String(chainId))) ?? {
      chainId,
      name: `Chain ${chainId}`,
      assets: {},
      dueAt: clock() + readingInterval(chainId),
      checkedAt: {},
    }
    const name = registry.find(chainId)?.name ?? before.name
    write('bookChains', String(chainId), { ...before, name, ...change(before) })
  }

  async function count(counted: Posting, sign: bigint): Promise<void> {
    const { holder, at } = counted
    const movements = valuedIn(counted)
    const key = dayKey(counted)
    write('bookDays', key, plus((await read<Sums>('bookDays', key)) ?? {}, movements, sign))
    write('bookTotals', key, tally((await read<Totals>('bookTotals', key)) ?? {}, movements, sign))
    await changeTrail(holder, ({ held, firstAt = at }) => ({
      held: plus(held, movements, sign),
      firstAt: Math.min(firstAt, at),
    }))
  }

  /** A gap has no time of its own, and so no price. */
  async function unvaluedIn(posting: Posting): Promise<string[]> {
    if (posting.gap) return []
    const { assets = {} } =
      (await read<BookChain>('bookChains', String(posting.holder.chainId))) ?? {}
    const ids = new Set(movementsIn(posting).map(({ assetId }) => assetId))
    return [...ids].filter((id) => posting.rates?.[id] === undefined && !isAtPar(assets[id] ?? {}))
  }

  async function replace(before: Posting | undefined, next: Posting): Promise<void> {
    if (before) await count(before, -1n)
    if (!isEmpty(next)) await count(next, 1n)
    write('postings', next.id, isEmpty(next) ? undefined : indexed(next, await unvaluedIn(next)))
  }

  /** News of the past explains some of the gap that it fell in, and changes no later balance. */
  async function narrowGaps(news: Posting, gains: Sums): Promise<void> {
    const { holder, at } = news
    if (at > ((await trail(holder)).gapAt ?? -Infinity)) return
    const gaps = (await byRef(during(refs.gap(holder.accountId), at))).filter(
      (gap) => holderKey(gap.holder) === holderKey(holder) && isBefore(news, gap),
    )
    for (const [assetId, gain] of Object.entries(gains)) {
      const gap = gaps.find(({ claims }) => claims[0]?.assetId === assetId)
      const claim = gap?.claims[0]
      if (!gap || !claim || gain === 0n || at < (gap.gap?.since ?? 0)) continue
      await replace(gap, {
        ...gap,
        at: claim.kind === 'opening' ? Math.min(gap.at, at - 1) : gap.at,
        claims: claim.amount === gain ? [] : [{ ...claim, amount: claim.amount - gain }],
      })
    }
  }

  return {
    write,
    posting,
    trail,
    byRef,
    changeTrail,
    changeChain,

    /** Reads at once what it takes to put these postings. It only saves time. */
    preload: (postings: readonly Placed[]) =>
      Promise.all([
        load(
          'postings',
          postings.map(({ id }) => id),
        ),
        load(
          'bookTrails',
          postings.map(({ holder }) => holderKey(holder)),
        ),
        load('bookDays', postings.map(dayKey)),
        load('bookTotals', postings.map(dayKey)),
      ]),

    noteAssets: (chainId: ChainId, noted: readonly Asset[]) =>
      changeChain(chainId, ({ assets }) => ({
        assets: { ...assets, ...Object.fromEntries(noted.map((asset) => [asset.id, asset])) },
      })),

    /** Adds or replaces a posting. One that says nothing is removed. */
    async put(next: Posting): Promise<void> {
      const before = await posting(next.id)
      await replace(before, next)
      if (next.gap) return
      const gains = plus(plus({}, movementsIn(next)), before ? movementsIn(before) : [], -1n)
      await narrowGaps(next, gains)
    },

    commit: () => journal.commit(() => rows.forEach((row) => void journal.stage(row))),
  }
}

export function createDrafts(deps: DraftDeps) {
  const withLock = createKeyedMutex<'books'>()
  return {
    /** Nothing is written if `work` throws. */
    change: <Result>(work: (draft: Draft) => Promise<Result>) =>
      withLock('books', async () => {
        const draft = createDraft(deps)
        const result = await work(draft)
        await draft.commit()
        return result
      }),
    /** For several reads that must agree with each other. */
    whileStill: <Result>(work: () => Promise<Result>) => withLock('books', work),
  }
}
