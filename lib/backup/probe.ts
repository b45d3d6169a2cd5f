import { familyOf } from '@/lib/chains/families'
import { addressOn, type ChainId } from '@/lib/chains/network'
import type { Registry } from '@/lib/chains/registry'
import type { AgentIdentity } from '@/lib/keys/messages'

export type Sighting = {
  /** The indexes of the agents that have left a trace. */
  used: number[]
  /** Whether part of the history could not be searched. */
  isPartial: boolean
}

/**
 * Looks in one place, such as one network, for signs that agents were ever used. When it cannot
 * tell what an account holds it must throw: silence is never "unused".
 */
export type Probe = { name: string; look(agents: readonly AgentIdentity[]): Promise<Sighting> }

export function networkProbe(registry: Registry, chainId: ChainId): Probe {
  const network = registry.network(chainId)
  const family = familyOf(chainId)
  const addressOf = ({ addresses }: AgentIdentity) => addressOn(network, addresses)
  return {
    name: network.name,
    async look(agents) {
      await family.assertServes(network)
      const { used, isPartial } = await family.traces(registry, network, agents.map(addressOf))
      const found = agents.filter((agent) => used.includes(addressOf(agent)))
      return { used: found.map(({ index }) => index), isPartial }
    },
  }
}
