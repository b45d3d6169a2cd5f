import type { EIP1193RequestFn, PublicRpcSchema } from 'viem'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import type { EvmNetwork } from '../network'
import { call, type Dialect, NodeError, type RpcCall, type Server } from '../nodes/json-rpc'
import { type Addressed, type Nodes, shared } from '../nodes/nodes'
import { resultOf } from './results'

export { NodeError }

type Served = Addressed &
  Pick<EvmNetwork, 'chainId' | 'blockTime' | 'usdc' | 'facilitatorUrl' | 'tempo' | 'uniswap'>

/** An EVM network's nodes. A request fails with a `NodeError` or with NODE_UNAVAILABLE. */
export type Node = Server & {
  network: Served
  nodes: Nodes<Served>
  request: EIP1193RequestFn<PublicRpcSchema>
}

/** EIP-1474's code for a limit, then QuickNode's and Base's. */
const limitCodes = [-32005, -32007, -32016]
/** Infura also gives -32005 to a search of the logs that is too wide. */
const TOO_WIDE = /\brange\b|more than \d+ results|response size|too many (logs|results|blocks)/i
const LAGGING =
  /header (for hash )?not found|unknown block|block .*not found|(beyond|greater than|after) .*(head|latest|last accepted)|BlockOutOfRange|indexing is in progress/i
/** A node that keeps no old state, or knows no finality, will fail the next try too. */
const NOT_KEPT =
  /historical state|missing trie node|state .*(not available|unavailable|pruned)|\barchive\b|(finalized|safe) block not found/i
const POOL_FULL = /(txpool|mempool|transaction pool) is full/i

const dialect: Dialect = (error) => {
  // A contract chooses its own words when it reverts, so those are never read.
  if (error.isRevert) return 'refusal'
  if (NOT_KEPT.test(error.said)) return 'refusal'
  if (LAGGING.test(error.said)) return 'lagging'
  if (TOO_WIDE.test(error.said)) return 'refusal'
  if (limitCodes.includes(error.code)) return 'limited'
  return POOL_FULL.test(error.said) ? 'silent' : undefined
}

export function connectNode(nodes: Nodes<Served>): Node {
  const server = { nodes, dialect }
  const request = (asked: RpcCall) => call(server, asked, resultOf(asked.method))
  return { ...server, network: nodes.network, request: request as Node['request'] }
}

/** For a `catch`: gives undefined if the node refused the call, and rethrows anything else. */
export function unlessRefused(error: unknown): undefined {
  if (!(error instanceof NodeError)) throw error
}

/** For a read that serves several callers. */
export const sharedNode = ({ nodes }: Node) => connectNode(shared(nodes))

export { learned } from '../nodes/nodes'

export async function assertServesChain(node: Node): Promise<void> {
  const served = Number(await node.request({ method: 'eth_chainId' }))
  if (served !== node.network.chainId)
    throw invalidParams('rpcUrl', `serves chain ${served}, not ${node.network.chainId}.`)
}
