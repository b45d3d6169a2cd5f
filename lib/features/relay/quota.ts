/** ntfy.sh takes 250 messages a day, so what an agent can set off draws on a bucket of its own. */
import type { Journal } from '@/lib/base/storage/journal'
import type { Table } from '@/lib/base/storage/table'
import type { Clock } from '@/lib/base/time/duration'

/** The time at which the bucket is full again. */
export type Bucket = { fullAt: number }

/** `burst` messages at once, and then one for each `interval`. */
export type Rate = { burst: number; interval: number }

type QuotaDeps = {
  journal: Journal
  table: Table<Bucket>
  clock: Clock
  /** Messages that may go besides a bucket's own, by its name. They are spent first. */
  extras: Map<string, number>
}

/** A token bucket that is kept on disk, since a restart must not refill it. */
export function createQuota(deps: QuotaDeps, name: string, rate: Rate) {
  const { journal, table, clock, extras } = deps
  const { burst, interval } = rate
  const extra = () => extras.get(name) ?? 0

  /** A time that was stored while the clock ran ahead counts as a full bucket. */
  function fullAt(): number {
    const stored = table.get(name)?.fullAt ?? 0
    return stored > clock() + 2 * burst * interval ? clock() : Math.max(stored, clock())
  }

  return {
    /** When the next message may go. It is no later than now if one may go now. */
    nextAt: () => (extra() > 0 ? clock() : fullAt()) - (burst - 1) * interval,
    /** Several may overdraw the bucket, which then takes longer to refill. */
    spend: (messages = 1) =>
      journal.commit(() => {
        const free = Math.min(extra(), messages)
        extras.set(name, extra() - free)
        const latest = clock() + 2 * burst * interval
        table.set(name, { fullAt: Math.min(fullAt() + (messages - free) * interval, latest) })
      }),
  }
}
