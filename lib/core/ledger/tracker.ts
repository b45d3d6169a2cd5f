import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { createSignal } from '@/lib/base/concurrency/signal'
import { report } from '@/lib/base/errors/report'
import { hasReason } from '@/lib/base/errors/wallet-error'
import { type Clock, SECOND } from '@/lib/base/time/duration'
import { isRecent } from '@/lib/base/time/recent'
import type { CreateTimer } from '@/lib/base/time/timer'
import type { Chain } from '@/lib/chains/chain'
import type { ChainId } from '@/lib/chains/network'
import type { Demand } from '@/lib/chains/nodes/pool'
import { type Place, placeKey } from '@/lib/chains/place'
import type { Registry } from '@/lib/chains/registry'
import { type Entry, isAgents, type OpenKind, openKindOf, openKinds } from './entry'
import type { Ledger } from './ledger'
import { reconcile } from './reconcile'
import { isDue, LONGEST_WAIT, nextWatchLook } from './schedule'

/** Requests this close together leave no pause to work in, so only transactions get every pass. */
const FLOOD = { gap: 25, backlogEvery: 8 * SECOND }
/** As many as one batched read holds. */
const ENTRIES_PER_PASS = 200
/** Asking a node costs more than signing, so a backlog gives way while requests are coming. */
const WHILE_BUSY = { entriesPerPass: 25, rest: SECOND }
/** On a node that limits its rate, a burst's sends go ahead of its receipts. */
const BURST = { fewest: 3, longestGap: 2 * SECOND, longestWait: 30 * SECOND }

type TrackerDeps = {
  registry: Pick<Registry, 'find' | 'nodes'>
  ledger: Ledger
  clock: Clock
  createTimer: CreateTimer
  chainAt(place: Place, demand: Demand): Chain
  /** Aborts when the account is frozen, and is aborted while it is. */
  freezeSignal(accountId: string): AbortSignal
}

const lockKeyOf = ({ accountId, chainId }: Place) => `${accountId} ${chainId}`

/** A recall waits for its transactions, and an agent for its own. Nobody waits for the rest. */
function demandOf(entries: readonly Entry[]): Demand {
  const sent = entries.filter((entry) => openKindOf(entry) === 'transaction')
  if (sent.length === 0) return { priority: 'background' }
  return { priority: sent.every(isAgents) ? 'finishing' : 'owner' }
}

export type Tracker = ReturnType<typeof createTracker>

/** Tracks transactions and permissions to their end. It needs no key, so it runs while locked. */
export function createTracker(deps: TrackerDeps) {
  const { ledger, registry, clock, createTimer, chainAt, freezeSignal } = deps
  const withLock = createKeyedMutex<string>()
  const queued = new Map<string, Promise<void>>()
  const stuck = createSignal<Entry[]>()
  const unrelayed = createSignal<Entry>()
  const timer = createTimer('follow', followDue)
  const lastSentAt = new Map<string, number>()
  let lastRequestAt = -Infinity
  let lastBacklogAt = -Infinity

  // What a backup brought was another copy's to send, and may since have been called off there.
  const mayResend = (entry: Entry) => entry.bornAs === undefined && !signalOf(entry)?.aborted
  const signalOf = ({ payers: [agentId] }: Entry) =>
    agentId === undefined ? undefined : freezeSignal(agentId)
  const rebroadcast = (entry: Entry, raw: string) =>
    chainAt(entry, { ...demandOf([entry]), signal: signalOf(entry) }).broadcast(raw, {
      isRepeat: true,
    })

  async function followAt(place: Place, entries: readonly Entry[], options?: { isAsked: boolean }) {
    try {
      const chain = chainAt(place, demandOf(entries))
      const subject = { ledger, chain, place, now: clock(), mayResend, rebroadcast }
      const signals = { onStuck: stuck.emit, onUnrelayed: unrelayed.emit }
      await reconcile({ ...subject, ...signals }, entries, options)
    } catch (error) {
      report(error)
      // The owner has removed the network, so there is no node to ask.
      for (const { id } of hasReason(error, 'UNKNOWN_CHAIN') ? entries : [])
        await ledger.update(id, ({ watch, ...entry }) => watch && entry)
    }
  }

  /** An account's addresses go side by side, so that their reads can share a call. */
  async function follow(entries: readonly Entry[]): Promise<void> {
    const groups = [...Map.groupBy(entries, placeKey).values()]
    await Promise.all(groups.map((group) => group[0] && followAt(group[0], group)))
  }

  /** Whether the account is still sending, and each call for these would hold up one of its sends. */
  function mayDefer(lockKey: string, entries: readonly Entry[], now: number): boolean {
    const network = entries[0] && registry.find(entries[0].chainId)
    const sent = entries.filter(({ status }) => status !== 'reserved')
    const isYoung = (entry: Entry) =>
      entry.status === 'pending' && isAgents(entry) && isRecent(entry.at, BURST.longestWait, now)
    return (
      isRecent(lastSentAt.get(lockKey) ?? -Infinity, BURST.longestGap, now) &&
      sent.length >= BURST.fewest &&
      sent.every(isYoung) &&
      network !== undefined &&
      registry.nodes(network).pool.isPaced()
    )
  }

  async function followDue(): Promise<void> {
    const now = clock()
    const isBusy = isRecent(lastRequestAt, WHILE_BUSY.rest, now)
    const limit = isBusy ? WHILE_BUSY.entriesPerPass : ENTRIES_PER_PASS
    const skipsBacklog =
      isRecent(lastRequestAt, FLOOD.gap, now) && isRecent(lastBacklogAt, FLOOD.backlogEvery, now)
    if (!skipsBacklog) lastBacklogAt = now
    const backlog = [IDBKeyRange.upperBound(now), IDBKeyRange.lowerBound(now + LONGEST_WAIT)]
    // Transactions are few and someone waits for each, so none queues behind the permissions.
    const found = await Promise.all([
      ledger.open('transaction', undefined, undefined, limit),
      ...(skipsBacklog ? [] : backlog).map((times) => ledger.due(times, limit)),
    ])
    const isDueNow = (entry: Entry) => isDue(entry, now)
    const due = [...new Map(found.flat().map((entry) => [entry.id, entry])).values()].filter(
      isDueNow,
    )
    await Promise.all(
      [...Map.groupBy(due, lockKeyOf)].map(async ([lockKey, entries]) => {
        if (!mayDefer(lockKey, entries, now))
          await withLock(lockKey, () => follow(entries)).catch(report)
        // Entries that the pass did not update, such as a dead node's, go to the back of the queue.
        await Promise.all(
          entries.map(({ id }) =>
            ledger.update(id, (entry) =>
              isDueNow(entry) && entry.dueAt ? postponed(entry, now) : undefined,
            ),
          ),
        )
      }),
    )
    const [next] = await ledger.due(IDBKeyRange.lowerBound(0), 1)
    const rested = Math.min(lastRequestAt, clock()) + WHILE_BUSY.rest
    if (next?.dueAt) timer.runAt(isDue(next, clock()) ? Math.max(clock(), rested) : next.dueAt)
  }

  /** On failure the entries stay charged. Queued calls with the same `name` share one run. */
  function lookNow(name: string, lockKey: string, look: () => Promise<void>) {
    const run =
      queued.get(name) ??
      withLock(lockKey, () => {
        queued.delete(name)
        return look()
      }).catch(report)
    queued.set(name, run)
    return run
  }

  const followOpen = (find: (kind: OpenKind) => Promise<Entry[]>) => async () =>
    follow((await Promise.all(openKinds.map(find))).flat())

  /** Looks now at the oldest open entries of an account and its derived addresses. */
  function catchUp(accountId: string, chainId: ChainId): Promise<void> {
    const lockKey = lockKeyOf({ accountId, chainId })
    const find = (kind: OpenKind) =>
      ledger.open(kind, accountId, chainId, WHILE_BUSY.entriesPerPass)
    return lookNow(`all ${lockKey}`, lockKey, followOpen(find))
  }

  /** Like `catchUp`, for one address alone. */
  function catchUpAt(place: Place): Promise<void> {
    const find = (kind: OpenKind) => ledger.openAt(kind, place, WHILE_BUSY.entriesPerPass)
    return lookNow(placeKey(place), lockKeyOf(place), followOpen(find))
  }

  /** Checks one entry now, and checks its outcome again if that is not yet final. */
  async function lookAt(entry: Entry): Promise<void> {
    if (entry.dueAt === undefined) return
    // An address's transactions are settled in order, so one pass serves all who wait for them.
    const name = openKindOf(entry) === 'transaction' ? `sent ${placeKey(entry)}` : `one ${entry.id}`
    await lookNow(name, lockKeyOf(entry), async () => {
      const latest = await ledger.get(entry.id)
      if (latest) await followAt(entry, [latest], { isAsked: entry.watch !== undefined })
    })
  }

  ledger.onDue(timer.runAt)
  ledger.onStatus((entry) => {
    const { at, status } = entry
    if (status === 'pending') lastSentAt.set(lockKeyOf(entry), at)
    if (at <= clock()) lastRequestAt = Math.max(Math.min(lastRequestAt, clock()), at)
  })
  return {
    catchUp,
    catchUpAt,
    lookAt,
    /** Emits an address's transactions that have waited too long, in mining order. */
    onStuck: stuck.subscribe,
    /** Emits a signed transfer that its relayer has yet to submit. */
    onUnrelayed: unrelayed.subscribe,
    start: () => timer.runAt(clock()),
  }
}

/** Reschedules a finality check that could not be made. Saving the entry reschedules the rest. */
function postponed(entry: Entry, now: number): Entry {
  const { watch } = entry
  if (!watch || !isDue(watch, now)) return entry
  return { ...entry, watch: { ...watch, dueAt: nextWatchLook({ isFresh: false }, now) } }
}
