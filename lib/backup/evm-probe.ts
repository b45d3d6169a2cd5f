import { type Address, type Hex, pad } from 'viem'
import { evmChain } from '@/lib/chains/evm/adapter'
import { assertServesChain } from '@/lib/chains/evm/node'
import { TRANSFER_TOPIC } from '@/lib/chains/evm/simulate'
import type { Registry } from '@/lib/chains/registry'
import { hasReason } from '@/lib/errors/wallet-error'
import type { AgentIdentity } from '@/lib/keys/messages'
import type { Probe } from './probe'

const topicOf = ({ address }: AgentIdentity) => pad(address).toLowerCase() as Hex

/** An account is used if it has sent a transaction, holds a listed asset or was ever sent a token. */
export function evmProbe(registry: Registry, chainId: number): Probe {
  const network = registry.network(chainId)
  const node = registry.node(chainId)
  const assets = registry.assets(network)
  const listed = assets.flatMap(({ contract }) => (contract ? [contract as Address] : []))

  async function isActive({ address }: AgentIdentity): Promise<boolean> {
    const chain = evmChain(registry, chainId, address)
    const counts = await Promise.all([
      node.request({ method: 'eth_getTransactionCount', params: [address, 'latest'] }).then(BigInt),
      ...assets.map((asset) => chain.balance(asset)),
    ])
    return counts.some((count) => count > 0n)
  }

  /** Undefined when the node will not search that much, as many public ones will not. */
  async function recipients(agents: readonly AgentIdentity[], address?: Address[]) {
    const topics = [TRANSFER_TOPIC, null, agents.map(topicOf)]
    try {
      const filter = { address, topics, fromBlock: '0x0', toBlock: 'latest' } as const
      const logs = await node.request({ method: 'eth_getLogs', params: [filter] })
      return new Set(logs.map((log) => log.topics[2]?.toLowerCase()))
    } catch (error) {
      if (hasReason(error, 'NODE_REFUSED', 'NODE_UNAVAILABLE')) return undefined
      throw error
    }
  }

  return {
    name: network.name,
    async look(agents) {
      await assertServesChain(node)
      // An agent that paid only by signature, and spent it all, shows nowhere but in the logs.
      const ofAny = await recipients(agents)
      const paid = ofAny ?? (listed.length > 0 ? await recipients(agents, listed) : undefined)
      const used: number[] = []
      // One account at a time, to stay inside a public node's rate limit.
      for (const agent of agents)
        if (paid?.has(topicOf(agent)) || (await isActive(agent))) used.push(agent.index)
      return { used, isPartial: ofAny === undefined }
    },
  }
}
