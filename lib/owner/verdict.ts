/** Why an entry went the way that it did, in the owner's words. */
import type { Reason } from '@/lib/base/errors/wallet-error'
import { forOwner } from '@/lib/base/text/for-owner'
import type { Entry } from '@/lib/core/ledger/entry'
import type { Rule } from '@/lib/core/policy/decision'

const rules: Record<Rule, string> = {
  maxAmountPerTx: 'Limit per payment',
  timeWindow: 'Allowed hours',
  allowListAddresses: 'Allowed payees',
  allowListChains: 'Allowed networks',
  allowListMethods: 'Allowed methods',
  requireReviewBeforeFirstPay: 'First payment',
  minBalanceAfter: 'Minimum balance',
  maxAmountPerDay: 'Daily budget',
  maxAmountPerWeek: 'Weekly budget',
  maxAmountPerMonth: 'Monthly budget',
  maxAuthorizationSeconds: 'Longest permission',
  allowDealsWithoutArbitrator: 'No arbitrator',
  maxSlippage: 'Slippage',
  swapAssets: 'Assets of a swap',
  scope: 'Outside the policy’s scope',
  expiresAt: 'Expiry',
  noPolicy: 'No policy covers it',
  noPrice: 'No price',
  blockList: 'Block list',
  feePerTransaction: 'Fee per transaction',
  feePerDay: 'Fees per day',
  sponsoredFees: 'Fees that your account pays',
  maxPaymentsPerMinute: 'Payments per minute',
  alwaysReviewed: 'Always reviewed',
  ownerAccount: 'Your own account',
}

const stops: Partial<Record<Reason, string>> = {
  AGENT_FROZEN: 'Freeze',
  WALLET_LOCKED: 'Wallet locked',
  REJECTED: 'Rejected in review',
}

const isFromWallet = ({ approvedBy, origin }: Entry) =>
  approvedBy === 'owner' && origin === undefined

const isRedemption = ({ intent }: Entry) => intent.effects[0]?.kind === 'redemption'

/** The short name of the rule that stopped an entry, or of the policy that let it through. */
export function ruleOf(entry: Entry): string {
  const { findings, failure, status, policyIds, intent } = entry
  const stop = failure && stops[failure.reason]
  const [finding] = findings
  if (entry.isOutsideBudget && status !== 'refused') return 'Outside the budget'
  if (finding) return `${rules[finding.rule]}${finding.agentId ? ' (of a parent agent)' : ''}`
  if (status === 'refused') return stop ?? 'Stopped before signing'
  if (isRedemption(entry)) return 'Under a grant'
  if (intent.sponsors) return 'An agent’s fee'
  if (isFromWallet(entry)) return 'Sent from the wallet'
  if (policyIds.length === 0) return 'Needs no policy'
  // Not by its asset, since the policy may have been one in dollars.
  return policyIds.length > 1 ? 'Within its policies' : 'Within its policy'
}

export const reasonFor = (entry: Entry) => forOwner(messageOf(entry))

function messageOf(entry: Entry): string {
  const { failure, findings, policyIds } = entry
  const [finding] = findings
  const isDenial = failure?.reason === 'POLICY_DENIED' || failure?.reason === 'RATE_LIMITED'
  if (failure)
    return finding && !isDenial ? `${finding.message} ${failure.message}` : failure.message
  if (entry.isOutsideBudget)
    return `${finding?.message ?? ''} You approved it as outside the budget.`.trim()
  if (finding) return finding.message
  if (isRedemption(entry)) return 'The holder of a grant sent this, and the chain checked it.'
  if (entry.intent.sponsors) return 'The agent lacked the coin for its fee, so your account paid.'
  if (isFromWallet(entry)) return 'You sent this from the wallet.'
  return policyIds.length > 0
    ? 'Inside the agent’s policy.'
    : 'Taking back a permission needs no policy.'
}
