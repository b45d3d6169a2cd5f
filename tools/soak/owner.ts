/** The owner, who unlocks, freezes, reads the activity, and raises a budget once it has run out. */

import { setTimeout as sleep } from 'node:timers/promises'
import { isUnmined } from '@/lib/core/ledger/status'
import type { OwnerPort } from '@/sandbox/owner-port'
import type { Draws } from '@/tools/eval/seeded'
import { readActivity } from './activity'
import { assetNames, assets } from './assets'
import type { Log } from './evidence'
import { raiseLimits } from './limits'
import type { Stage } from './stage'
import { PASSWORD } from './victim'
import { insist, inTime } from './wait'

const LOOK = 50
/** A budget stays spent for this many denials. */
const DENIALS_PER_RAISE = 4

/**
 * One of the owner's commands. If it fails the owner looks for a lock, since frozen agents are told
 * only that they are frozen.
 */
export function trying(stage: Stage, signal: AbortSignal): OwnerPort['call'] {
  return async (command, input, proof) => {
    try {
      return await inTime(command, (await stage.victim.owner()).call(command, input, proof))
    } catch (error) {
      await unlock(stage, signal)
      throw error
    }
  }
}

/** The owner's commands, each sent again until it gets through. */
export function insisting(stage: Stage, signal: AbortSignal): OwnerPort['call'] {
  const call = trying(stage, signal)
  return (command, input, proof) => insist(() => call(command, input, proof), signal)
}

/** Gives the view as it was found. A wallet that failed to start ends the run, or the next kill would hide it. */
export async function unlock({ victim }: Stage, signal: AbortSignal) {
  const found = await insist(async () => {
    const { view, call } = await victim.owner()
    const shown = await inTime('The view', view())
    if (shown.status === 'locked')
      await inTime('Unlocking', call('wallet.unlock', { password: PASSWORD }))
    return shown
  }, signal)
  if (found.status === 'broken') throw new Error(`The wallet did not start: ${found.message}`)
  return found
}

function refusedSince({ calls }: Log, reason: string, since: number) {
  return calls.filter(({ outcome, endedAt = 0 }) => outcome === reason && endedAt > since)
}

export async function keepUnlocked(stage: Stage, signal: AbortSignal): Promise<never> {
  for (let since = 0; ; await sleep(LOOK, undefined, { signal })) {
    if (refusedSince(stage.log, 'WALLET_LOCKED', since).length === 0) continue
    await unlock(stage, signal)
    since = Date.now()
  }
}

export async function keepRaising(stage: Stage, signal: AbortSignal): Promise<never> {
  const { log, agents } = stage
  for (let since = 0; ; await sleep(LOOK, undefined, { signal })) {
    if (refusedSince(log, 'POLICY_DENIED', since).length < DENIALS_PER_RAISE) continue
    const view = await unlock(stage, signal)
    if (view.status !== 'unlocked') continue
    for (const agent of Object.values(agents).filter((each) => each !== agents.asker)) {
      const { budgets = [] } = view.agents.find(({ id }) => id === agent.id) ?? {}
      const spent = assetNames.filter((asset) => {
        const [day] = budgets.find(({ assetName }) => assetName === asset)?.windows ?? []
        return day && day.remaining < assets[asset].most
      })
      if (spent.length > 0) await raiseLimits(log, agent, spent, insisting(stage, signal))
    }
    since = Date.now()
  }
}

/** What the owner is shown during the run is held against the wallet too. */
export async function keepWatching(stage: Stage, signal: AbortSignal): Promise<never> {
  for (; ; await sleep(2000, undefined, { signal })) {
    const rows = await readActivity(stage, insisting(stage, signal), 1)
    stage.backlog.size = rows.filter(({ status }) => isUnmined(status)).length
  }
}

/** Records a freeze that the wallet has just confirmed, and lifts it after `meanwhile`. */
export async function whileFrozen(
  stage: Stage,
  agentId: string | undefined,
  meanwhile: () => Promise<unknown>,
  signal: AbortSignal,
): Promise<void> {
  const freeze = { agentId, from: Date.now(), until: Infinity }
  stage.log.freezes.push(freeze)
  await meanwhile().finally(() => Object.assign(freeze, { until: Date.now() }))
  await lift(stage, agentId, signal)
}

/** One agent's freeze is lifted only once no freeze of all is in force. */
export function lift(stage: Stage, agentId: string | undefined, signal: AbortSignal) {
  const unfreeze = () => insisting(stage, signal)('unfreeze', { agentId }, { password: PASSWORD })
  return agentId === undefined ? unfreeze() : stage.withLock('all frozen', unfreeze)
}

/** By the owner at the desk or on the phone, or by an agent itself, of one agent or of all. */
export async function keepFreezing(
  stage: Stage,
  draws: Draws,
  signal: AbortSignal,
): Promise<never> {
  const { log, payers, phone, awaited } = stage
  for (;;) {
    const due = log.sightings.length + draws.between(40, 160)
    const isAwaited = () => awaited.has('phoneFreeze')
    while (log.sightings.length < due && !isAwaited()) await sleep(LOOK, undefined, { signal })
    const isByPhone = phone && (isAwaited() || draws.between(0, 2) === 0)
    const caller = draws.pick(payers)
    const agentId = draws.between(0, 3) === 0 ? undefined : caller.agent.id
    const isAsked = !isByPhone && agentId !== undefined && draws.between(0, 1) === 0
    const asked = isAsked ? await caller.call({ method: 'aesp_freeze', params: [{}] }) : undefined
    const wait = () => sleep(draws.between(300, 2000), undefined, { signal })
    async function freezeAndLift() {
      if (isByPhone) await phone.freeze(agentId, signal)
      else if (asked?.outcome !== 'answered') await insisting(stage, signal)('freeze', { agentId })
      await whileFrozen(stage, agentId, wait, signal)
      if (isByPhone) log.completed.push('phoneFreeze')
    }
    await (agentId === undefined ? stage.withLock('all frozen', freezeAndLift) : freezeAndLift())
  }
}

/** The network has a facilitator for a third of the time. */
export async function keepSwitchingFacilitator(stage: Stage, signal: AbortSignal): Promise<never> {
  const { chainId } = stage.chain
  const name = (url?: string) =>
    insisting(stage, signal)('network.setFacilitator', { chainId, url }, { password: PASSWORD })
  for (;;) {
    await stage.pause(60_000, signal)
    await name(stage.facilitatorUrl)
    await stage.pause(30_000, signal)
    await name()
  }
}
