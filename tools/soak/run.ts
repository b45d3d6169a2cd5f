import { setMaxListeners } from 'node:events'
import { isUnmined } from '@/lib/core/ledger/status'
import type { Progress } from '@/sandbox/progress'
import { ROUGH } from '@/sandbox/rough'
import { withTeardown } from '@/sandbox/teardown'
import { seeded } from '@/tools/eval/seeded'
import { readActivity } from './activity'
import { keepBooks } from './books'
import { type Evidence, furtherWorkloads, workloads } from './evidence'
import { dealFaults, type Kind, planFaults, watchOpenCalls } from './faults'
import { gather } from './gather'
import { keepUsingContracts } from './jobs/contracts'
import { keepDealing } from './jobs/deals'
import { keepGranting } from './jobs/grants'
import { keepPermitting } from './jobs/permissions'
import { keepRecalling } from './jobs/recalls'
import { keepAsking, keepReviewing } from './jobs/reviews'
import { keepRevoking } from './jobs/revocations'
import { keepSwapping } from './jobs/swaps'
import {
  insisting,
  keepFreezing,
  keepRaising,
  keepSwitchingFacilitator,
  keepUnlocked,
  keepWatching,
} from './owner'
import { keepPaying } from './payer'
import { type Settings, type Stage, setStage } from './stage'
import { PASSWORD } from './victim'
import { inTime, noteFault, until, untilDone } from './wait'

const REPORT_EVERY = 20

export type Run = {
  evidence: Evidence
  struck: Kind[]
  undone: number
  /** The method of each call that the wallet made to a node, and how many met the rate limit. */
  nodeCalls: { made: string[]; limited: number }
  seconds: number
  /** Why the run did not get to its end, if it did not. */
  stoppedBy: string | undefined
}

const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error))

/** Once the stage is set, it resolves with what it saw even if it is interrupted. */
export function runSoak(settings: Settings, progress: Required<Progress>): Promise<Run> {
  return withTeardown(async (teardown) => {
    const stage = await setStage(settings, teardown, progress)
    progress.signal.throwIfAborted()
    const startedAt = Date.now()
    const { struck, stoppedBy } = await torment(stage, settings, progress)
    const endedAt = Date.now()
    progress.log('Reading the chains, the ledger and the books…')
    // Whatever stopped the run may still hold up the wallet, and its ledger is wanted all the more.
    if (stoppedBy) await stage.victim.killBrowser().catch(() => {})
    const { evidence, trouble } = await gather(stage, startedAt, endedAt)
    await teardown.run()
    const traffic = Object.values(stage.rough).map((proxy) => proxy.traffic)
    return {
      evidence,
      struck,
      undone: stage.network.undone(),
      nodeCalls: {
        // Esplora's paths hold addresses, hashes and heights.
        made: traffic.flatMap(({ calls }) =>
          calls.map((call) => call.replace(/\/(\w{30,}|\d+)/g, '/*')),
        ),
        limited: traffic.reduce((sum, { limited }) => sum + limited, 0),
      },
      seconds: Math.round((endedAt - startedAt) / 1000),
      stoppedBy:
        stoppedBy ??
        (trouble ? `The ledger or the books could not be read: ${messageOf(trouble)}` : undefined),
    }
  })
}

async function torment(stage: Stage, settings: Settings, progress: Required<Progress>) {
  const { seed, faults } = settings
  const { log, nodeFaults } = stage
  // The agents stop first. The owner answers reviews until their last calls have ended, since a
  // plain request stays open while it waits for one. The chains go on until the wallet has settled.
  const acting = new AbortController()
  const reviewing = new AbortController()
  const running = new AbortController()
  const { signal } = acting
  setMaxListeners(0, signal, running.signal)
  const struck: Kind[] = []
  let stoppedBy: string | undefined

  function stop(error: unknown): void {
    if (!running.signal.aborted) stoppedBy = messageOf(error)
    for (const part of [running, reviewing, acting]) part.abort()
  }
  progress.signal.addEventListener('abort', () => stop('It was interrupted.'))

  async function play(): Promise<void> {
    const actors = startActors(stage, settings, signal).map((actor) =>
      actor.catch((error: unknown) => signal.aborted || stop(error)),
    )
    const reviewer = keepReviewing(stage, seeded(seed, 'keepReviewing'), reviewing.signal).catch(
      (error: unknown) => reviewing.signal.aborted || stop(error),
    )
    const plan = planFaults(faults, seeded(seed, 'plan'))
    const startedAt = Date.now()
    const elapsed = () => `${Math.round((Date.now() - startedAt) / 1000)} s`
    for await (const kind of dealFaults(stage, plan, seeded(seed, 'strikes'), signal)) {
      noteFault()
      if (struck.push(kind) % REPORT_EVERY === 0)
        progress.log(
          `${struck.length} of ${faults} faults and ${log.calls.length} calls in ${elapsed()}`,
        )
    }
    await until('the last faults to strike', () => nodeFaults.armed.length === 0, signal)
    await untilRecovered(stage, signal)
    await untilWhole(stage, settings, signal)
    progress.log(`Every workload was seen to its end in ${elapsed()}. Letting the wallet settle…`)
    acting.abort()
    await inTime('The last calls', Promise.all(actors))
    reviewing.abort()
    await inTime('The last review', reviewer)
    await untilSettled(stage, running.signal)
  }

  const mining = keepMining(stage, running.signal).catch(stop)
  await Promise.race([play().catch(stop), mining])
  running.abort()
  await mining
  for (const { kind } of nodeFaults.armed.splice(0)) struck.splice(struck.lastIndexOf(kind), 1)
  return { struck, stoppedBy }
}

function startActors(
  stage: Stage,
  { seed, speed, isBasic }: Settings,
  signal: AbortSignal,
): Promise<unknown>[] {
  const jobs = {
    keepFreezing,
    keepAsking,
    keepRevoking,
    keepRecalling,
    keepDealing,
    keepSwapping,
    ...(!isBasic && { keepGranting, keepPermitting, keepUsingContracts }),
  }
  // With the other jobs, four payers are all that five calls a second can serve.
  const payers = speed > 1 ? [...stage.payers, ...stage.payers] : stage.payers
  return [
    ...[keepUnlocked, keepRaising, keepSwitchingFacilitator, keepWatching, keepBooks].map(
      (maintenance) => maintenance(stage, signal),
    ),
    ...Object.entries(jobs).map(([name, job]) => job(stage, seeded(seed, name), signal)),
    ...payers.map((caller, at) => keepPaying(stage, caller, seeded(seed, `payer ${at}`), signal)),
  ]
}

async function keepMining({ network, bitcoin, pause }: Stage, signal: AbortSignal): Promise<never> {
  for (;;) {
    bitcoin.mine()
    await Promise.all([network.mine(), pause(ROUGH.blockMs, signal)])
  }
}

/** A wallet that refuses everything keeps every promise, so each door must pay again. */
async function untilRecovered(stage: Stage, signal: AbortSignal): Promise<void> {
  const { calls } = stage.log
  const before = calls.length
  await until('answers', watchOpenCalls(stage), signal)
  for (const door of ['page', 'bridge'] as const) {
    const isBack = () =>
      calls
        .slice(before)
        .some((call) => call.door === door && call.payee && call.outcome === 'answered')
    await until(`a payment by ${door} after the last fault`, isBack, signal)
  }
}

/** Every workload must complete after the last fault, so none is stuck, and a budget must run out. */
async function untilWhole(
  { log, firstLimits, awaited }: Stage,
  { isBasic }: Settings,
  signal: AbortSignal,
): Promise<void> {
  const before = log.completed.length
  for (const workload of isBasic ? workloads : [...workloads, ...furtherWorkloads]) {
    awaited.add(workload)
    const isDone = () => log.completed.includes(workload, before)
    await untilDone(`one "${workload}" to complete`, isDone, signal)
    awaited.delete(workload)
  }
  await untilDone('a budget to run out', () => log.limits.length > firstLimits, signal)
}

/** Left in peace, the wallet must bring every transaction to an outcome. */
async function untilSettled(stage: Stage, signal: AbortSignal): Promise<void> {
  const call = insisting(stage, signal)
  for (const agentId of [undefined, ...Object.values(stage.agents).map(({ id }) => id)])
    await call('unfreeze', { agentId }, { password: PASSWORD })
  const isSettled = async () =>
    !(await readActivity(stage, call, Infinity)).some(({ status }) => isUnmined(status))
  await untilDone('every transaction to be mined or dead', isSettled, signal)
}
