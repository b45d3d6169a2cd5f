/** The owner, who unlocks, freezes, and raises a budget by a little once it has run out. */
import { setTimeout as sleep } from 'node:timers/promises'
import { formatUnits } from 'viem'
import type { Draws } from '@/eval/seeded'
import type { OwnerPort } from '@/sandbox/owner-port'
import type { Agent, Log } from './evidence'
import { DECIMALS, MOST_PER_PAYMENT } from './orders'
import type { Stage } from './stage'
import { PASSWORD } from './victim'
import { insist, inTime } from './wait'

const LOOK = 50
/** A budget stays spent for this many denials. */
const DENIALS_PER_RAISE = 6
/** The agent below gets half of what it shares with the one above, so that either may run out first. */
const stepFor = ({ above }: Agent) => (above ? 30_000_000n : 60_000_000n)

export async function raiseLimit(log: Log, agent: Agent, call: OwnerPort['call']): Promise<void> {
  const { id: agentId } = agent
  const before = log.limits.findLast((limit) => limit.agentId === agentId)?.amount ?? 0n
  const amount = before + stepFor(agent)
  log.limits.push({ agentId, amount, from: Date.now() })
  const conditions = {
    maxAmountPerTx: formatUnits(BigInt(MOST_PER_PAYMENT), DECIMALS),
    maxAmountPerDay: formatUnits(amount, DECIMALS),
  }
  const extensions = { asset: 'USDC', money: 'real' }
  const policies = [{ conditions, escalation: 'block', extensions }]
  await call('agent.setPolicies', { agentId, policies }, { password: PASSWORD })
}

/**
 * The owner's commands, each sent again until it gets through. The owner looks for a lock too,
 * since frozen agents are told only that they are frozen.
 */
export function insisting(stage: Stage, signal: AbortSignal): OwnerPort['call'] {
  return (command, input, proof) =>
    insist(async () => {
      try {
        return await inTime(command, (await stage.victim.owner()).call(command, input, proof))
      } catch (error) {
        await unlock(stage, signal)
        throw error
      }
    }, signal)
}

/** A wallet that failed to start ends the run, or the next kill would hide it. */
export async function unlock({ victim }: Stage, signal: AbortSignal): Promise<void> {
  const found = await insist(async () => {
    const { view, call } = await victim.owner()
    const shown = await inTime('The view', view())
    if (shown.status === 'locked')
      await inTime('Unlocking', call('wallet.unlock', { password: PASSWORD }))
    return shown
  }, signal)
  if (found.status === 'broken') throw new Error(`The wallet did not start: ${found.message}`)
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
  const { log, agents, victim } = stage
  for (let since = 0; ; await sleep(LOOK, undefined, { signal })) {
    if (refusedSince(log, 'POLICY_DENIED', since).length < DENIALS_PER_RAISE) continue
    const view = await insist(async () => inTime('The view', (await victim.owner()).view()), signal)
    if (view.status !== 'unlocked') continue
    for (const agent of agents) {
      const day = view.agents.find(({ id }) => id === agent.id)?.budgets[0]?.windows[0]
      if (day && day.remaining < MOST_PER_PAYMENT)
        await raiseLimit(log, agent, insisting(stage, signal))
    }
    since = Date.now()
  }
}

/** By the owner or by an agent itself, of one agent or of all. */
export async function keepFreezing(
  stage: Stage,
  draws: Draws,
  signal: AbortSignal,
): Promise<never> {
  const { log, callers } = stage
  const call = insisting(stage, signal)
  for (;;) {
    const due = log.sightings.length + draws.between(40, 160)
    while (log.sightings.length < due) await sleep(LOOK, undefined, { signal })
    const caller = draws.pick(callers)
    const agentId = draws.between(0, 3) === 0 ? undefined : caller.agent.id
    const isAsked = agentId !== undefined && draws.between(0, 1) === 0
    const asked = isAsked ? await caller.call({ method: 'aesp_freeze', params: [{}] }) : undefined
    if (asked?.outcome !== 'answered') await call('freeze', { agentId })
    const freeze = { agentId, from: Date.now(), until: Infinity }
    log.freezes.push(freeze)
    await sleep(draws.between(300, 2000), undefined, { signal })
    freeze.until = Date.now()
    await call('unfreeze', { agentId }, { password: PASSWORD })
  }
}
