/**
 * The coin leaves no logs. But a plain address loses coin only by using a nonce, so between two
 * blocks with the same balance and nonce nothing happened, and halving finds the blocks that matter.
 */
import { type Address, numberToHex } from 'viem'
import { sameAddress } from '@/lib/asset/address'
import type { Asset } from '@/lib/asset/asset'
import { hasReason, WalletError } from '@/lib/errors/wallet-error'
import { fromUnixSeconds } from '@/lib/time/duration'
import type { Flow } from '../flow'
import type { Node } from './node'

/** An address at the end of a block. */
export type Standing = { block: bigint; balance: bigint; nonce: bigint }

type Subject = { node: Node; address: Address; coin: Asset }

export async function standingAt({ node, address }: Subject, block: bigint): Promise<Standing> {
  const params: [Address, `0x${string}`] = [address, numberToHex(block)]
  const [balance, nonce] = await Promise.all([
    node.request({ method: 'eth_getBalance', params }),
    node.request({ method: 'eth_getTransactionCount', params }),
  ])
  return { block, balance: BigInt(balance), nonce: BigInt(nonce) }
}

export async function readBlock(node: Node, number: bigint, withTransactions = false) {
  const block = await node.request({
    method: 'eth_getBlockByNumber',
    params: [numberToHex(number), withTransactions],
  })
  if (!block) throw new WalletError('NODE_UNAVAILABLE', `${node.network.name} lacks a block.`)
  return { at: fromUnixSeconds(BigInt(block.timestamp)), transactions: block.transactions }
}

/** What the balance gained beyond `explained`: sent by a contract, or in a block that is unknown. */
function unexplained({ coin }: Subject, from: Standing, to: Standing, at: number, explained = 0n) {
  const amount = to.balance - from.balance - explained
  // Named by the state, which never recurs, since another reading may settle on another block.
  const name = `coin ${to.nonce} ${to.balance}`
  const flow: Flow = { name, way: 'in', asset: coin, amount, at }
  return amount > 0n ? [flow] : []
}

async function flowsInBlock(subject: Subject, from: Standing, to: Standing): Promise<Flow[]> {
  const { node, address, coin: asset } = subject
  const { at, transactions } = await readBlock(node, to.block, true)
  const flows = transactions.flatMap((transaction): Flow[] => {
    if (typeof transaction === 'string' || !transaction.to) return []
    const { hash, from: sender, to: recipient, value } = transaction
    const isOut = sameAddress(sender, address)
    if (isOut === sameAddress(recipient, address) || BigInt(value) === 0n) return []
    const [way, other] = isOut ? (['out', recipient] as const) : (['in', sender] as const)
    return [{ name: `coin ${hash}`, way, asset, amount: BigInt(value), other, hash, at }]
  })
  const received = flows.reduce((sum, { way, amount }) => (way === 'in' ? sum + amount : sum), 0n)
  return [...unexplained(subject, from, to, at, received), ...flows]
}

export async function coinFlows(subject: Subject, from: Standing, to: Standing): Promise<Flow[]> {
  if (from.balance === to.balance && from.nonce === to.nonce) return []
  if (to.block - from.block <= 1n) return flowsInBlock(subject, from, to)
  // Most nodes forget old state. The older half then counts with the newer one, which is tried next.
  let known = to
  for (let block = (from.block + to.block) / 2n; block < to.block; ) {
    try {
      known = await standingAt(subject, block)
      break
    } catch (error) {
      if (!hasReason(error, 'NODE_REFUSED', 'NODE_UNAVAILABLE')) throw error
      block = (block + to.block + 1n) / 2n
    }
  }
  if (known === to)
    return unexplained(subject, from, to, (await readBlock(subject.node, to.block)).at)
  return [...(await coinFlows(subject, from, known)), ...(await coinFlows(subject, known, to))]
}
