/** What a call is told when it starts nothing, and is answered with an earlier request. */
import { type Receipt, replayNotice } from '@/lib/api/provider/payments'
import type { Entry } from '@/lib/core/ledger/entry'
import type { SigningReview } from '@/lib/core/review/review'

export type Repeat = 'replay' | 'duplicate'

type Earlier = { review: SigningReview } | { entry: Pick<Entry, 'at' | 'memo'> }

const dateOf = (found: Earlier) =>
  new Date('review' in found ? found.review.createdAt : found.entry.at).toISOString()

const reasonOf = (found: Earlier) =>
  ('review' in found ? found.review.subject : found.entry).memo?.reason

/** How a duplicate's notice begins. */
export const NOT_REPEATED = {
  payment: 'NOT PAID AGAIN: a payment of this amount to this payee',
  plan: 'NOT SENT AGAIN: the same request',
}

export function duplicateNotice(earlier: Earlier, opening = NOT_REPEATED.payment): string {
  const state = 'review' in earlier ? 'already waits for the owner, since' : 'was already made on'
  return `${opening} ${state} ${dateOf(earlier)}, for ${JSON.stringify(reasonOf(earlier))}. Only if this is for something else, or a second one is wanted, ask with again: true.`
}

export function asRepeat(
  repeat: Repeat,
  earlier: Earlier,
  receipt: Receipt,
  opening?: string,
): Receipt {
  const requestedAt = dateOf(earlier)
  const notice =
    repeat === 'replay'
      ? replayNotice(requestedAt, reasonOf(earlier))
      : `${duplicateNotice(earlier, opening)} This is the receipt of the first.`
  const message = [notice, receipt.message].filter(Boolean).join(' ')
  return { [repeat]: true, requestedAt, ...receipt, message }
}
