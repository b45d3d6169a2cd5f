/** A short-lived cache for reads that many requests share. */
import { SECOND } from '@/lib/base/time/duration'
import { type Addressed, learned, type Nodes } from './nodes'
import { type Priority, priorities } from './pool'

type Answer = {
  value: Promise<unknown>
  priority: Priority
  askedAt: number
  answeredAt?: number
  /** Resolves this read with a newer read's answer, and takes it out of the queue. */
  overtake(value: unknown): void
}

const MAX_REMEMBERED = 2000
/** In milliseconds. Even with a `life` of 0, reads that start this close together are shared. */
const AT_ONCE = 2

const LONGEST_AHEAD = 5 * SECOND

const answersOf = learned(() => new Map<string, Answer>())

/**
 * Runs `read`, unless one of this `name` was answered within `life` milliseconds, or is under way
 * at the same or a higher priority.
 */
export function recent<On extends Addressed, Value>(
  nodes: Nodes<On>,
  name: string,
  life: number,
  read: (nodes: Nodes<On>) => Promise<Value>,
): Promise<Value> {
  const answers = answersOf({ nodes })
  const { priority } = nodes.demand
  const known = answers.get(name)
  const now = performance.now()
  const isUnderWay = known !== undefined && known.answeredAt === undefined
  // Joining a read of lower priority would mean waiting in its slower queue.
  const isUsable = isUnderWay
    ? priorities.indexOf(known.priority) <= priorities.indexOf(priority) &&
      (life > 0 || now - known.askedAt < AT_ONCE)
    : now - (known?.answeredAt ?? -Infinity) < life
  if (known && isUsable) return known.value as Promise<Value>

  // The read serves several callers, so no one of them can abort it.
  const aborter = new AbortController()
  const { promise: value, resolve, reject } = Promise.withResolvers<Value>()
  read({ ...nodes, demand: { ...nodes.demand, signal: aborter.signal } }).then(resolve, reject)
  const answer: Answer = {
    value,
    priority,
    askedAt: now,
    overtake(found) {
      resolve(found as Value)
      aborter.abort()
    },
  }
  if (answers.size >= MAX_REMEMBERED) answers.clear()
  answers.set(name, answer)
  value.then(
    () => {
      answer.answeredAt = performance.now()
    },
    () => answers.get(name) === answer && answers.delete(name),
  )
  // No closure here may mention `known`, or each answer would keep all earlier ones in memory.
  if (isUnderWay) value.then(known.overtake, () => {})
  return value
}

/** A `life` that takes in what was read ahead for this work, unless it has queued for long since. */
export function sinceBegun({ demand }: Nodes<Addressed>): number {
  const now = performance.now()
  return Math.min(now - (demand.since ?? now), LONGEST_AHEAD)
}

/** A `life` for slow-changing data, which is cached only while the node limits its rate. */
export const ifPaced = ({ pool }: Nodes<Addressed>, life: number) => (pool.isPaced() ? life : 1)
