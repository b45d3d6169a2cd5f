import { type BudgetReport, getBudgetSchema } from '@/lib/api/provider/payments'
import { toDecimal } from '@/lib/base/asset/amount'
import { OWNER } from '@/lib/core/agents/agent'
import type { Budget } from '@/lib/core/policy/budget'
import { budgetsOf } from '@/lib/features/books/budgets'
import { type Methods, method, siteOf, sole } from '../method'
import { subjectOf } from '../subject'
import { type BudgetUses, freshenBudgets } from '../waiting'

type Uses = BudgetUses | 'freezes'

function inWholeUnits({
  policyId,
  name,
  isOwn,
  limitedBy,
  assetName,
  assets,
  asset: { decimals },
  perTransaction,
  windows,
}: Budget) {
  const whole = (units: bigint) => toDecimal(units, decimals)
  return {
    policyId,
    ...(name !== undefined && { name }),
    ...(isOwn && { budget: 'own' }),
    ...(limitedBy && { limitedBy }),
    asset: assetName,
    ...(assets && { assets }),
    decimals,
    ...(perTransaction !== undefined && { perTransaction: whole(perTransaction) }),
    windows: windows.map(({ window, limit, used, remaining }) => ({
      window,
      limit: whole(limit),
      used: whole(used),
      remaining: whole(remaining),
    })),
  }
}

export const aespMethods: Methods<Uses> = {
  aesp_getBudget: method(
    sole(getBudgetSchema),
    async (invocation, [{ agent }]): Promise<BudgetReport> => {
      const { wallet } = invocation
      const accountId = subjectOf(invocation, agent)
      const { address } = wallet.accounts.get(accountId)
      const frozen = wallet.freezes.causeOf(accountId) !== undefined
      if (accountId === OWNER) return { agentId: null, address, frozen, budgets: [] }
      await freshenBudgets(wallet, accountId, siteOf(invocation).chainId)
      const budgets = await budgetsOf(wallet, wallet.accounts.agent(accountId))
      const isOwn = accountId === siteOf(invocation).accountId
      const shared = isOwn ? wallet.accounts.contacts.sharedWith(accountId) : []
      const contacts = shared.length > 0 && { contacts: shared.map(({ name }) => name).sort() }
      return {
        agentId: accountId,
        address,
        frozen,
        ...contacts,
        budgets: budgets.map(inWholeUnits),
      }
    },
  ),
}
