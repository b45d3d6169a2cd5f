import { type Address, type Hex, pad, toHex } from 'viem'
import { max } from '@/lib/asset/bounds'
import { WalletError } from '@/lib/errors/wallet-error'
import type { EvmPermission } from '@/lib/intent/effect'
import { isUpTo } from '@/lib/intent/evm/x402'
import { fromUnixSeconds } from '@/lib/time/duration'
import type { Observer } from '../observer'
import { drawnBy } from './drawn'
import { type Node, NodeError } from './node'
import { type Block, permissionState } from './permission-state'
import { TRANSFER_TOPIC } from './simulate'

async function readBlock(node: Node, number: bigint): Promise<Block> {
  const block = await node.request({
    method: 'eth_getBlockByNumber',
    params: [toHex(number), false],
  })
  if (!block) throw new WalletError('NODE_UNAVAILABLE', 'The node is missing a block.')
  return { number, timestamp: BigInt(block.timestamp) }
}

export async function latestBlock(node: Node): Promise<Block> {
  return readBlock(node, BigInt(await node.request({ method: 'eth_blockNumber' })))
}

/** The newest block that is not expected to change. */
export async function settledBlock(node: Node, confirmations: number): Promise<Block> {
  const head = BigInt(await node.request({ method: 'eth_blockNumber' }))
  return readBlock(node, max(head - BigInt(confirmations), 0n))
}

/** A refusal to show the past is final, while silence is asked again. A rate limit will pass. */
function withLimitsAsSilence(node: Node): Node {
  const request: Node['request'] = (call) =>
    node.request<never>(call as never).catch((error: unknown) => {
      if (!(error instanceof NodeError && error.isRateLimit)) throw error
      throw new WalletError('NODE_UNAVAILABLE', error.message)
    })
  return { ...node, request }
}

export async function observe(
  node: Node,
  account: Address,
  confirmations: number,
): Promise<Observer> {
  const settled = await settledBlock(node, confirmations)
  const past = withLimitsAsSilence(node)
  let count: Promise<Hex> | undefined

  return {
    async transaction({ payload, hash: id }) {
      if (payload.kind !== 'evm-transaction') throw new TypeError('Not an EVM transaction')
      const hash = id as Hex
      count ??= node.request({
        method: 'eth_getTransactionCount',
        params: [account, toHex(settled.number)],
      })
      if (Number(await count) <= payload.transaction.nonce) return { state: 'waiting' }
      const receipt = await node.request({ method: 'eth_getTransactionReceipt', params: [hash] })
      if (!receipt?.blockNumber) return { state: 'displaced' }
      const { number, timestamp } = await readBlock(node, BigInt(receipt.blockNumber))
      const l1Fee =
        'l1Fee' in receipt && typeof receipt.l1Fee === 'string' ? BigInt(receipt.l1Fee) : 0n
      return {
        state: 'mined',
        // Only a plain failure frees budget: a receipt with an odd status does not.
        succeeded: receipt.status !== '0x0',
        fee: BigInt(receipt.gasUsed) * BigInt(receipt.effectiveGasPrice) + l1Fee,
        block: number,
        at: fromUnixSeconds(timestamp),
      }
    },

    async permission(permission: EvmPermission) {
      const now = await permissionState(node, account, permission, settled)
      if (now.state !== 'used' || !isUpTo(permission)) return now
      return { ...now, drawn: await drawnBy(node, account, permission, settled.number) }
    },

    after: async (block, permission: EvmPermission) =>
      permissionState(past, account, permission, await readBlock(past, block)),

    async before(block, permission: EvmPermission, accountedFor) {
      const range = { fromBlock: toHex(block), toBlock: toHex(block) }
      const [state, logs] = await Promise.all([
        readBlock(past, block - 1n).then((parent) =>
          permissionState(past, account, permission, parent),
        ),
        past.request({
          method: 'eth_getLogs',
          params: [{ address: permission.token, topics: [TRANSFER_TOPIC, pad(account)], ...range }],
        }),
      ])
      const outflow = logs
        .filter(({ transactionHash }) => !transactionHash || !accountedFor.has(transactionHash))
        .reduce((sum, { data }) => sum + (data === '0x' ? 1n : BigInt(data)), 0n)
      return { permission: state, outflow }
    },
  }
}
