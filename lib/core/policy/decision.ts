import type { WindowName } from './budget'

export type Rule =
  // The protocol's eight checks, in order. The last has three windows.
  | 'maxAmountPerTx'
  | 'timeWindow'
  | 'allowListAddresses'
  | 'allowListChains'
  | 'allowListMethods'
  | 'requireReviewBeforeFirstPay'
  | 'minBalanceAfter'
  | 'maxAmountPerDay'
  | 'maxAmountPerWeek'
  | 'maxAmountPerMonth'
  // Ours.
  | 'maxAuthorizationSeconds'
  | 'allowDealsWithoutArbitrator'
  | 'maxSlippage'
  | 'swapAssets'
  | 'scope'
  | 'expiresAt'
  | 'noPolicy'
  | 'noPrice'
  | 'blockList'
  | 'feePerTransaction'
  | 'feePerDay'
  | 'sponsoredFees'
  | 'maxPaymentsPerMinute'
  | 'alwaysReviewed'
  | 'ownerAccount'

/** One reason why a request cannot be signed without the owner. */
export type Finding = {
  rule: Rule
  message: string
  policyId?: string
  /** Set when the rule is that of an agent above the one that asks. */
  agentId?: string
  /** For a signature that lasts too long: the longest that this policy allows. */
  allowedSeconds?: number
  /** For a budget: which limit ran out, so that the gate can say when the request would fit. */
  budget?: { pool: string; window: WindowName; limit: string; timeZone: string }
}

/**
 * The policy that each effect is charged to, or null for none. There is one row for the agent that
 * asks, then one for each agent above it.
 */
export type ChargedTo = (string | null)[][]

/** `findings` is never empty, and begins with the rule that decided. */
export type Decision =
  | { verdict: 'allow'; policyIds: string[]; chargedTo: ChargedTo }
  | { verdict: 'deny'; findings: Finding[] }
  | {
      verdict: 'review'
      findings: Finding[]
      /** If it is approved. Absent where no policy was asked. */
      chargedTo?: ChargedTo
      /** Every policy that has a say would have the agent's parent asked, not the owner. */
      asksParent?: true
      /** The lowest agent above that may approve it. */
      approverId?: string
    }

/** Whether it is about a cap on network fees, and not about what is paid. */
export const isAboutFee = ({ rule }: Pick<Finding, 'rule'>) =>
  rule === 'feePerTransaction' || rule === 'feePerDay' || rule === 'sponsoredFees'
