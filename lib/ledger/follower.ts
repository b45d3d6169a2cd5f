import type { Chain } from '@/lib/chains/evm/adapter'
import { createLanes } from '@/lib/concurrency/lanes'
import { report } from '@/lib/errors/report'
import { type Clock, MINUTE } from '@/lib/time/duration'
import type { CreateTimer } from '@/lib/time/timer'
import type { Entry } from './entry'
import type { Ledger } from './ledger'
import { reconcile } from './reconcile'

const ENTRIES_PER_PASS = 25
/** A look that is further off than any that we plan means that the clock was set back. */
const IMPLAUSIBLE_WAIT = 10 * MINUTE

type Parts = {
  ledger: Ledger
  clock: Clock
  createTimer: CreateTimer
  chainOf(accountId: string, chainId: number): Chain
  mayResend(entry: Entry): boolean
}

export type Follower = ReturnType<typeof createFollower>

/** Follows each transaction and permission to its outcome. It needs no key, so it runs while locked. */
export function createFollower({ ledger, clock, createTimer, chainOf, mayResend }: Parts) {
  const inLane = createLanes<string>()
  const queued = new Map<string, Promise<void>>()
  const timer = createTimer('follow', followDue)

  async function follow(accountId: string, chainId: number, permissions: readonly Entry[]) {
    const chain = chainOf(accountId, chainId)
    await reconcile({ ledger, chain, accountId, chainId, now: clock(), mayResend }, permissions)
  }

  async function followDue(): Promise<void> {
    const now = clock()
    const isDue = ({ dueAt = 0 }: Entry) => dueAt <= now || dueAt > now + IMPLAUSIBLE_WAIT
    const due = (await ledger.soonest(ENTRIES_PER_PASS)).filter(isDue)
    const groups = Map.groupBy(due, ({ accountId, chainId }) => `${accountId} ${chainId}`)
    await Promise.all(
      [...groups].map(async ([lane, entries]) => {
        const [first] = entries
        if (first)
          await inLane(lane, () => follow(first.accountId, first.chainId, entries)).catch(report)
        // Whatever the pass left untouched, a dead node's entries above all, goes to the back of the line.
        await Promise.all(
          entries.map(({ id }) =>
            ledger.update(id, (entry) => (isDue(entry) && entry.dueAt ? entry : undefined)),
          ),
        )
      }),
    )
    const [next] = await ledger.soonest(1)
    if (next?.dueAt) timer.runAt(isDue(next) ? clock() : next.dueAt)
  }

  /** Looks at an account's oldest open entries now. It never fails: they just stay charged. */
  function catchUp(accountId: string, chainId: number): Promise<void> {
    const lane = `${accountId} ${chainId}`
    const run =
      queued.get(lane) ??
      inLane(lane, async () => {
        queued.delete(lane)
        const kinds = ['transaction', 'allowance', 'authorization'] as const
        const open = await Promise.all(
          kinds.map((kind) => ledger.open(kind, accountId, chainId, ENTRIES_PER_PASS)),
        )
        if (open.flat().length > 0) await follow(accountId, chainId, open.flat())
      }).catch(report)
    queued.set(lane, run)
    return run
  }

  ledger.onDue(timer.runAt)
  return { catchUp, start: () => timer.runAt(clock()) }
}
