import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { createSignal } from '@/lib/base/concurrency/signal'
import { WalletError } from '@/lib/base/errors/wallet-error'
import type { Journal } from '@/lib/base/storage/journal'
import type { Clock } from '@/lib/base/time/duration'
import type { Deal } from './deal'
import { type Phase, phaseOf } from './phase'

const EVERYONE = ''

/** A deal beside its index keys. An absent key keeps it out of that index. */
type Row = {
  deal: Deal
  byTime: IDBValidKey
  byAgent: IDBValidKey
  byOwner: IDBValidKey
  byMessage: IDBValidKey[]
  /** Once among its agent's deals, and once among everyone's. */
  byPhase: IDBValidKey[]
  unsent: IDBValidKey | undefined
  dueAt: number | undefined
}

type Change<From> = (deal: From) => Deal | undefined | Promise<Deal | undefined>

export type Page = {
  /** Every agent's, if absent. */
  agentId?: string | undefined
  /** Only those with something in the outbox. It needs `agentId`. */
  unsent?: boolean | undefined
  phase?: Phase | undefined
  before?: Pick<Deal, 'createdAt' | 'id'> | undefined
  limit: number
}

export type Deals = ReturnType<typeof createDeals>

function noSuchDeal(): WalletError {
  return new WalletError('NOT_FOUND', 'This agent has no deal with this id.')
}

function rowOf(deal: Deal): Row {
  const { id, agentId, createdAt, peer, messages, outbox, dueAt } = deal
  const byAgent = [agentId, createdAt, id]
  return {
    deal,
    byTime: [createdAt, id],
    byAgent,
    byOwner: [agentId, peer.certificate.ownerSigningKey, createdAt],
    byMessage: messages.map(({ message }) => `${agentId} ${message.id}`),
    byPhase: [agentId, EVERYONE].map((whose) => [whose, phaseOf(deal), createdAt, id]),
    unsent: outbox.length > 0 ? byAgent : undefined,
    dueAt,
  }
}

function indexFor({ agentId, unsent, phase }: Omit<Page, 'before' | 'limit'>) {
  if (phase) return { index: 'byPhase', prefix: [agentId ?? EVERYONE, phase] }
  if (agentId === undefined) return { index: 'byTime', prefix: [] }
  return { index: unsent ? 'unsent' : 'byAgent', prefix: [agentId] }
}

/** Deals grow with history, so they are read only by key or by page. */
export function createDeals(journal: Journal, clock: Clock) {
  const withLock = createKeyedMutex<string>()
  const changed = createSignal<{ before: Deal | undefined; deal: Deal }>()
  const rows = async () => (await journal.read()).transaction('deals').store
  const dealsIn = (found: Row[]) => found.map(({ deal }) => deal)

  const find = async (id: string): Promise<Deal | undefined> => (await (await rows()).get(id))?.deal

  async function get(id: string): Promise<Deal> {
    const deal = await find(id)
    if (!deal) throw noSuchDeal()
    return deal
  }

  const put = (deal: Deal) => journal.stage({ store: 'deals', key: deal.id, value: rowOf(deal) })

  /**
   * Creates or changes a deal. Changes to one deal run one at a time, so `change` may wait,
   * but never on another change to the same deal. `check` runs in the same step as the
   * write, and can refuse.
   */
  function upsert(id: string, change: Change<Deal | undefined>, check?: () => void): Promise<Deal> {
    return withLock(id, async () => {
      const before = await find(id)
      const next = (await change(before)) ?? before
      if (!next) throw noSuchDeal()
      if (next === before) return next
      const deal = { ...next, updatedAt: clock() }
      await journal.commit(() => {
        check?.()
        put(deal)
      })
      changed.emit({ before, deal })
      return deal
    })
  }

  /** Newest first. */
  async function list({ before, limit, ...filter }: Page): Promise<Deal[]> {
    const { index, prefix } = indexFor(filter)
    const end = before ? [before.createdAt, before.id] : [Infinity]
    const range = IDBKeyRange.bound(prefix, [...prefix, ...end], false, true)
    const found: Row[] = []
    for await (const { value } of (await rows()).index(index).iterate(range, 'prev'))
      if (found.push(value) >= limit) break
    return dealsIn(found)
  }

  return {
    find,
    get,
    list,
    upsert,
    /** As `upsert`, for a deal that exists. A `change` that gives nothing leaves it as it is. */
    update: (id: string, change: Change<Deal>, check?: () => void) =>
      upsert(id, (deal) => deal && change(deal), check),
    /** For a restore, inside `journal.commit`. */
    put,
    /** Tells of each change once it is on disk. */
    onChange: changed.subscribe,
    /** The deal in which this agent has sent or received a message with this id. */
    withMessage: async (agentId: string, messageId: string): Promise<Deal | undefined> =>
      (await (await rows()).index('byMessage').get(`${agentId} ${messageId}`))?.deal,
    /** How many deals this agent has begun with one owner's agents since `time`. */
    countBetween: async (agentId: string, ownerKey: string, from: number, until: number) =>
      (await rows())
        .index('byOwner')
        .count(IDBKeyRange.bound([agentId, ownerKey, from], [agentId, ownerKey, until])),
    /** A page in the order of ids, for a backup. */
    after: async (id: string, limit: number) =>
      dealsIn(await (await rows()).getAll(IDBKeyRange.lowerBound(id, true), limit)),
    /** The deals whose `dueAt` is soonest. */
    soonest: async (limit: number) =>
      dealsIn(await (await rows()).index('dueAt').getAll(null, limit)),
  }
}
