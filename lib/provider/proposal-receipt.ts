/**
 * Where a proposed policy stands. Nothing is stored for this: the id is a hash of the terms, which
 * are either in the queue, or among the agent's policies, or nowhere.
 */
import { sha256, stringToBytes } from 'viem'
import { codeOf, toFailure, WalletError } from '@/lib/errors/wallet-error'
import type { Terms } from '@/lib/policy/complete'
import { isProposal, type Review } from '@/lib/review/review'
import { contentOf } from '@/lib/wallet/proposals'
import type { Receipt } from './api'
import { type Invocation, siteOf } from './method'
import { waitAtMost } from './waiting'

const PREFIX = 'policy-'
const summary = 'A proposed policy.'

export const isProposalId = (requestId: string) => requestId.startsWith(PREFIX)

/** `policyId` names the policy that the terms replace. */
export function proposalId(terms: Terms, policyId: string | undefined): string {
  return PREFIX + sha256(stringToBytes(JSON.stringify([policyId, contentOf(terms)]))).slice(2, 34)
}

const goesBy = (requestId: string, terms: Terms) =>
  [terms.id, undefined].some((policyId) => proposalId(terms, policyId) === requestId)

const waitsAs = (accountId: string, requestId: string) => (review: Review) =>
  isProposal(review) && review.accountId === accountId && goesBy(requestId, review.subject.proposed)

function refused(requestId: string, error: unknown): Receipt {
  const failure = toFailure(error)
  const { reason, message } = failure
  return {
    requestId,
    summary,
    status: 'refused',
    message,
    error: { ...failure, code: codeOf(reason) },
  }
}

function receiptNow(invocation: Invocation, requestId: string): Receipt {
  const { queue, accounts } = invocation.wallet
  const { accountId } = siteOf(invocation)
  const policies = accounts.lineage(accountId)[0]?.policies ?? []
  const adopted = policies.find((policy) => goesBy(requestId, policy))
  if (adopted) {
    const message = `It is in force, as policy ${adopted.id}.`
    return { requestId, summary, status: 'confirmed', message }
  }
  if (queue.all().some(waitsAs(accountId, requestId))) {
    const message = 'It waits for the owner in Reins. Until then the old policies apply.'
    return { requestId, summary, status: 'pending', message }
  }
  const message =
    'This policy is not in force: it was rejected, withdrawn, left to expire or changed.'
  return refused(requestId, new WalletError('REJECTED', message))
}

/** Only a caller that is waiting when the review ends can be told exactly how it ended. */
export async function proposalReceipt(
  invocation: Invocation,
  requestId: string,
  waitSeconds = 0,
): Promise<Receipt> {
  const { queue } = invocation.wallet
  const review = queue.all().find(waitsAs(siteOf(invocation).accountId, requestId))
  try {
    if (review && waitSeconds > 0) {
      const outcome = queue.outcome(review)
      await waitAtMost(waitSeconds, outcome)
      // It throws if the review was refused, and otherwise passes at once.
      await Promise.race([outcome, undefined])
    }
  } catch (error) {
    return refused(requestId, error)
  }
  return receiptNow(invocation, requestId)
}

export async function cancelProposal(invocation: Invocation, requestId: string): Promise<Receipt> {
  const which = waitsAs(siteOf(invocation).accountId, requestId)
  const error = new WalletError('REVIEW_CANCELLED', 'The agent withdrew this proposal.')
  const ended = await invocation.wallet.queue.refuse(which, 'request_cancelled', error)
  return ended.length > 0 ? refused(requestId, error) : receiptNow(invocation, requestId)
}
