/** What the owner must show: that they are here, or for `biometric`, a fresh proof. */
export type Tier = 'review' | 'biometric'

const tiers = {
  // The protocol's eight.
  budget_increase: 'biometric',
  scope_escalation: 'biometric',
  addr_remove_all: 'biometric',
  addr_add: 'review',
  time_window_remove: 'review',
  min_balance_lower: 'review',
  first_pay_disable: 'review',
  expiration_extend: 'review',
  // Ours.
  policy_add: 'biometric',
  budget_separate: 'biometric',
  asset_change: 'biometric',
  asset_add: 'biometric',
  asset_uncount: 'biometric',
  total_asset_remove: 'biometric',
  swap_add: 'biometric',
  slippage_increase: 'biometric',
  chain_remove_all: 'biometric',
  method_remove_all: 'biometric',
  unreadable_call_add: 'biometric',
  parent_approval: 'biometric',
  atomic_batches: 'biometric',
  vault_add: 'review',
  chain_add: 'review',
  method_add: 'review',
  time_window_extend: 'review',
  time_zone_change: 'review',
  authorization_extend: 'review',
  arbitrator_waive: 'review',
  block_list_remove: 'review',
  rejection_limit_raise: 'review',
} as const satisfies Record<string, Tier>

export type Change = keyof typeof tiers

/** One way in which a change can let through a request that was stopped before. */
export type Widening = { change: Change; tier: Tier; message: string; policyId?: string }

export function widening(change: Change, message: string): Widening {
  return { change, tier: tiers[change], message }
}

/** The highest tier among them. A change that only narrows has none. */
export function tierFor(widenings: readonly Widening[]): Tier | undefined {
  if (widenings.length === 0) return undefined
  return widenings.some(({ tier }) => tier === 'biometric') ? 'biometric' : 'review'
}
