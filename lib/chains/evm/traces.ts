import { type Address, type Hex, pad } from 'viem'
import { hasReason } from '@/lib/errors/wallet-error'
import type { Traces } from '../chain'
import type { EvmNetwork } from '../network'
import type { Registry } from '../registry'
import { balanceOf } from './contract'
import { TRANSFER_TOPIC } from './simulate'

const topicOf = (address: Address) => pad(address).toLowerCase() as Hex

/** An address is used if it has sent a transaction, holds a listed asset or was ever sent a token. */
export async function tracesOf(
  registry: Registry,
  network: EvmNetwork,
  addresses: readonly Address[],
): Promise<Traces> {
  const node = registry.node(network.chainId)
  const assets = registry.assets(network)
  const listed = assets.flatMap(({ contract }) => (contract ? [contract as Address] : []))

  async function isActive(address: Address): Promise<boolean> {
    const counts = await Promise.all([
      node.request({ method: 'eth_getTransactionCount', params: [address, 'latest'] }).then(BigInt),
      ...assets.map((asset) => balanceOf(node, address, asset)),
    ])
    return counts.some((count) => count > 0n)
  }

  /** Undefined when the node will not search that much, as many public ones will not. */
  async function recipients(address?: Address[]) {
    const topics = [TRANSFER_TOPIC, null, addresses.map(topicOf)]
    try {
      const filter = { address, topics, fromBlock: '0x0', toBlock: 'latest' } as const
      const logs = await node.request({ method: 'eth_getLogs', params: [filter] })
      return new Set(logs.map((log) => log.topics[2]?.toLowerCase()))
    } catch (error) {
      if (hasReason(error, 'NODE_REFUSED', 'NODE_UNAVAILABLE')) return undefined
      throw error
    }
  }

  // An agent that paid only by signature, and spent it all, shows nowhere but in the logs.
  const ofAny = await recipients()
  const paid = ofAny ?? (listed.length > 0 ? await recipients(listed) : undefined)
  const used: string[] = []
  // One address at a time, to stay inside a public node's rate limit.
  for (const address of addresses)
    if (paid?.has(topicOf(address)) || (await isActive(address))) used.push(address)
  return { used, isPartial: ofAny === undefined }
}
