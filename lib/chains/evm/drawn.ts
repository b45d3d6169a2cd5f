/** How much a used x402 `upto` payment took. Permit2 logs nothing, so the token's logs must tell. */
import { type Address, type Hex, pad, parseAbi, toHex } from 'viem'
import { sameAddress } from '@/lib/asset/address'
import type { EvmPermission } from '@/lib/intent/effect'
import { readCall } from '@/lib/intent/evm/calldata'
import { type Node, NodeError } from './node'
import { isPermit2NonceUsed } from './permission-state'
import { TRANSFER_TOPIC } from './simulate'

type Payment = EvmPermission & { nonce: bigint }

/** Past this many in one block, the transactions are not told apart. */
const MAX_TRANSACTIONS = 50

const settleCalls = parseAbi([
  'struct Sum { address token; uint256 amount; }',
  'struct Permit { Sum permitted; uint256 nonce; uint256 deadline; }',
  'struct Witness { address to; address facilitator; uint256 validAfter; }',
  'function settle(Permit permit, uint256 amount, address owner, Witness witness, bytes signature)',
])

/**
 * The most that the payment can have taken, given that its nonce is used as of block `usedBy`.
 * Undefined if the node has no proof. A node that does not answer throws, to be asked again.
 */
export async function drawnBy(
  node: Node,
  owner: Address,
  payment: Payment,
  usedBy: bigint,
): Promise<bigint | undefined> {
  try {
    const block = await blockOfUse(node, owner, payment.nonce, usedBy)
    return block === undefined ? undefined : await outflowIn(node, owner, payment, toHex(block))
  } catch (error) {
    if (error instanceof NodeError) return undefined
    throw error
  }
}

/** It searches back in growing steps, since most nodes keep only recent state. */
async function blockOfUse(node: Node, owner: Address, nonce: bigint, usedBy: bigint) {
  const isUsedAt = (block: bigint) => isPermit2NonceUsed(node, owner, nonce, toHex(block))
  if (!(await isUsedAt(usedBy))) return undefined
  let used = usedBy
  let unused: bigint | undefined
  for (let step = 1n; unused === undefined || used - unused > 1n; step *= 2n) {
    if (used === 0n) return undefined
    const back = used > step ? used - step : 0n
    const block: bigint = unused === undefined ? back : (used + unused) / 2n
    if (await isUsedAt(block)) used = block
    else unused = block
  }
  return (await isUsedAt(unused)) === false ? used : undefined
}

/** What left in the transaction that settled it or, if that cannot be picked out, in the block. */
async function outflowIn(node: Node, owner: Address, payment: Payment, block: Hex) {
  const topics = [TRANSFER_TOPIC, pad(owner)]
  const logs = await node.request({
    method: 'eth_getLogs',
    params: [{ address: payment.token, topics, fromBlock: block, toBlock: block }],
  })
  // A node that lags also answers with no logs.
  if (logs.length === 0 || logs.some(({ data }) => data === '0x')) return undefined

  const hashes = [...new Set(logs.flatMap(({ transactionHash }) => transactionHash ?? []))]
  const rivals = hashes.length > 1 && hashes.length <= MAX_TRANSACTIONS ? hashes : []
  const verdicts = await Promise.all(rivals.map((hash) => settles(node, hash, owner, payment)))
  const own = rivals[verdicts.indexOf(true)]
  return logs
    .filter(({ transactionHash }) => !own || transactionHash === own)
    .reduce((sum, { data }) => sum + BigInt(data), 0n)
}

async function settles(node: Node, hash: Hex, owner: Address, { spender, nonce }: Payment) {
  const sent = await node.request({ method: 'eth_getTransactionByHash', params: [hash] })
  const call = sent?.to && sameAddress(sent.to, spender) && readCall(settleCalls, sent.input)
  return Boolean(call && call.args[0].nonce === nonce && sameAddress(call.args[2], owner))
}
