/**
 * A payment that is good for a minute would run out while the owner reads it. If its caller agrees,
 * the owner approves a length of validity instead, which starts at the approval.
 */

import { fromUnixSeconds, NEVER, SECOND } from '@/lib/base/time/duration'
import { redated } from '@/lib/chains/evm/uniswap/swap-call'
import { familyOf } from '@/lib/chains/families'
import type { GateDeps } from './deps'
import { type Order, siteOf } from './request'

// Rounded as the policy's check rounds it, so that a length which passed then passes again.
const inSeconds = (now: number) => Math.ceil(now / SECOND)

/** The seconds that an order has left, if it is a one-time authorization whose deadline may move. */
export function validityOf(
  { signer, memo, steps: [step] }: Order,
  now: number,
): number | undefined {
  if (!memo?.restamp || !step) return undefined
  const deadline = familyOf(signer.chainId).deadlineOf?.(step.payload)
  const isPayment = step.intent.effects.every(({ kind }) => kind === 'authorization')
  if (!isPayment || deadline === undefined || fromUnixSeconds(deadline) === NEVER) return undefined
  const seconds = Number(deadline) - inSeconds(now)
  return seconds > 0 ? seconds : undefined
}

/** A swap that the wallet built, with its deadline counted from now. Its minimum stays as it was shown. */
export async function withFreshDeadline(
  { chainAt }: Pick<GateDeps, 'chainAt'>,
  order: Order,
): Promise<Order> {
  const step = order.steps.at(-1)
  if (!order.memo?.isOwnSwap || step?.payload.kind !== 'evm-transaction') return order
  const { transaction } = step.payload
  const fresh = redated(transaction.data, await chainAt(order.signer).time())
  if (!fresh) return order
  const { data, validUntil } = fresh
  const payload = { ...step.payload, transaction: { ...transaction, data } }
  const effects = step.intent.effects.map((effect) =>
    effect.kind === 'swap' ? { ...effect, validUntil } : effect,
  )
  return { ...order, steps: order.steps.with(-1, { payload, intent: { ...step.intent, effects } }) }
}

/** The order with a deadline `seconds` from now. It is decoded anew, and so is judged anew. */
export async function restamped(
  { chainAt, clock }: Pick<GateDeps, 'chainAt' | 'clock'>,
  order: Order,
  seconds: number | undefined,
): Promise<Order> {
  if (order.memo?.isOwnSwap) return withFreshDeadline({ chainAt }, order)
  const [step] = order.steps
  if (seconds === undefined || !step) return order
  const deadline = BigInt(inSeconds(clock()) + seconds)
  const payload =
    familyOf(order.signer.chainId).withDeadline?.(step.payload, deadline) ?? step.payload
  const chain = chainAt(order.signer)
  const intent = await chain.decode({ payload }, siteOf(order)?.origin)
  return { ...order, steps: [{ payload, intent }] }
}
