/**
 * Budgets age by the chains' time, since the computer's clock can be wrong. A clock that runs ahead
 * frees nothing, and one that runs behind only makes a window wider.
 */
import type { Money } from '@/lib/base/asset/asset'
import { createSingleFlight } from '@/lib/base/concurrency/single-flight'
import { report } from '@/lib/base/errors/report'
import type { Journal } from '@/lib/base/storage/journal'
import type { Table } from '@/lib/base/storage/table'
import { type Clock, MINUTE } from '@/lib/base/time/duration'
import { isRecent } from '@/lib/base/time/recent'
import type { Chain } from '@/lib/chains/chain'
import type { ChainId } from '@/lib/chains/network'

/** A chain's time, and what the computer's clock said at that moment. */
export type ChainTimeReading = { chainId: ChainId; money: Money; at: number; seenAt: number }

/** How far the clock is believed past the newest block, which is always a little old. */
const SLACK = MINUTE
/** A reading that is lost to a restart costs one call, so not every one is written. */
const SAVED_EVERY = 10 * MINUTE

export function createChainTime(journal: Journal, table: Table<ChainTimeReading>, clock: Clock) {
  const readings = new Map(table.all().map((reading) => [reading.chainId, reading]))
  const once = createSingleFlight<ChainId, void>()

  // A test network is cheap to fake, so its time never counts for real money.
  const latest = (money: Money | undefined, timeOf: (reading: ChainTimeReading) => number) =>
    Math.max(
      0,
      ...[...readings.values()].filter((each) => each.money === (money ?? each.money)).map(timeOf),
    )

  /** The time that a chain has been seen to reach. Without `money`, any chain. */
  const reached = (money?: Money) => latest(money, ({ at }) => at)

  /** Now, or as much of it as a chain has confirmed. Decisions go by this. */
  const proven = (money: Money) => Math.min(clock(), reached(money) + SLACK)

  async function read(chainId: ChainId, money: Money, chain: Pick<Chain, 'time'>): Promise<void> {
    const at = await chain.time().catch(report)
    if (!at) return
    const reading = { chainId, money, at, seenAt: clock() }
    readings.set(chainId, reading)
    const saved = table.get(String(chainId))
    const moved = (field: 'at' | 'seenAt') => Math.abs(reading[field] - (saved?.[field] ?? 0))
    if (Math.max(moved('at'), moved('seenAt')) > SAVED_EVERY)
      await journal.commit(() => table.set(String(chainId), reading)).catch(report)
  }

  return {
    reached,
    proven,
    isCurrent: (money: Money) => clock() <= reached(money) + SLACK,
    /** Whether a chain was asked so lately that no jump of the clock can have misled `estimate`. */
    wasJustRead: (money: Money) =>
      [...readings.values()].some(
        (each) => each.money === money && isRecent(each.seenAt, SLACK, clock()),
      ),

    /** Now, less what the clock was ahead at the last reading. For display: it asks no node. */
    estimate(money: Money): number {
      const now = clock()
      const advanced = ({ at, seenAt }: ChainTimeReading) =>
        seenAt > now ? now : at + now - seenAt
      return reached(money) === 0 ? now : Math.min(now, latest(money, advanced) + SLACK)
    },

    /** Asks a chain for its time. If it does not answer, budgets stay as full as they were. */
    read: (chainId: ChainId, money: Money, chain: Pick<Chain, 'time'>) =>
      once(chainId, () => read(chainId, money, chain)),
  }
}
