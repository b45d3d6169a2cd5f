import type { ParsedInput } from '@/lib/api/owner/commands'
import { formatAmount } from '@/lib/base/asset/amount'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import { payeesOf } from '@/lib/chains/effects/effect'
import { lowered } from '@/lib/core/review/preapprovals'
import { isProposal, isSigning, wholeIntent } from '@/lib/core/review/review'
import { weighProposal } from '@/lib/features/policies/proposals'
import type { Wallet } from '@/lib/wallet'
import { sentenceOf } from '../activity'
import { warningsShown } from '../nothing-returns'
import { type Facts, named, policyChanges } from './describe-policies'

type Input = ParsedInput<'review.approve'> | ParsedInput<'review.modify'>

/** An approval that was clicked at the desk, and is of the biometric tier. */
export function describeApproval(wallet: Wallet, input: Input): { title: string; facts: Facts } {
  const { queue, accounts, registry } = wallet
  const review = queue.shown(input.reviewId, input.digest)
  if (isProposal(review)) {
    const agent = accounts.agent(review.accountId)
    const { policies } = weighProposal(wallet, agent, review.subject.proposed)
    return {
      title: 'Approve a policy that an agent proposed',
      facts: { Agent: agent.label, ...policyChanges(wallet, agent.policies, policies) },
    }
  }
  if (!isSigning(review)) throw invalidParams('reviewId', 'needs no confirmation on a phone.')

  const { site, accountId, chainId, subject } = review
  const asked = wholeIntent(subject.steps)
  const intent = 'amount' in input ? lowered(asked, input.amount) : asked
  const { effects, fee, money } = intent
  const parts = effects.length > 1 ? effects.map((each) => ({ ...intent, effects: [each] })) : []
  return {
    title: 'Approve a large request',
    facts: {
      Request: [intent, ...parts].map((each) => sentenceOf(each, subject.purpose, accounts.nameOf)),
      From: accounts.get(accountId).label,
      To: [...new Set(effects.flatMap(payeesOf))].map((payee) => named(accounts, payee)),
      Network: `${registry.network(chainId).name} (${money} money)`,
      'Network fee': fee && `At most ${formatAmount(fee.amount, fee.asset)}`,
      'Asked by': site?.origin ?? 'You, at the desk',
      Budget: input.outsideBudget ? 'It is not counted against the agent’s budget.' : undefined,
      Warnings: warningsShown(review).map(({ message }) => message),
    },
  }
}
