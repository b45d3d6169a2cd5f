import type { Agent } from '@/lib/identity/agent'
import { type Budget, budgetOf, limitedWindows, poolOf } from '@/lib/policy/budget'
import { hasExpired } from '@/lib/policy/policy'
import type { Wallet } from './wallet'

/** An agent's budgets as they stand: one for each policy in force whose asset the wallet knows. */
export async function budgetsOf(
  { registry, ledger, clock }: Wallet,
  agent: Agent,
): Promise<Budget[]> {
  const now = clock()
  const budgets: Budget[] = []
  for (const policy of agent.policies) {
    const asset = registry.named(policy.extensions.asset, policy.extensions.money)
    if (asset?.decimals === undefined || hasExpired(policy, now)) continue
    const windows = limitedWindows(policy, now).map(({ start }) => ({ pool: poolOf(asset), start }))
    const used = await ledger.totals.usage(agent.id, windows)
    budgets.push(budgetOf(policy, { ...asset, decimals: asset.decimals }, used, now))
  }
  return budgets
}
