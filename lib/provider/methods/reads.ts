import { NodeError } from '@/lib/chains/evm/node'
import { chainIdOf, type Method, siteOf } from '../method'

/** The only methods that reach the node. Its accounts, its mining and its debugging stay out of reach. */
const open = `
  eth_blobBaseFee eth_blockNumber eth_call eth_createAccessList eth_estimateGas eth_feeHistory
  eth_gasPrice eth_getBalance eth_getBlockByHash eth_getBlockByNumber eth_getBlockReceipts
  eth_getBlockTransactionCountByHash eth_getBlockTransactionCountByNumber eth_getCode
  eth_getFilterChanges eth_getFilterLogs eth_getLogs eth_getProof eth_getStorageAt
  eth_getTransactionByBlockHashAndIndex eth_getTransactionByBlockNumberAndIndex
  eth_getTransactionByHash eth_getTransactionCount eth_getTransactionReceipt
  eth_maxPriorityFeePerGas eth_newBlockFilter eth_newFilter eth_simulateV1 eth_syncing
  eth_uninstallFilter net_listening web3_clientVersion`

/** A node's own error, which the page gets unchanged: libraries read revert data from it. */
export class RelayedError extends Error {
  constructor(readonly answer: NodeError) {
    super(answer.said)
  }
}

const relay: Method = (invocation, params) =>
  invocation.wallet.registry
    .node(chainIdOf(invocation))
    .request({ method: invocation.method, params } as never)
    .catch((error: unknown) => {
      throw error instanceof NodeError ? new RelayedError(error) : error
    })

export const readMethods: Record<string, Method> = {
  ...Object.fromEntries(
    open
      .trim()
      .split(/\s+/)
      .map((name) => [name, relay]),
  ),
  eth_sendRawTransaction(invocation, params) {
    invocation.wallet.freezes.assertNotFrozen(siteOf(invocation).accountId)
    return relay(invocation, params)
  },
}
