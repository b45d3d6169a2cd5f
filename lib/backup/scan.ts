/** Finds agents again from the phrase alone, by looking at their accounts in the order of making. */
import { toFailure, WalletError } from '@/lib/errors/wallet-error'
import type { AgentIdentity } from '@/lib/keys/messages'
import { defaultGuards } from '@/lib/policy/guards'
import { inAgentsLane } from '@/lib/wallet/agents'
import type { Wallet } from '@/lib/wallet/wallet'
import type { Probe } from './probe'
import { SCAN_GAP, type ScanCursor, type ScanStep } from './terms'

const INDEXES_PER_STEP = 5

export const foundLabel = (index: number) => `Found agent ${index + 1}`

async function lookWith({ name, look }: Probe, agents: readonly AgentIdentity[]) {
  try {
    return { name, ...(await look(agents)) }
  } catch (error) {
    const { reason, message } = toFailure(error)
    throw new WalletError(reason, `The search stopped at ${name}. ${message}`)
  }
}

/** Looks at the next few indexes and adds the used ones. If a probe fails, none counts as seen. */
export async function scanStep(
  wallet: Wallet,
  probes: readonly Probe[],
  { next, unused }: ScanCursor,
): Promise<ScanStep> {
  const { keyring, journal, tables, clock } = wallet
  const length = Math.min(INDEXES_PER_STEP, SCAN_GAP - unused)
  const batch = await Promise.all(Array.from({ length }, (_, n) => keyring.deriveAgent(next + n)))
  const isKnown = ({ id }: AgentIdentity) => tables.agents.get(id) !== undefined
  const unknown = batch.filter((agent) => !isKnown(agent))
  const sightings =
    unknown.length > 0 ? await Promise.all(probes.map((probe) => lookWith(probe, unknown))) : []
  const used = new Set(sightings.flatMap((sighting) => sighting.used))

  function add(): string[] {
    const added = batch.filter((agent) => used.has(agent.index) && !isKnown(agent))
    for (const identity of added)
      tables.agents.set(identity.id, {
        ...identity,
        label: foundLabel(identity.index),
        createdAt: clock(),
        policies: [],
        guards: defaultGuards,
        awaitsPolicy: true,
      })
    return added.map(({ id }) => id)
  }
  const found = await inAgentsLane(wallet, () => journal.commit(add))
  const last = batch.findLastIndex(isKnown)
  return {
    found,
    next: next + length,
    unused: last === -1 ? unused + length : length - 1 - last,
    partial: sightings.filter(({ isPartial }) => isPartial).map(({ name }) => name),
  }
}
