/**
 * What became of a relayed transfer. Whoever has seen its signature can submit it, so the token's
 * own record decides, and never the fate of the relayer's transaction.
 */
import type { Hex, RpcTransactionReceipt } from 'viem'
import { sameAddress } from '@/lib/base/asset/address'
import { fromUnixSeconds } from '@/lib/base/time/duration'
import { call } from '../nodes/json-rpc'
import type { Observer, TransactionState } from '../observer'
import type { TransferAuthorization } from '../signable'
import { topicOf } from './logs'
import type { Node } from './node'
import { byReceipt, type ObservedAccount } from './outcome'
import { headLife } from './recent'
import { RELAY_LIFE } from './relay'
import { receiptSchema } from './results'
import { verdictIn } from './use'

function permissionOf({ domain, message }: TransferAuthorization) {
  const { to: spender, nonce, validBefore: deadline } = message
  return { standard: 'eip3009', token: domain.verifyingContract, spender, nonce, deadline } as const
}

function isIn({ logs }: RpcTransactionReceipt, authorization: TransferAuthorization): boolean {
  const { domain, message } = authorization
  const own = logs.filter(
    ({ address, topics }) =>
      sameAddress(address, domain.verifyingContract) &&
      topics[1]?.toLowerCase() === topicOf(message.from),
  )
  return verdictIn(own, permissionOf(authorization), message.value)?.state === 'used'
}

/** For a transaction that is said to be mined. False if the node does not come to show that. */
export function carriesOut(node: Node, hash: Hex, authorization: TransferAuthorization) {
  const asked = { method: 'eth_getTransactionReceipt', params: [hash] }
  return call(node, asked, receiptSchema, { ifNull: 'lagging' }).then(
    (receipt) => isIn(receipt, authorization),
    () => false,
  )
}

/** `hash` is where to look first. Only if it `isLate` is the token asked. */
export async function relayedState(
  subject: ObservedAccount & Pick<Observer, 'permission'>,
  authorization: TransferAuthorization,
  { hash, isLate }: { hash: string | undefined; isLate: boolean },
): Promise<TransactionState> {
  const judge = (receipt: RpcTransactionReceipt) => isIn(receipt, authorization) || undefined
  const within = (found: string | undefined, life: number) =>
    found === undefined ? undefined : byReceipt(subject, found as Hex, life, judge)
  const expected = await within(hash, headLife(subject.node))
  if (expected || !isLate) return expected ?? { state: 'waiting' }

  const { value: amount, validBefore } = authorization.message
  const { number, timestamp, hash: blockHash } = await subject.settled()
  const at = fromUnixSeconds(timestamp)
  const age = at - fromUnixSeconds(validBefore - RELAY_LIFE)
  const facts = { age, amount, wasSubmitted: false }
  const now = await subject.permission(permissionOf(authorization), facts)
  if (now.state === 'standing') return { state: 'waiting' }
  if (now.state === 'expired')
    return { state: 'dropped', checkpoint: { block: number, hash: blockHash, at } }
  return (
    (await within(now.state === 'used' ? now.hash : undefined, 0)) ?? { state: 'displaced', at }
  )
}
