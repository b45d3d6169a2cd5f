import { MINUTE } from '@/lib/base/time/duration'
import { isRecent } from '@/lib/base/time/recent'
import type { Agent } from '@/lib/core/agents/agent'
import type { Budget } from '@/lib/core/policy/budget'
import { type BudgetsDeps, budgetsOf } from '@/lib/features/books/budgets'

/** Spending also leaves a window as time passes. */
const KEPT_FOR = MINUTE

/**
 * Keeps each agent's budgets until it, or an agent above it, changes or is charged. Clear it when
 * anything else that they depend on changes, such as a token or a price.
 */
export function createBudgetCache(deps: BudgetsDeps) {
  const { accounts, ledger, clock } = deps
  const kept = new Map<string, { sources: unknown[]; at: number; budgets: Budget[] }>()

  async function of(agent: Agent): Promise<Budget[]> {
    // Stored rows are replaced and never mutated, so identity tells whether one has changed.
    const sources = accounts
      .lineage(agent.id)
      .flatMap((each) => [each, ledger.totals.pools(each.id)])
    const [last, at] = [kept.get(agent.id), clock()]
    const isSame = sources.every((source, index) => source === last?.sources[index])
    if (last && isSame && isRecent(last.at, KEPT_FOR, at)) return last.budgets
    const budgets = await budgetsOf(deps, agent)
    kept.set(agent.id, { sources, at, budgets })
    return budgets
  }

  return { of, clear: () => kept.clear() }
}
