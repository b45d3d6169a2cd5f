import { z } from 'zod'
import { NodeError } from '@/lib/chains/evm/node'
import { call as callNode } from '@/lib/chains/nodes/json-rpc'
import type { Priority } from '@/lib/chains/nodes/pool'
import type { WalletWith } from '@/lib/wallet'
import {
  chainIdOf,
  type Invocation,
  type Method,
  type Methods,
  method,
  positional,
  siteOf,
} from '../method'

type Uses = 'profile' | 'registry' | 'ledger' | 'freezes'

/** The only methods that reach the node. Its account, mining and debug methods do not. */
const open = `
  eth_blobBaseFee eth_blockNumber eth_call eth_createAccessList eth_estimateGas eth_feeHistory
  eth_gasPrice eth_getBalance eth_getBlockByHash eth_getBlockByNumber eth_getBlockReceipts
  eth_getBlockTransactionCountByHash eth_getBlockTransactionCountByNumber eth_getCode
  eth_getFilterChanges eth_getFilterLogs eth_getLogs eth_getProof eth_getStorageAt
  eth_getTransactionByBlockHashAndIndex eth_getTransactionByBlockNumberAndIndex
  eth_getTransactionByHash eth_getTransactionCount eth_getTransactionReceipt
  eth_maxPriorityFeePerGas eth_newBlockFilter eth_newFilter eth_simulateV1 eth_syncing
  eth_uninstallFilter net_listening web3_clientVersion`
  .trim()
  .split(/\s+/)

export const relayedMethods: ReadonlySet<string> = new Set(open)

/** A node's own error, which the page gets unchanged: libraries read revert data from it. */
export class RelayedError extends Error {
  constructor(readonly answer: NodeError) {
    super(answer.said)
  }
}

type Call = { method: string; params?: unknown }

const byHash = ['eth_getTransactionReceipt', 'eth_getTransactionByHash']
const hashSchema = z.tuple([z.string().toLowerCase()])

/** A caller waits on the hash that it was given, and never learns that the wallet repriced it. */
async function following({ ledger }: WalletWith<Uses>, call: Call): Promise<Call> {
  const [hash] = (byHash.includes(call.method) && hashSchema.safeParse(call.params).data) || []
  const present = hash && (await ledger.byFormerHash(hash))?.signed?.hash
  return present ? { ...call, params: [present] } : call
}

async function ask({ wallet }: Invocation<Uses>, chainId: number, call: Call, priority: Priority) {
  const node = wallet.registry.on({ priority }).node(chainId)
  // The page gets the node's own words, whatever their shape.
  return callNode(node, await following(wallet, call), z.unknown()).catch((error: unknown) => {
    throw error instanceof NodeError ? new RelayedError(error) : error
  })
}

const relay: Method<Uses> = (invocation, params) =>
  ask(invocation, chainIdOf(invocation), { method: invocation.method, params }, 'background')

export const readSchema = z.strictObject(
  {
    chainId: z.int('must be a chain id'),
    method: z.enum(open, 'must be a method that only reads, such as eth_call'),
    params: z.unknown().optional(),
  },
  'must be { chainId, method, params }',
)

export const readMethods: Methods<Uses> = {
  ...Object.fromEntries(open.map((name) => [name, relay])),
  /** A read on any known chain, which leaves the connection on its own. */
  aesp_read: method(positional(readSchema), (invocation, [{ chainId, ...call }]) => {
    siteOf(invocation)
    // A purchase waits for these.
    return ask(invocation, chainId, call, 'payment')
  }),
  eth_sendRawTransaction(invocation, params) {
    invocation.wallet.freezes.assertNotFrozen(siteOf(invocation).accountId)
    return relay(invocation, params)
  },
}
