/** "Approve" and "Modify". Each brings the review's order up to date, and puts it to the gate again. */
import { formatAmount, toDecimal } from '@/lib/base/asset/amount'
import { readAmountOf } from '@/lib/base/asset/denomination'
import { report } from '@/lib/base/errors/report'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import { formatDuration } from '@/lib/base/time/duration'
import { chargeOf } from '@/lib/chains/effects/effect'
import { isUnlimited } from '@/lib/chains/evm/decode/allowance'
import { isTransaction } from '@/lib/chains/request'
import { lowerable } from '../review/preapprovals'
import { type SigningReview, wholeIntent } from '../review/review'
import type { Site } from '../sites/site'
import type { GateDeps } from './deps'
import { withSweepDeferred } from './everything'
import { keepIfLate } from './late-approval'
import type { Admit } from './pipeline'
import { withPrepaid } from './prepaid'
import { assertStillSound, createRefresh, rejudgeTree, resized, showAnew } from './refresh'
import { atTodaysFees, feeLimitFor } from './reprice'
import { type AuthorityOf, feeOf, type Order, orderOf } from './request'
import { restamped } from './restamp'
import { withoutStaleApproval } from './token-approvals'

function assertDrawsOnBudget({ site, subject: { charged, steps } }: SigningReview): void {
  if (!site || !charged || !wholeIntent(steps).effects.some(chargeOf))
    throw invalidParams('outsideBudget', 'is only for a payment that an agent asks for.')
}

export function createAnswers(deps: GateDeps, admit: Admit) {
  const { queue, preapprovals, chainAt, clock } = deps

  /** `read` runs with the address to itself. */
  async function pass(order: Order, review: SigningReview, read: () => Promise<Order>) {
    await admit(order, read)
    await rejudgeTree(deps, review.accountId).catch(report)
  }

  async function carryOut(shown: Order, approval: Omit<AuthorityOf<'approval'>, 'kind'>) {
    const { review, isModified } = approval
    const { order: priced, isWithinCaps } = await atTodaysFees(deps, shown)
    if (!isWithinCaps) throw await showAnew(deps, review, priced)
    const authority = { kind: 'approval', ...approval, maxFee: feeOf(priced) } as const
    await pass({ ...priced, authority }, review, async () => {
      const needed = await withoutStaleApproval(deps, { ...priced, authority }, review)
      // The approval that was to pay for it may have ended while it waited.
      const order = { ...needed, steps: await withPrepaid(deps, needed.signer, needed.steps) }
      await assertStillSound(deps, order, review, { isAsShown: !isModified })
      return order
    })
  }

  /** Any derived addresses must have been emptied into the account by now. */
  async function sendEverything(review: SigningReview): Promise<void> {
    const shown = { ...orderOf(review), needsFunding: false }
    const maxFee = await feeLimitFor(deps, shown)
    const approved: Order = { ...shown, authority: { kind: 'approval', review, maxFee } }
    await pass(approved, review, async () => {
      const { order, isCovered } = await resized(deps, approved)
      if (!isCovered) throw await showAnew(deps, review, order)
      const first = withSweepDeferred(order, maxFee)
      await assertStillSound(deps, first, review, { isAsShown: false })
      return first
    })
  }

  /** The owner's approval, or with `parent`, that of the agent connected there. */
  async function approve(review: SigningReview, parent?: Site): Promise<void> {
    if (review.subject.memo?.everything && !parent) return sendEverything(review)
    if (await keepIfLate(deps, review, { isByParent: parent !== undefined })) return
    const order = await restamped(deps, orderOf(review), review.subject.validFor)
    await carryOut(order, { review, parent })
  }

  /** The owner's approval of a caller's payment that no budget, of any agent, is to count. */
  async function approveOutsideBudget(review: SigningReview): Promise<void> {
    assertDrawsOnBudget(review)
    if (await keepIfLate(deps, review, { isOutsideBudget: true })) return
    const order = await restamped(deps, orderOf(review), review.subject.validFor)
    await carryOut(order, { review, isOutsideBudget: true })
  }

  /** Signs a transaction for a lower amount. For typed data, tells the caller what it may ask for. */
  async function modify(
    review: SigningReview,
    typed: string,
    isOutsideBudget?: true,
  ): Promise<void> {
    if (isOutsideBudget) assertDrawsOnBudget(review)
    const [step, ...others] = review.subject.steps
    const isOneSum = others.length === 0 && !review.subject.memo?.everything
    const effect = step && isOneSum ? lowerable(step.intent) : undefined
    if (!step || !effect) throw invalidParams('amount', 'cannot be changed in this request.')
    const decimals = effect.asset.decimals ?? 0
    const amount = readAmountOf(typed, effect.asset)
    if (
      amount === 0n ||
      amount >= effect.amount ||
      (effect.kind === 'allowance' && isUnlimited(amount))
    )
      throw invalidParams('amount', 'must be above 0 and lower than the amount asked for.')

    if (!isTransaction(step.payload)) {
      const error = new WalletError(
        'MODIFIED',
        `The owner would accept up to ${formatAmount(amount, effect.asset)}. Ask again for that amount, within ${formatDuration(preapprovals.lifetime())} of their answer.`,
        { acceptableAmount: toDecimal(amount, decimals), acceptableUnits: amount.toString() },
      )
      await queue.refuse(
        ({ id }) => id === review.id,
        'request_modified',
        error,
        (ended) => {
          if (ended.length > 0)
            preapprovals.grant(review, clock(), { lowerAmount: amount, isOutsideBudget })
        },
      )
      return
    }
    const chain = chainAt(review)
    const lowered = await chain.lower?.({ payload: step.payload, fee: step.intent.fee }, amount)
    if (!lowered) throw invalidParams('amount', 'cannot be changed in this request.')
    const { payload } = lowered
    const intent = await chain.decode(lowered, review.site?.origin)
    const memo = review.subject.memo && { ...review.subject.memo, lowered: true }
    const order = { ...orderOf(review), memo, steps: [{ payload, intent }] }
    await carryOut(order, { review, isModified: true, isOutsideBudget })
  }

  return {
    approve,
    approveOutsideBudget,
    modify,
    refresh: createRefresh(deps),
  }
}
