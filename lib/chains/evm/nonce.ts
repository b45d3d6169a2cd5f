import { type Address, toHex } from 'viem'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import { fromUnixSeconds } from '@/lib/base/time/duration'
import type { UsedNonce } from '../chain'
import { call } from '../nodes/json-rpc'
import { sinceBegun } from '../nodes/recent'
import { latestBlock, quantity } from './blocks'
import type { Node } from './node'
import { headLife, recent } from './recent'

type Nonces = {
  /** The node's count of the account's transactions, with and without those that wait. */
  pending: number
  mined: number
  /** Those that the wallet has sent. The node may have dropped them, or not heard of them yet. */
  taken: ReadonlySet<number>
}

/** In multiples of `headLife`. Only a transaction sent from elsewhere can outdate a count. */
const COUNT_LIFE = 10

export const countLife = (node: Node) => COUNT_LIFE * headLife(node)

/** How many transactions the account has sent as of a block. */
export function countAt(
  node: Node,
  account: Address,
  block: bigint | 'latest' | 'pending',
  life = headLife(node),
) {
  const params = [account, typeof block === 'bigint' ? toHex(block) : block]
  return recent(node, `count ${params}`, life, async (shared) =>
    Number(await call(shared, { method: 'eth_getTransactionCount', params }, quantity)),
  )
}

/** The node's count with those that wait. One that was read ahead for this request will do. */
export function pendingCount(node: Node, account: Address): Promise<number> {
  const life = Math.max(countLife(node), sinceBegun(node.nodes))
  return countAt(node, account, 'pending', life)
}

/** A local chain that was started afresh has a newer head, and yet has never seen the nonce. */
async function wasReset(node: Node, account: Address, { nonce, finalSince }: UsedNonce) {
  if (finalSince === undefined) return false
  const { number, timestamp } = await latestBlock(node)
  return fromUnixSeconds(timestamp) > finalSince && (await countAt(node, account, number)) <= nonce
}

/**
 * The node's counts, but never below a nonce that the wallet has seen used: the node may lag.
 * `isFresh` is for when only the node can say whether it still holds one of the wallet's own.
 */
export async function readCounts(
  node: Node,
  account: Address,
  last: UsedNonce | undefined,
  { withMined, isFresh }: { withMined: boolean; isFresh: boolean },
): Promise<Pick<Nonces, 'pending' | 'mined'>> {
  const [pending, mined] = await Promise.all([
    isFresh ? countAt(node, account, 'pending', 0) : pendingCount(node, account),
    withMined ? countAt(node, account, 'latest') : 0,
  ])
  const isVoid = last && pending <= last.nonce && (await wasReset(node, account, last))
  // An upgrade's authorization takes the nonce after its transaction's.
  const taken = last?.by?.kind === 'evm-transaction' && last.by.transaction.upgrades ? 2 : 1
  const floor = last && !isVoid ? last.nonce + taken : 0
  return { pending: Math.max(pending, floor), mined: Math.max(mined, floor) }
}

/**
 * Hands out nonces with no gap, since one would hold up every later transaction. A caller may name
 * the next nonce, or one that still waits in order to replace it.
 */
export function createNonceCounter({ pending, mined, taken }: Nonces) {
  let next = pending
  return function take(wanted: number | undefined): number {
    while (taken.has(next)) next += 1
    if (wanted === undefined || wanted === next) return next++
    if (wanted < mined)
      throw invalidParams('nonce', `${wanted} is already used. The next is ${next}.`)
    if (wanted > next && !taken.has(wanted))
      throw invalidParams('nonce', `${wanted} would leave a gap. The next is ${next}.`)
    return wanted
  }
}
