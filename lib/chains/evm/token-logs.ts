/** Reads the logs that move a token. */
import { type Address, type RpcLog, slice, toEventSelector, zeroAddress } from 'viem'
import { sameAddress } from '@/lib/base/asset/address'
import { TRANSFER_TOPIC } from './simulate'

/** WETH9 logs these, and no transfer, when it wraps and unwraps. */
export const DEPOSIT_TOPIC = toEventSelector('Deposit(address,uint256)')
export const WITHDRAWAL_TOPIC = toEventSelector('Withdrawal(address,uint256)')

export type LoggedTransfer = { token: Address; from: Address; to: Address; amount: bigint }

/** A wrap reads as a transfer from the zero address and an unwrap as one to it, as Arbitrum's WETH logs them. */
export function transferIn(
  { address: token, topics, data }: RpcLog,
  weth: string | undefined,
): LoggedTransfer | undefined {
  // Anyone can log a transfer of nothing, and address poisoners do.
  if (data.length !== 66 || !Number(data)) return undefined
  const [topic, ...indexed] = topics
  const [first, second] = indexed.map((each) => slice(each, 12))
  const moved = { token, amount: BigInt(data) }
  if (!first) return undefined
  if (topic === TRANSFER_TOPIC) return second && { ...moved, from: first, to: second }
  if (!sameAddress(token, weth ?? '')) return undefined
  if (topic === DEPOSIT_TOPIC) return { ...moved, from: zeroAddress, to: first }
  return topic === WITHDRAWAL_TOPIC ? { ...moved, from: first, to: zeroAddress } : undefined
}
