/** The most that an agent can sign away in 24 hours with nobody's approval. */
import { formatAmount, toUnits } from '@/lib/base/asset/amount'
import { max, min } from '@/lib/base/asset/bounds'
import type { Limits } from './budget'
import type { PolicyTerms } from './complete'
import { hasOwnBudget } from './policy'

/** A limit is written with at most this many decimals, whatever its asset. */
export const LIMIT_DECIMALS = 18

/** More than any sum of limits, so that `min` and `max` need no special case. */
export const UNLIMITED = 10n ** 100n

export const unitsOf = (limit: string | number | undefined): bigint =>
  limit === undefined ? UNLIMITED : toUnits(String(limit), LIMIT_DECIMALS)

/** In a sentence, "USD" is too easily read as "USDC". */
export const DOLLAR_WORD = 'dollars'

export function formatUnits(units: bigint, symbol: string): string {
  const isOneDollar = symbol === DOLLAR_WORD && units === unitsOf(1)
  return isOneDollar ? '1 dollar' : formatAmount(units, { symbol, decimals: LIMIT_DECIMALS })
}

export const formatLimit = (limit: string | number, symbol: string) =>
  formatUnits(unitsOf(limit), symbol)

/**
 * For limits that count the same spending, of which any one is enough. When a month turns, the
 * policy with a monthly limit can add that to whatever was spent before midnight. `turns` is how
 * many times that can happen in the day: once for each time zone.
 */
function mostUnder(rivals: readonly Limits[], turns: number): bigint {
  const before = turns > 0 ? mostUnder(rivals, turns - 1) : 0n
  return rivals
    .map(({ conditions: { maxAmountPerDay, maxAmountPerWeek, maxAmountPerMonth } }) =>
      min(
        min(unitsOf(maxAmountPerDay), unitsOf(maxAmountPerWeek)),
        before + unitsOf(maxAmountPerMonth),
      ),
    )
    .reduce(max, 0n)
}

function dailyMost(rivals: readonly Limits[], atMonthEnd: boolean): bigint {
  const monthly = rivals.filter(({ conditions }) => conditions.maxAmountPerMonth !== undefined)
  const zones = new Set(monthly.map(({ extensions }) => extensions.timeZone))
  return mostUnder(rivals, atMonthEnd ? zones.size : 0)
}

/**
 * One agent's policies that can pay in a unit, and its totals that bound all of that. Shared
 * policies are rivals if `counted` is the same for them.
 */
export type Level = {
  policies: readonly PolicyTerms[]
  totals: readonly Limits[]
  counted(policy: PolicyTerms): string
}

/** `height` is that of the agent whose limit binds: 0 for the one that pays, 1 for its parent. */
export type Ceiling = { amount: bigint; height: number; isTotal: boolean }

export function worstDay(lineage: readonly Level[], atMonthEnd: boolean): Ceiling {
  const ceilings = lineage.flatMap(({ policies, totals, counted }, height) => {
    const paying = policies.filter(({ conditions }) => unitsOf(conditions.maxAmountPerTx) > 0n)
    const budgets = [
      ...Map.groupBy(
        paying.filter((policy) => !hasOwnBudget(policy)),
        counted,
      ).values(),
      ...paying.filter(hasOwnBudget).map((policy) => [policy]),
    ]
    const sum = budgets.reduce((all, rivals) => all + dailyMost(rivals, atMonthEnd), 0n)
    return [
      { amount: min(sum, UNLIMITED), height, isTotal: false },
      ...totals.map((total) => ({ amount: dailyMost([total], atMonthEnd), height, isTotal: true })),
    ]
  })
  return ceilings.reduce((least, each) => (each.amount < least.amount ? each : least))
}
