/**
 * Posts the ledger to the books, in the order of the entries' ids and away from any signature. An
 * entry that changes after its turn leaves a note in the same write, and is posted again.
 */

import type { Asset } from '@/lib/base/asset/asset'
import { max } from '@/lib/base/asset/bounds'
import { priceIn } from '@/lib/base/asset/dollars'
import { isAtPar } from '@/lib/base/asset/worth'
import { DAY, HOUR } from '@/lib/base/time/duration'
import { OWNER } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import { type Entry, hashOf } from '@/lib/core/ledger/entry'
import { retiredSignerOf } from '@/lib/features/networks/play-keys'
import { type Balances, type DerivedOn, recordKey } from '@/lib/features/privacy/balances'
import {
  causeOf,
  claimsIn,
  dateOf,
  grantsIn,
  isMined,
  isPlain,
  sentBy,
  sponsoredIn,
} from './claims'
import type { Draft, Drafts } from './draft'
import { createHolderFinder, type FindHolder, type HolderDeps, holderAt } from './holders'
import {
  type Cause,
  emptyPosting,
  type Holder,
  holderKey,
  type Movement,
  postingId,
  rateOf,
} from './posting'
import { shortKey } from './short-key'
import { refs } from './store'

/** One write holds no more, since a payment may have to wait for it. */
const ENTRIES_PER_WRITE = 200
const MAX_GRANTS = 50

type FromLedgerDeps = HolderDeps &
  Pick<Core, 'journal' | 'ledger'> & { balances: Pick<Balances, 'onUnread'>; drafts: Drafts }

/** A derived address whose balance was seen to change between two heights. */
type Change = DerivedOn & { since: bigint | undefined; until: bigint }

/** An entry, and what it claims at each address. `name` and `at` are those of its postings. */
type Split = {
  entry: Entry
  sender: Holder
  name: string
  at: number
  assets: Asset[]
  shares: { holder: Holder; claims: Movement[] }[]
}

/** A note's key is never used again for other news, so that finishing one cannot cancel the next. */
const noteKeys = {
  changes: IDBKeyRange.bound(['change'], ['change', []]),
  entries: IDBKeyRange.bound(['entry'], ['entry', []]),
}
const CURSOR = 'cursor'

/** The prices that a request recorded, unless it moved these assets long afterwards. */
function ratesOf({ at: decidedAt, intent }: Entry, assets: readonly Asset[], at: number) {
  const rates = assets.flatMap((asset) => {
    const price = isAtPar(asset) ? undefined : priceIn(intent.prices, asset)
    return price && at - decidedAt <= HOUR ? [[asset.id, rateOf(asset, price)] as const] : []
  })
  return rates.length > 0 ? Object.fromEntries(rates) : undefined
}

export function createFromLedger(deps: FromLedgerDeps, onNews: () => void) {
  const { journal, ledger, balances, derivedAddresses, drafts } = deps
  const cursor = async (): Promise<number> =>
    (await (await journal.read()).get('bookNotes', CURSOR)) ?? -Infinity
  /** No entry above this id has been posted, or is being posted. */
  let horizon = Infinity
  const loaded = cursor().then((id) => {
    horizon = id
  })

  /** Each address's share of an entry. A payment to one of the wallet's own is posted at both ends. */
  async function split(entry: Entry, findHolder: FindHolder): Promise<Split> {
    const sender = holderAt(deps, entry)
    const cause = causeOf(entry)
    const claims = claimsIn(entry, sender.address)
    const shares = new Map([[holderKey(sender), { holder: sender, claims: [] as Movement[] }]])
    function add(holder: Holder, claim: Movement): void {
      const share = shares.get(holderKey(holder)) ?? { holder, claims: [] }
      shares.set(holderKey(holder), { holder, claims: [...share.claims, claim] })
    }
    for (const { place, asset, kind, amount, other, reaches, slot, isUnlogged } of claims) {
      const from = holderAt(deps, place)
      const agent = kind === 'fee' && sponsoredIn(entry)
      if (agent) {
        // It passes through the agent's books, so that both addresses still match the chain.
        const owner = holderAt(deps, { accountId: OWNER, chainId: entry.chainId })
        const holder = holderAt(deps, agent)
        const fee = { assetId: asset.id, amount, cause }
        add(owner, { ...fee, kind: 'internal', other: holder.address })
        add(holder, { ...fee, kind: 'internal', amount: -amount, other: owner.address })
        add(holder, { ...fee, kind })
        continue
      }
      const to = reaches ? await findHolder(entry.chainId, other) : undefined
      const once = slot && { nonce: shortKey(`${from.address} ${slot}`) }
      const claim = {
        kind: to ? 'internal' : kind,
        assetId: asset.id,
        cause,
        ...once,
        ...(isUnlogged && { isUnlogged }),
      } as const
      add(from, { ...claim, amount, other })
      if (to) add(to, { ...claim, amount: -amount, other: from.address })
    }
    const [name, at] = [hashOf(entry) ?? `entry ${entry.id}`, dateOf(entry)]
    const assets = claims.map(({ asset }) => asset)
    return { entry, sender, name, at, assets, shares: [...shares.values()] }
  }

  async function post(draft: Draft, { entry, sender, shares, assets, name, at }: Split) {
    const [hash, sent, grants] = [hashOf(entry), sentBy(entry), grantsIn(entry)]
    const isUntold = entry.status === 'unproved' || (!isPlain(entry) && isMined(entry))
    if (assets.length + grants.length === 0 && !sent && !isUntold) return
    const block = entry.mined?.block ?? entry.watch?.checkpoint.block
    await draft.noteAssets(entry.chainId, assets)
    const rates = ratesOf(entry, assets, at)

    for (const { holder, claims } of shares) {
      const { readAt } = await draft.trail(holder)
      // Without a hash it could not be told from what the chain has already shown, or soon will.
      const isLeftToChain = !hash && at > (readAt ?? Infinity) - DAY
      if (!isLeftToChain && (claims.length > 0 || sent)) {
        const before =
          (await draft.posting(postingId(holder, name))) ?? emptyPosting(holder, name, at)
        const dated = before.sightings.length > 0 ? before : { ...before, at, block }
        await draft.put({
          ...dated,
          hash,
          claims: [...before.claims, ...claims],
          sent: before.sent ?? sent,
          ...(rates && { rates: { ...before.rates, ...rates } }),
        })
      }
      await draft.changeTrail(holder, ({ due, grants: earlier }) => ({
        due: {
          ...due,
          until: max(due?.until ?? 0n, block ?? 0n),
          mustRead: due?.mustRead || isUntold || grants.length > 0,
        },
        grants:
          holderKey(holder) === holderKey(sender)
            ? [...earlier.filter(({ cause }) => cause.entryId !== entry.id), ...grants].slice(
                -MAX_GRANTS,
              )
            : earlier,
      }))
    }
  }

  async function postAll(draft: Draft, entries: readonly Entry[]): Promise<void> {
    const findHolder = createHolderFinder(deps)
    const splits = await Promise.all(
      entries
        .filter((entry) => entry.status !== 'refused' && !retiredSignerOf(deps, entry))
        .map((entry) => split(entry, findHolder)),
    )
    await draft.preload(
      splits.flatMap(({ shares, name, at }) =>
        shares.map(({ holder }) => ({ id: postingId(holder, name), holder, at })),
      ),
    )
    for (const each of splits) await post(draft, each)
  }

  async function unpostAll(draft: Draft, entries: readonly Entry[]): Promise<void> {
    const ids = new Set(entries.map(({ id }) => id))
    const isKept = (cause: Cause | undefined) => !cause || !ids.has(cause.entryId)
    const found = await Promise.all([...ids].map((id) => draft.byRef(refs.entry(id))))
    await draft.preload(found.flat())
    for (const posting of found.flat())
      await draft.put({
        ...posting,
        claims: posting.claims.filter(({ cause }) => isKept(cause)),
        sent: isKept(posting.sent?.cause) ? posting.sent : undefined,
      })
  }

  async function noteChange(draft: Draft, { since, until, ...on }: Change): Promise<void> {
    const { place } = (await derivedAddresses.locate(on)) ?? {}
    if (!place) return
    await draft.noteAssets(on.chainId, [])
    await draft.changeTrail(holderAt(deps, place), (trail) => ({
      since:
        trail.due?.isPolled || since === undefined ? trail.since : max(trail.since ?? 0n, since),
      due: { ...trail.due, until: max(trail.due?.until ?? 0n, until), isPolled: true },
    }))
  }

  async function notes(range: IDBKeyRange) {
    const { store } = (await journal.read()).transaction('bookNotes')
    const [keys, values] = await Promise.all([
      store.getAllKeys(range, ENTRIES_PER_WRITE),
      store.getAll(range, ENTRIES_PER_WRITE),
    ])
    return keys.map((key, at) => ({ key, value: values[at] }))
  }

  async function lastId(): Promise<number> {
    const last = await (await journal.read())
      .transaction('entries')
      .store.openKeyCursor(null, 'prev')
    return Number(last?.key ?? -Infinity)
  }

  /** Posts one write's worth, and gives how much is left. */
  const step = () =>
    drafts.change(async (draft): Promise<number> => {
      await loaded
      const changes = await notes(noteKeys.changes)
      for (const { key, value } of changes) {
        await noteChange(draft, value)
        draft.write('bookNotes', key, undefined)
      }
      if (changes.length === ENTRIES_PER_WRITE) return changes.length

      const [from, upTo] = [await cursor(), await lastId()]
      if (from < upTo) {
        horizon = Math.max(horizon, upTo)
        const page = (await ledger.after(from, ENTRIES_PER_WRITE)).filter(({ id }) => id <= upTo)
        await postAll(draft, page)
        const reached = page.at(-1)?.id ?? upTo
        draft.write('bookNotes', CURSOR, reached)
        if (reached < upTo) return upTo - reached
      }
      return 0
    })

  /** The same for the entries that have changed. */
  const revise = () =>
    drafts.change(async (draft): Promise<number> => {
      const [noted, postedTo] = [await notes(noteKeys.entries), await cursor()]
      const ids = [...new Set<number>(noted.map(({ value }) => value))]
      const entries = await ledger.getMany(ids.filter((id) => id <= postedTo))
      await unpostAll(draft, entries)
      await postAll(draft, entries)
      for (const { key } of noted) draft.write('bookNotes', key, undefined)
      if (noted.length < ENTRIES_PER_WRITE) return 0
      // Counting the notes would read them all. A restore's are for entries in a row.
      const { store } = (await journal.read()).transaction('bookNotes')
      const last = await store.openCursor(noteKeys.entries, 'prev')
      return Math.max(last?.value - Math.max(...ids), 1)
    })

  ledger.onStatus(({ id, status }) => {
    if (status === 'refused') return
    if (id <= horizon)
      journal.stage({ store: 'bookNotes', key: ['entry', id, crypto.randomUUID()], value: id })
    onNews()
  })
  balances.onUnread((record) => {
    const { accountId, chainId, direction, slot, unread } = record
    if (!unread) return
    const value: Change = { accountId, chainId, direction, slot, ...unread }
    const key = ['change', recordKey(record), Number(unread.until)]
    journal.stage({ store: 'bookNotes', key, value })
    onNews()
  })

  return {
    /** Does one write's worth, and gives about how many entries are left. */
    step: async () => (await step()) || revise(),
    async hasWork(): Promise<boolean> {
      const database = await journal.read()
      const first = await database.getKey('bookNotes', IDBKeyRange.lowerBound(['']))
      return first !== undefined || (await cursor()) < (await lastId())
    },
  }
}
