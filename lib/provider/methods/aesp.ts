import { toDecimal } from '@/lib/asset/amount'
import { OWNER } from '@/lib/identity/agent'
import type { Budget } from '@/lib/policy/budget'
import { SECOND } from '@/lib/time/duration'
import { budgetsOf } from '@/lib/wallet/budgets'
import { type Method, siteOf } from '../method'

function inWholeUnits({
  policyId,
  assetName,
  asset: { decimals },
  perTransaction,
  windows,
}: Budget) {
  const whole = (units: bigint) => toDecimal(units, decimals)
  return {
    policyId,
    asset: assetName,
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

export const aespMethods: Record<string, Method> = {
  async aesp_getBudget(invocation) {
    const { wallet } = invocation
    const { accountId, chainId } = siteOf(invocation)
    const { address } = wallet.accounts.get(accountId)
    const frozen = wallet.freezes.causeOf(accountId) !== undefined
    if (accountId === OWNER) return { agentId: null, address, frozen, budgets: [] }
    // Fresh figures if the node is quick, and figures on the safe side if it is not.
    await Promise.race([
      wallet.follower.catchUp(accountId, chainId),
      new Promise((resolve) => setTimeout(resolve, SECOND)),
    ])
    const budgets = await budgetsOf(wallet, wallet.accounts.agent(accountId))
    return { agentId: accountId, address, frozen, budgets: budgets.map(inWholeUnits) }
  },
}
