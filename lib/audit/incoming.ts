/**
 * Tags what reaches pockets, and notes its sweep. It reads each chain's history and not balances,
 * so money that came and went while the browser was closed is found too.
 */
import { sameAddress } from '@/lib/asset/address'
import { addressFor } from '@/lib/chains/built-in'
import { familyOf } from '@/lib/chains/families'
import type { Flow } from '@/lib/chains/flow'
import { createLanes } from '@/lib/concurrency/lanes'
import { report } from '@/lib/errors/report'
import { type PocketPlace, placeKey } from '@/lib/keys/pocket'
import { dealKey } from '@/lib/negotiation/deal'
import { HOUR, MINUTE, SECOND } from '@/lib/time/duration'
import { draftTag } from './draft'
import type { Parts } from './parts'

const PLACES_PER_PASS = 10
const SHORTEST_WAIT = 15 * SECOND
const LONGEST_WAIT = HOUR
/** An emptied pocket is read this much longer, since a node may lag behind the ledger. */
const AFTERMATH = 10 * MINUTE

/** How far one pocket's history on one chain has been read. */
type Trail = {
  place: PocketPlace
  bookmark?: string | undefined
  /** The tags of what came in and has not left. */
  unswept: { tagId: string; assetId: string }[]
  /** When something last happened. The longer ago, the more rarely the node is asked. */
  activeAt: number
  /** Absent once the pocket is closed and read to its end. */
  dueAt?: number | undefined
}

export function createIncoming(parts: Parts) {
  const { journal, keyring, registry, pockets, deals, tags, addressAt, clock, createTimer } = parts
  const inLane = createLanes<string>()
  const timer = createTimer('arrivals', lookAtDue)
  let mayLackTrails = true

  const trails = async () => (await journal.read()).transaction('auditTrails').store
  const trailAt = async (place: PocketPlace): Promise<Trail | undefined> =>
    (await trails()).get(placeKey(place))
  const soonest = async (limit?: number): Promise<Trail[]> =>
    (await trails()).index('dueAt').getAll(null, limit)
  const save = (value: Trail) =>
    journal.commit(() => journal.stage({ store: 'auditTrails', key: placeKey(value.place), value }))

  /** Has a pocket's history read soon. */
  function follow(place: PocketPlace): Promise<void> {
    return inLane(placeKey(place), async () => {
      const now = clock()
      await save({ place, unswept: [], ...(await trailAt(place)), activeAt: now, dueAt: now })
      timer.runAt(now)
    })
  }

  async function followWatched(): Promise<void> {
    const followed = new Set((await (await trails()).index('dueAt').getAllKeys()).map(String))
    for (const { accountId, chainIds, direction, slot, addresses } of await pockets.allWatched())
      for (const chainId of chainIds) {
        const pocket = { direction, slot, address: addressFor(chainId, addresses) }
        const place = { accountId, chainId, pocket }
        if (!followed.has(placeKey(place))) await follow(place)
      }
  }

  async function isOwn({ accountId, chainId }: PocketPlace, address: string): Promise<boolean> {
    return (
      sameAddress(address, addressAt({ accountId, chainId })) ||
      (await pockets.at(address))?.accountId === accountId
    )
  }

  /** A deal claims its pocket under the name of its thread. */
  async function dealAt({ accountId, pocket }: PocketPlace) {
    const [, threadId] =
      / deal (\S+)$/.exec((await pockets.at(pocket.address))?.claimedAs?.[0] ?? '') ?? []
    return threadId ? deals.find(dealKey(accountId, threadId)) : undefined
  }

  async function noteSweep(tagId: string, hash: string | undefined): Promise<void> {
    const stored = await tags.get(tagId)
    const tag = stored && (await tags.open(stored))
    if (tag) await tags.add({ ...tag, vaultConsolidationTxHash: hash })
  }

  /** Gives what is unswept after the flow. */
  async function take({ place, unswept }: Trail, flow: Flow): Promise<Trail['unswept']> {
    const { name, way, asset, amount, other, hash, at = clock() } = flow
    const isMove = other !== undefined && (await isOwn(place, other))
    if (way === 'out') {
      if (!isMove) return unswept
      for (const { tagId, assetId } of unswept)
        if (assetId === asset.id) await noteSweep(tagId, hash)
      return unswept.filter(({ assetId }) => assetId !== asset.id)
    }
    // What reaches a paying pocket from nobody that the node can name is the wallet's own gas.
    if (isMove || (other === undefined && place.pocket.direction === 'outbound')) return unswept
    const received = { source: name, direction: 'inbound', asset, amount, other } as const
    const tag = await draftTag(parts, place, { ...received, at, hash, deal: await dealAt(place) })
    await tags.add(tag)
    return [...unswept, { tagId: tag.id, assetId: asset.id }]
  }

  function nextLook({ activeAt }: Trail): number {
    const now = clock()
    return now + Math.min(Math.max((now - activeAt) / 4, SHORTEST_WAIT), LONGEST_WAIT)
  }

  /** The bookmark moves last. After a crash the same flows come again, and make the same tags. */
  async function read(before: Trail): Promise<Trail> {
    const { chainId, pocket } = before.place
    const isOpen = (await pockets.at(pocket.address))?.chainIds.includes(chainId)
    const network = registry.network(chainId)
    const history = familyOf(chainId).flows(registry, network, pocket.address, before.bookmark)
    const { flows, bookmark, hasMore } = await history
    const trail = { ...before, bookmark, ...(flows.length > 0 && { activeAt: clock() }) }
    for (const flow of flows) trail.unswept = await take(trail, flow)
    if (hasMore) return { ...trail, dueAt: clock() + SECOND }
    const isOver = !isOpen && clock() - trail.activeAt > AFTERMATH
    return { ...trail, dueAt: isOver ? undefined : nextLook(trail) }
  }

  /** False if the node or the key worker failed. The pocket then waits for its next turn. */
  function look(place: PocketPlace): Promise<boolean> {
    return inLane(placeKey(place), async () => {
      const trail = await trailAt(place)
      if (!trail) return true
      const next = await read(trail).catch(report)
      await save(next ?? { ...trail, dueAt: nextLook(trail) })
      return next !== undefined
    })
  }

  async function lookAtDue(): Promise<void> {
    if (keyring.status() !== 'unlocked') return
    if (mayLackTrails) {
      mayLackTrails = false
      await followWatched().catch((error: unknown) => {
        mayLackTrails = true
        throw error
      })
    }
    // A look that is further off than any that we plan means that the clock was set back.
    const timeOf = ({ dueAt = 0 }: Trail) => (dueAt > clock() + LONGEST_WAIT ? clock() : dueAt)
    for (const trail of await soonest(PLACES_PER_PASS))
      if (timeOf(trail) <= clock()) await look(trail.place)
    const [next] = await soonest(1)
    if (next) timer.runAt(timeOf(next))
  }

  const wake = () => timer.runAt(clock())
  journal.onChange((stores) => {
    if (!stores.has('pockets')) return
    mayLackTrails = true
    wake()
  })

  return {
    follow,
    wake,
    /** Reads every open pocket now, and gives the number that could not be read. */
    async catchUp(): Promise<number> {
      await followWatched()
      let failed = 0
      for (const { place } of await soonest()) if (!(await look(place))) failed += 1
      wake()
      return failed
    },
  }
}
