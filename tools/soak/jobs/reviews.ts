/** An agent that may pay nothing unasked, and the owner who answers it. */
import type { Draws } from '@/tools/eval/seeded'
import { paymentIn } from '../activity'
import type { Order } from '../evidence'
import { drawPurchase, type Form } from '../orders'
import { trying, unlock } from '../owner'
import { createBuyer } from '../payer'
import type { Stage } from '../stage'

const FORMS: Form[] = ['transfer', 'transfer', 'authorization', 'solana', 'bitcoin']

export async function keepAsking(stage: Stage, draws: Draws, signal: AbortSignal): Promise<never> {
  const { asker } = stage.agents
  const { buy } = createBuyer(stage, stage.programOf(asker), draws, signal)
  for (; ; await stage.pause(draws.between(0, 2000), signal)) {
    const purchase = drawPurchase(draws.pick(FORMS), asker, stage.market, draws)
    purchase.order.approvedAt = Infinity
    const status = await buy(purchase)
    if (status === 'confirmed' || status === 'signed') stage.log.completed.push('review')
  }
}

export async function keepReviewing(
  stage: Stage,
  draws: Draws,
  signal: AbortSignal,
): Promise<never> {
  const { log, phone } = stage
  const call = trying(stage, signal)

  function noteApproval(order: Order): void {
    order.approvedAt = Math.min(order.approvedAt ?? Infinity, Date.now())
  }

  /** Resolves with whether the phone showed the review. */
  async function approveByPhone(reviewId: string, order: Order): Promise<boolean> {
    const digest = await phone?.find(reviewId, signal)
    if (!phone || !digest) return false
    noteApproval(order)
    if (await phone.approve(reviewId, digest, signal)) log.completed.push('phoneApproval')
    return true
  }

  for (; ; await stage.pause(draws.between(1000, 4000), signal)) {
    const view = await unlock(stage, signal)
    for (const review of view.status === 'unlocked' ? view.reviews : []) {
      // The job that asks for a grant answers its review.
      if (review.kind === 'signing' && review.effects.some(({ kind }) => kind === 'grant')) continue
      const { id: reviewId, digest } = review
      // A swap waits if its price could not be read. The agent asks again.
      if (review.account?.id === stage.trader.id) {
        await call('review.reject', { reviewId }).catch(() => {})
        continue
      }
      const payees =
        review.kind === 'signing' ? review.effects.map((each) => paymentIn(each)?.payee) : []
      const order = log.orders.findLast(({ payee }) => payees.includes(payee))
      if (order?.approvedAt === undefined)
        throw new Error(`Nobody asked for this review: ${review.sentence}`)
      const approves = draws.between(0, 3) > 0
      if (approves && draws.between(0, 1) === 0 && (await approveByPhone(reviewId, order))) continue
      if (approves) noteApproval(order)
      // One that is still there is answered at the next look.
      await (approves
        ? call('review.approve', { reviewId, digest })
        : call('review.reject', { reviewId })
      ).catch(() => {})
    }
  }
}
