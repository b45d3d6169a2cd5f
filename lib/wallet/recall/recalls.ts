import type { ChainId } from '@/lib/chains/network'
import { report } from '@/lib/errors/report'
import { hasReason, WalletError } from '@/lib/errors/wallet-error'
import { placeKey } from '@/lib/keys/pocket'
import { MINUTE, SECOND } from '@/lib/time/duration'
import type { CreateTimer, Timer } from '@/lib/time/timer'
import { type Progress, perform, progressOf } from './perform'
import { isOver, isRunning, isUnfinished, type Leg, type Parts, type Recall } from './recall'

const PLAN_LIFE = 15 * MINUTE
const RETRY_PAUSE = 15 * SECOND

const outOfDate = () => new WalletError('NOT_FOUND', 'This plan is out of date. Plan again.')

/** Keeps plans, and runs those that the owner confirmed. Each network goes at its own pace. */
export function createRecalls(parts: Parts, createTimer: CreateTimer) {
  const { journal, table, keyring, freezes, clock } = parts
  const timers = new Map<ChainId, Timer>()
  const running = () => table.all().filter(isRunning)

  function get(id: string): Recall {
    const recall = table.get(id)
    if (recall) return recall
    throw outOfDate()
  }

  function timerFor(chainId: ChainId): Timer {
    const timer = timers.get(chainId) ?? createTimer(`recall ${chainId}`, () => advanceOn(chainId))
    timers.set(chainId, timer)
    return timer
  }

  function wake(): void {
    const legs = running().flatMap((recall) => recall.legs.filter(isUnfinished))
    for (const chainId of new Set(legs.map((leg) => leg.chainId))) timerFor(chainId).runAt(clock())
  }

  function note(id: string, legAt: number, stepAt: number, { state, note }: Progress) {
    return journal.commit(() => {
      const recall = table.get(id)
      const leg = recall?.legs[legAt]
      const step = leg?.steps[stepAt]
      if (!recall || !leg || !step || (step.state === state && step.note === note)) return
      if (isOver(step) && state === 'planned') return
      const steps = leg.steps.with(stepAt, { ...step, state, note })
      table.set(id, { ...recall, legs: recall.legs.with(legAt, { ...leg, steps }) })
    })
  }

  async function advance({ id, purpose }: Recall, leg: Leg, legAt: number): Promise<void> {
    const stepsNow = () => table.get(id)?.legs[legAt]?.steps ?? []
    for (const [stepAt, before] of leg.steps.entries()) {
      if (isOver(before)) continue
      // The key names the step in the ledger, so a step that was sent is never sent again.
      const key = `recall ${id} ${legAt} ${stepAt}`
      const known = await progressOf(parts, key)
      // The owner may have stopped the plan meanwhile.
      const step = stepsNow()[stepAt]
      if (!step || isOver(step)) continue
      const record = (progress: Progress) => note(id, legAt, stepAt, progress)

      if (known) await record(known)
      else if (purpose === 'recall' && !freezes.causeOf(leg.accountId))
        await record({ state: 'skipped', note: 'You lifted the freeze.' })
      else if (step.waits && !stepsNow().slice(0, stepAt).every(isOver)) return
      else
        await perform(parts, leg, step, key).then(record, async (error: unknown) => {
          await record({ state: 'planned', note: holdUp(error) })
          throw error
        })
    }
  }

  async function advanceOn(chainId: ChainId): Promise<void> {
    try {
      for (const recall of running())
        for (const [legAt, leg] of recall.legs.entries())
          if (leg.chainId === chainId && isUnfinished(leg)) await advance(recall, leg, legAt)
    } catch (error) {
      report(error)
      if (!hasReason(error, 'WALLET_LOCKED')) timerFor(chainId).runAt(clock() + RETRY_PAUSE)
    }
  }

  const isStale = ({ startedAt, plannedAt }: Recall) =>
    startedAt === undefined && Math.abs(clock() - plannedAt) > PLAN_LIFE

  async function save(plan: Pick<Recall, 'purpose' | 'legs' | 'networks'>): Promise<Recall> {
    const recall = { ...plan, id: crypto.randomUUID(), plannedAt: clock() }
    await journal.commit(() => {
      for (const { id } of table.all().filter(isStale)) table.delete(id)
      table.set(recall.id, recall)
    })
    return recall
  }

  /** A recall counts on having its accounts' coin to itself. */
  function clash(one: Recall, other: Recall): boolean {
    const hasMore = ({ steps }: Leg) => steps.some(({ state }) => state === 'planned')
    const busy = new Set(other.legs.filter(hasMore).map(placeKey))
    const sweeps = one.purpose === 'recall' || other.purpose === 'recall'
    return sweeps && one.legs.some((leg) => busy.has(placeKey(leg)))
  }

  async function run(id: string): Promise<void> {
    await journal.commit(() => {
      const recall = get(id)
      if (recall.startedAt !== undefined) return
      if (isStale(recall)) throw outOfDate()
      if (running().some((other) => clash(recall, other)))
        throw new WalletError(
          'REVIEW_CHANGED',
          'An earlier plan is still at work on this account. Let it finish, or stop it under Permissions.',
        )
      // Other plans were made for balances that are about to change, and would supply gas again.
      for (const other of table.all()) if (!isRunning(other)) table.delete(other.id)
      table.set(id, { ...recall, startedAt: clock() })
    })
    wake()
  }

  /** Sends nothing more. What is already sent is followed to its end. */
  function stop(id: string): Promise<void> {
    return journal.commit(() => {
      const recall = get(id)
      const legs = recall.legs.map((leg) => ({
        ...leg,
        steps: leg.steps.map((step) =>
          step.state === 'planned'
            ? { ...step, state: 'skipped' as const, note: 'You stopped the plan.' }
            : step,
        ),
      }))
      table.set(id, { ...recall, legs })
    })
  }

  function start(): void {
    journal.onChange((stores) => stores.has('entries') && wake())
    keyring.onChange(wake)
    wake()
  }

  const started = () => table.all().filter(({ startedAt }) => startedAt !== undefined)
  const isRecalling = (accountId: string) =>
    running().some(
      ({ purpose, legs }) =>
        purpose === 'recall' &&
        legs.some((leg) => leg.accountId === accountId && isUnfinished(leg)),
    )
  return { parts, save, run, stop, start, started, isRecalling }
}

function holdUp(error: unknown): string {
  if (hasReason(error, 'WALLET_LOCKED')) return 'Waiting for you to unlock Reins.'
  return hasReason(error, 'NODE_UNAVAILABLE')
    ? 'The node is not answering. Reins keeps trying.'
    : 'Reins could not write to disk. It keeps trying.'
}
