/** Stands between a batch's purchases and the wallet. It can only refuse: the policy still decides. */
import { receiptSchema, type Submission } from '@/lib/api/provider/payments'
import { isIn } from '@/lib/base/asset/denomination'
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { inline } from '@/lib/base/text/visible'
import { ReinsError } from '../../error'
import { fetchError } from '../error'
import { paymentOf } from '../job'
import type { Plan } from '../record'
import type { Wallet } from '../schemes/scheme'
import type { Supervisor } from '../session'
import type { BatchOrder } from './order'
import type { Tally } from './tally'

/** After any other error the wallet may have signed, now or under this key before. */
const UNSIGNED = [
  'POLICY_DENIED',
  'AGENT_FROZEN',
  'WALLET_LOCKED',
  'INSUFFICIENT_FUNDS',
  'RATE_LIMITED',
  'REVIEW_QUEUE_FULL',
]

type Means = {
  wallet: Wallet
  order: BatchOrder
  tally: Tally
  /** Throws once the batch has stopped. */
  assertRunning(): void
}

/** Gives the supervisor for one try at one item. */
export function createSupervisors({ wallet, order, tally, assertRunning }: Means) {
  // One request at a time, so that each is judged with those before it already charged.
  const withLock = createKeyedMutex<'submit'>()

  const assertToken: Supervisor['assertToken'] = (token) => {
    if (isIn(order.maxTotal, token)) return
    const unit = order.maxTotal.symbol ?? 'dollars'
    throw fetchError(
      'OTHER_ASSET',
      `It costs ${inline(token.symbol)}, and the total is in ${unit}.`,
    )
  }

  /** The owner has one of a batch's reviews at a time, and no more after rejecting one. */
  async function assertOwnerSpared(plan: Plan, submission: Submission): Promise<void> {
    const requestId = tally.lastReview()
    if (!requestId) return
    const last = receiptSchema.parse(await wallet.request('aesp_getRequest', [{ requestId }]))
    const isRejected = last.error?.reason === 'REJECTED'
    if (last.status !== 'pending' && !isRejected) return
    const { draftFor, verdictOn } = await import('../inquire')
    const { terms } = plan.offer
    // A derived address is funded only once it is charged, so the account is judged in its place.
    const account = { account: plan.payer }
    const ask = plan.from
      ? (await draftFor(wallet, terms, account, plan.validSeconds)).draft.ask
      : submission
    const { decision } = await verdictOn(wallet, { method: ask.method, params: ask.params }, terms)
    if (decision !== 'review') return
    throw fetchError(
      'NEEDS_OWNER',
      isRejected
        ? 'It needs the owner, who rejected another of this batch.'
        : 'It needs the owner, who has yet to answer another of this batch.',
    )
  }

  /** `admit` may refuse an item that has not begun. One that has is left to finish. */
  return (item: number, admit: (plan: Plan) => void) => {
    let hold: number | undefined

    async function setAside(plan: Plan, submission: Submission): Promise<number> {
      await tally.catchUp()
      if (tally.holdsOf(item).length === 0) {
        admit(plan)
        await assertOwnerSpared(plan, submission)
      }
      const { amount, symbol } = paymentOf(plan)
      const held = await tally.hold(item, amount)
      if (held !== undefined) return held
      throw fetchError(
        'OVER_MAX_TOTAL',
        `Its ${amount} ${symbol} would take the batch over its total.`,
      )
    }

    const submit: Supervisor['submit'] = (plan, submission, send) =>
      withLock('submit', async () => {
        const isFirst = hold === undefined && tally.holdsOf(item).length === 0
        hold ??= await setAside(plan, submission)
        let isAsked = false
        try {
          // Checked after the last wait, so that nothing begins once the batch has answered.
          if (isFirst) assertRunning()
          isAsked = true
          const answer = await send()
          const { status, requestId } = receiptSchema.parse(answer)
          // An error here would read as "not asked", and the review is open.
          if (status === 'pending') await tally.noteReview(requestId).catch(() => {})
          return answer
        } catch (error) {
          const reason = error instanceof ReinsError ? error.reason : undefined
          if (!isAsked || UNSIGNED.includes(reason ?? '')) await tally.release([hold])
          throw error
        }
      })

    return { assertToken, submit, holds: () => (hold === undefined ? [] : [hold]) }
  }
}
