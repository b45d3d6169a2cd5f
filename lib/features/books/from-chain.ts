/**
 * Holds the books against a chain. Balances come first, in one call for many addresses, and an
 * address's history is read only if the ledger does not explain its balance. What that history
 * cannot explain either is entered as a gap, in plain sight.
 */
import type { Asset } from '@/lib/base/asset/asset'
import { min } from '@/lib/base/asset/bounds'
import { DAY, MINUTE } from '@/lib/base/time/duration'
import { familyOf } from '@/lib/chains/families'
import type { Flows, Unread } from '@/lib/chains/flow'
import { type ChainId, coinOf, type Network } from '@/lib/chains/network'
import type { Core } from '@/lib/core/core'
import type { Draft, Drafts } from './draft'
import { createHolderFinder, type HolderDeps, holderAt } from './holders'
import { emptyPosting, holderKey, postingId, type Sums } from './posting'
import { enter } from './sightings'
import type { Store } from './store'
import { emptyTrail, type Trail } from './trail'

/** Nodes limit the addresses that one search of the logs may name. */
const ADDRESSES_AT_ONCE = 100
/** A backend that lags leaves things out with no error, so a difference must be seen again this often. */
const MAX_DOUBTS = 2
/** A first reading goes back to a permission this old at most. A free node needs thousands of calls for that. */
const OLDEST_GRANT = 7 * DAY
/** Entries are dated by the computer's clock, which may be ahead of the chain's. */
const CLOCK_MARGIN = 5 * MINUTE

export type FromChainDeps = HolderDeps &
  Pick<Core, 'ledger' | 'registry' | 'clock'> & { store: Store; drafts: Drafts; isBrief: boolean }

/** One step's subject: a chain as of `now`. */
type Pass = FromChainDeps & { network: Network; assets: Asset[]; now: number }

function agreeing({ now }: Pass, { agreed }: Trail, assetIds: readonly string[]) {
  return { at: now, assetIds: [...new Set([...(agreed?.assetIds ?? []), ...assetIds])] }
}

/** Settles the trails whose balances are as the books say, and gives the rest. */
async function unsettled(pass: Pass, trails: readonly Trail[]): Promise<Trail[]> {
  const { registry, ledger, drafts, network, assets } = pass
  const addresses = trails.map(({ holder }) => holder.address)
  const family = familyOf(network.chainId)
  const { height, holdings, unanswered } = await family.balances(registry, network, {
    addresses,
    assets,
  })
  const assetIds = assets.map(({ id }) => id).filter((id) => !unanswered.includes(id))
  const left: Trail[] = []
  await drafts.change(async (draft) => {
    for (const [at, trail] of trails.entries()) {
      const { holder, held, due, readAt } = trail
      const isEqual = assetIds.every((id) => (holdings[at]?.held[id] ?? 0n) === (held[id] ?? 0n))
      // A draw can hide an income of the same size.
      const pocket = holder.path && { ...holder.path, address: holder.address }
      const mayBeDrawn = (await ledger.openAt('allowance', { ...holder, pocket }, 1)).length > 0
      // An account may have a past that the ledger never saw.
      const mustRead = due?.mustRead || mayBeDrawn || (!pocket && readAt === undefined)
      if (!isEqual || mustRead || height < (due?.until ?? 0n)) left.push(trail)
      else
        await draft.changeTrail(holder, (latest) => ({
          since: height,
          due: undefined,
          agreed: agreeing(pass, latest, assetIds),
        }))
    }
  })
  return left
}

async function firstGrantAt({ ledger, now }: Pass, { grants }: Trail): Promise<number | undefined> {
  const entries = await ledger.getMany(grants.map(({ cause }) => cause.entryId))
  const dates = entries.map(({ at }) => at).filter((at) => at > now - OLDEST_GRANT)
  return dates.length > 0 ? Math.min(...dates) - CLOCK_MARGIN : undefined
}

function unreadOf(pass: Pass, trail: Trail): Unread {
  const { store, network, isBrief } = pass
  const { holder, bookmark, since } = trail
  return {
    address: holder.address,
    bookmark,
    since,
    known: {
      coinAt: async (block) => (await store.heldAt(trail, block))[coinOf(network).id] ?? 0n,
      has: async (hash) => (await store.posting(postingId(holder, hash))) !== undefined,
      grantedAt: () => firstGrantAt(pass, trail),
      isBrief,
    },
  }
}

/**
 * A difference at an asset's first reading is what the address had before its history can be read,
 * and so comes before all its postings. A later one is dated when it was found.
 */
async function enterGaps({ now }: Pass, draft: Draft, trail: Trail, gaps: Sums, block: bigint) {
  const { holder, agreed, firstAt = now, since } = trail
  const wasEmpty = holder.path !== undefined && since !== undefined && !agreed
  for (const [assetId, amount] of Object.entries(gaps)) {
    const isOpening = !wasEmpty && !agreed?.assetIds.includes(assetId)
    const at = isOpening ? Math.min(firstAt, now) - 1 : now
    await draft.put({
      ...emptyPosting(holder, `gap ${assetId} ${block} ${now}`, at),
      block,
      claims: [{ kind: isOpening ? 'opening' : 'unexplained', assetId, amount }],
      gap: { since: isOpening ? 0 : (agreed?.at ?? 0), until: now },
    })
    await draft.changeTrail(holder, () => ({ gapAt: now }))
  }
}

/**
 * An EVM coin is read at a named block, which a backend either has or refuses. And the first search
 * of an address's logs, which is the dearest, is not expected to reach their beginning.
 */
function mayBeLag({ network }: Pass, { bookmark, since }: Trail, assetId: string): boolean {
  if (network.family !== 'evm') return true
  const coin = coinOf(network)
  const isInLogs = assetId !== coin.id || coin.contract !== undefined
  return isInLogs && (bookmark ?? since) !== undefined
}

/** Gives whether another reading, at once, would get further. */
async function absorb(pass: Pass, { holder }: Trail, stretch: Flows): Promise<boolean> {
  const { store, drafts, now } = pass
  const { flows, bookmark, height = 0n, hasMore, closing } = stretch
  const findHolder = createHolderFinder(pass)
  // Each has a write of its own, since the kind of one can depend on those before it.
  for (const flow of flows)
    await drafts.change((draft) => enter({ ...pass, draft, findHolder }, holder, flow))

  return drafts.change(async (draft) => {
    const trail = await draft.trail(holder)
    const { due = { until: 0n }, readAt = now } = trail
    if (!closing) {
      await draft.changeTrail(holder, () => ({ bookmark, readAt, due }))
      return hasMore
    }
    const held = await store.heldAt(trail, height)
    const gaps = Object.fromEntries(
      Object.entries(closing)
        .map(([id, balance]) => [id, balance - (held[id] ?? 0n)] as const)
        .filter(([, difference]) => difference !== 0n),
    )
    const { doubts = 0 } = due
    if (doubts < MAX_DOUBTS && Object.keys(gaps).some((id) => mayBeLag(pass, trail, id))) {
      const again = { ...due, mustRead: true, doubts: doubts + 1 }
      await draft.changeTrail(holder, () => ({ readAt, due: again }))
      return true
    }
    await enterGaps(pass, draft, trail, gaps, height)
    await draft.changeTrail(holder, () => ({
      bookmark,
      readAt,
      agreed: agreeing(pass, trail, Object.keys(closing)),
      due: height < due.until ? { ...due, doubts: 0 } : undefined,
    }))
    return false
  })
}

/** Gives the heights reached by those that have more to read at once. */
async function compare(pass: Pass, trails: readonly Trail[]): Promise<bigint[]> {
  const { registry, network } = pass
  const left = (await unsettled(pass, trails)).map((trail) => ({
    trail,
    unread: unreadOf(pass, trail),
  }))
  if (left.length === 0) return []
  const all = left.map(({ unread }) => unread)
  const read = await familyOf(network.chainId).flows(registry, network, all)
  const reached: bigint[] = []
  for (const { trail, unread } of left) {
    const stretch = await read(unread)
    if (await absorb(pass, trail, stretch)) reached.push(stretch.height ?? 0n)
  }
  return reached
}

/** One step for these accounts on one chain. If there is more to read, it gives the height reached. */
export async function readChain(
  deps: FromChainDeps,
  chainId: ChainId,
  accountIds: readonly string[],
): Promise<bigint | undefined> {
  const { registry, store, drafts, clock } = deps
  const network = registry.network(chainId)
  const pass = { ...deps, network, assets: registry.assets(network), now: clock() }
  await drafts.change((draft) => draft.noteAssets(chainId, pass.assets))

  const own = accountIds.map((accountId) => holderAt(deps, { accountId, chainId }))
  const trails = [
    ...(await Promise.all(own.map(async (each) => (await store.trail(each)) ?? emptyTrail(each)))),
    ...(await store.dueOn(chainId)).filter(({ holder }) => accountIds.includes(holder.accountId)),
  ]
  const all = [...new Map(trails.map((trail) => [holderKey(trail.holder), trail])).values()]
  const reached: bigint[] = []
  for (let from = 0; from < all.length; from += ADDRESSES_AT_ONCE)
    reached.push(...(await compare(pass, all.slice(from, from + ADDRESSES_AT_ONCE))))

  const behind = (await store.dueOn(chainId)).filter(({ agreed }) => agreed?.at !== pass.now)
  const checked = accountIds.filter((id) => !behind.some(({ holder }) => holder.accountId === id))
  await drafts.change((draft) =>
    draft.changeChain(chainId, ({ checkedAt, followedSince = pass.now }) => ({
      followedSince,
      checkedAt: { ...checkedAt, ...Object.fromEntries(checked.map((id) => [id, pass.now])) },
    })),
  )
  return reached.length > 0 ? reached.reduce(min) : undefined
}
