import { setMaxListeners } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { seeded } from '@/eval/seeded'
import type { Progress } from '@/sandbox/progress'
import { withTeardown } from '@/sandbox/teardown'
import type { Evidence } from './evidence'
import { createStriker, type Kind, planFaults, untilAnswered } from './faults'
import { gather } from './gather'
import { keepFreezing, keepRaising, keepUnlocked, unlock } from './owner'
import { keepPaying } from './payer'
import { type Stage, setStage } from './stage'
import { inTime, until } from './wait'

const PAYERS_PER_CALLER = 2
const BLOCK_TIME = 250
const REPORT_EVERY = 20

export type Settings = { seed: number; faults: number }

export type Run = {
  evidence: Evidence
  struck: Kind[]
  undone: number
  seconds: number
  /** Why the run did not get to its end, if it did not. */
  stoppedBy: string | undefined
}

export function runSoak(settings: Settings, progress: Required<Progress>): Promise<Run> {
  return withTeardown(async (teardown) => {
    const stage = await setStage(settings.seed, teardown, progress)
    const startedAt = Date.now()
    const outcome = await torment(stage, settings, progress)
    progress.signal.throwIfAborted()
    const seconds = Math.round((Date.now() - startedAt) / 1000)
    progress.log('Reading the chain and the ledger…')
    // Whatever stopped the run may still hold up the wallet, and its ledger is wanted all the more.
    if (outcome.stoppedBy) await stage.victim.killBrowser()
    await unlock(stage, progress.signal)
    const evidence = await gather(stage)
    await teardown.run()
    return { ...outcome, evidence, seconds, undone: stage.network.undone() }
  })
}

async function torment(stage: Stage, { seed, faults }: Settings, progress: Required<Progress>) {
  const { log, callers, network, proxy } = stage
  const ending = new AbortController()
  const { signal } = ending
  setMaxListeners(0, signal)
  progress.signal.addEventListener('abort', () => ending.abort())
  progress.signal.throwIfAborted()
  const struck: Kind[] = []
  let stoppedBy: string | undefined

  function stop(error: unknown): void {
    if (!signal.aborted) stoppedBy = error instanceof Error ? error.message : String(error)
    ending.abort()
  }

  async function keepMining(): Promise<never> {
    for (;;) await sleep(BLOCK_TIME, undefined, { signal }).then(network.mine)
  }

  async function strikeAll(): Promise<void> {
    const strike = createStriker(stage, seeded(seed, 'strikes'), signal)
    for (const kind of planFaults(faults, seeded(seed, 'plan'))) {
      await strike(kind)
      if (struck.push(kind) % REPORT_EVERY === 0)
        progress.log(`${struck.length} of ${faults} faults, ${log.calls.length} calls`)
    }
    await until('the last faults to strike', () => proxy.armed.length === 0, signal)
    await untilRecovered(stage, signal)
    const isWhole = () => log.freezes.length > 0 && log.limits.length > stage.agents.length
    await until('a freeze and a spent budget, which even a short run must see', isWhole, signal)
  }

  const payers = callers.flatMap((caller) => Array<typeof caller>(PAYERS_PER_CALLER).fill(caller))
  const actors = [
    keepMining(),
    keepUnlocked(stage, signal),
    keepRaising(stage, signal),
    keepFreezing(stage, seeded(seed, 'freezes'), signal),
    ...payers.map((caller, at) => keepPaying(stage, caller, seeded(seed, `payer ${at}`), signal)),
  ].map((actor) => actor.catch(stop))
  await strikeAll().catch(stop)
  ending.abort()
  // An actor that never ends is in a call that hangs, which the oracle will name.
  if (!stoppedBy && !progress.signal.aborted)
    await inTime('The last calls', Promise.all(actors)).catch(() => {})
  for (const { kind } of proxy.armed.splice(0)) struck.splice(struck.lastIndexOf(kind), 1)
  return { struck, stoppedBy }
}

/** A wallet that refuses everything keeps all five promises, so each door must pay again. */
async function untilRecovered(stage: Stage, signal: AbortSignal): Promise<void> {
  const { calls } = stage.log
  const before = calls.length
  await untilAnswered(stage, signal)
  for (const door of ['page', 'bridge']) {
    const hasPaid = () =>
      calls
        .slice(before)
        .some((call) => call.door === door && call.payee && call.outcome === 'answered')
    await until(`a payment by ${door} after the last fault`, hasPaid, signal)
  }
}
