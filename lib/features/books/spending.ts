/** An agent's spending over time. It reads one running total per step, whatever the history. */

import { toUnits } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { max, min } from '@/lib/base/asset/bounds'
import { dayStart } from '@/lib/base/time/day'
import { DAY, HOUR, WEEK } from '@/lib/base/time/duration'
import { monthAround } from '@/lib/base/time/zone'
import type { Agent } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import { assetPoolsIn, outsidePool } from '@/lib/core/ledger/parts'
import {
  type Budget,
  type Limits,
  rollingStart,
  spanOf,
  totalsOf,
  windows,
} from '@/lib/core/policy/budget'
import { covers } from '@/lib/core/policy/demand'
import { inForce } from '@/lib/core/policy/overlap'
import { hasOwnBudget, type Policy } from '@/lib/core/policy/policy'
import { dollarPool, dollars } from '@/lib/core/policy/unit'
import { measureOf } from './budgets'

type SpendingDeps = Pick<Core, 'registry' | 'ledger' | 'profile' | 'clock'>

const DAYS_SHOWN = 30

/** A budget window, or `daily` for the last 30 calendar days, each against the daily limit. */
export type Span = Budget['windows'][number]['window'] | 'daily'

export type Spending = {
  pool: string
  asset: Budget['asset']
  timeZone: string
  /** The most that its policies allow together. Absent if that has no limit in this span. */
  limit: bigint | undefined
  /** Oldest first. Each lasts until the next, and the last until now. */
  steps: { start: number; spent: bigint }[]
  /** Signed and not yet settled, or reserved for a grant. It counts in every window. */
  held: bigint
  /** The part of `held` that is kept for periodic grants, if there is any. */
  reserved?: bigint
  /** What the owner approved as outside the budget in this span. It is in no step. */
  outside: bigint
  /** False if no policy in force covers the asset, so that this is only history. */
  hasPolicy: boolean
}

/** One series for each asset, or set of them in dollars, that a policy in force covers, and for each asset spent in this span. */
export async function spendingOf(
  deps: SpendingDeps,
  agent: Agent,
  span: Span,
): Promise<Spending[]> {
  const { ledger, profile, clock } = deps
  const now = clock()
  const policies = inForce(agent, now)
  const spent = assetPoolsIn(ledger.totals.pools(agent.id)).flatMap((pool) => {
    const { symbol = '', money, decimals } = assetIn(deps, pool) ?? {}
    return money && decimals !== undefined ? { pool, asset: { symbol, money, decimals } } : []
  })
  // All that was spent is also given in dollars, unless it is only USDC.
  const inDollars = spent
    .filter(({ pool, asset: { money } }) => pool !== `${money}:USDC`)
    .map(({ asset: { money } }) => ({ pool: dollarPool(money), asset: dollars(money) }))
  const measures = [
    ...inDollars,
    ...policies.flatMap((policy) => measureOf(deps, policy) ?? []),
    ...spent,
  ]

  const series: Spending[] = []
  for (const [pool, asset] of new Map(measures.map((each) => [each.pool, each.asset]))) {
    const isOfPool = (limits: Limits) => measureOf(deps, limits)?.pool === pool
    const covering = policies.filter(isOfPool)
    const timeZone = covering[0]?.extensions.timeZone ?? profile.settings().timeZone
    const starts = startsOf(span, now, timeZone)
    const [first = now] = starts
    const current = (span === 'daily' && starts.at(-1)) || first
    const used = await ledger.totals.usage(agent.id, [
      ...[...starts, Infinity].map((start) => ({ pool, start })),
      { pool: outsidePool(pool), start: first },
    ])
    const held = used(pool, Infinity)
    const length = spanOf(span === 'daily' ? 'day' : span)
    const reserved = used(pool, current, undefined, length) - used(pool, current)
    const outside = used(outsidePool(pool), first)
    const isNamed = covering.length > 0
    if (!isNamed && used(pool, first) + outside + reserved === 0n) continue

    const steps = starts.map((start, index) => ({
      start,
      spent: used(pool, start) - used(pool, starts[index + 1] ?? Infinity),
    }))
    const limit = isNamed
      ? jointLimit(covering, totalsOf(agent.guards).filter(isOfPool), span, asset.decimals)
      : undefined
    series.push({
      pool,
      asset,
      timeZone,
      limit,
      steps,
      held: held + reserved,
      ...(reserved > 0n && { reserved }),
      outside,
      hasPolicy: isNamed || isCoveredInDollars(deps, policies, pool),
    })
  }
  return series
}

function isCoveredInDollars(deps: SpendingDeps, policies: readonly Policy[], pool: string) {
  const asset = assetIn(deps, pool)
  const prices = asset && deps.ledger.market.quotes([asset])
  return policies.some((policy) => asset && covers(policy, asset, prices))
}

/** The way back from `poolOf`. */
function assetIn({ registry }: SpendingDeps, pool: string): Asset | undefined {
  const [, money, name = ''] = /^(real|play):(.+)$/.exec(pool) ?? []
  if (money === 'real' || money === 'play') return registry.named(name, money)
  return registry.named(pool, 'real') ?? registry.named(pool, 'play')
}

/** The highest of the shared limits plus each budget of its own, and no more than the total. */
function jointLimit(
  policies: readonly Policy[],
  totals: readonly Limits[],
  span: Span,
  decimals: number,
) {
  const wanted = windows.filter(({ window }) => window === (span === 'daily' ? 'day' : span))
  const limitsIn = (some: readonly Limits[]) =>
    some
      .flatMap(({ conditions }) => wanted.flatMap(({ condition }) => conditions[condition] ?? []))
      .map((limit) => toUnits(String(limit), decimals))
  const shared = limitsIn(policies.filter((policy) => !hasOwnBudget(policy)))
  const own = limitsIn(policies.filter(hasOwnBudget))
  const caps = limitsIn(totals)
  if (shared.length + own.length === policies.length)
    caps.push(own.reduce((sum, each) => sum + each, shared.reduce(max, 0n)))
  return caps.length > 0 ? caps.reduce(min) : undefined
}

function startsOf(span: Span, now: number, timeZone: string): number[] {
  const rolling = (length: number, step: number) =>
    Array.from({ length: length / step }, (_, index) => rollingStart(length, now) + index * step)
  if (span === 'day') return rolling(DAY, HOUR)
  if (span === 'week') return rolling(WEEK, DAY)
  const first = span === 'month' ? monthAround(now, timeZone).start : -Infinity
  const starts: number[] = []
  for (let at = now; at >= first && (span === 'month' || starts.length < DAYS_SHOWN); ) {
    const start = dayStart(at, timeZone)
    starts.unshift(start)
    at = start - 1
  }
  return starts
}
