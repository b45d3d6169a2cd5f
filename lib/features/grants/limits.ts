/** Holds live grants against the agents' rules as they are now. */
import type { Quotes } from '@/lib/base/asset/dollars'
import type { Agent } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import { ratesOf } from '@/lib/core/ledger/valuation'
import { limitsOf, type Used } from '@/lib/core/policy/budget'
import { decide } from '@/lib/core/policy/decide'
import type { Rule } from '@/lib/core/policy/decision'
import { covers } from '@/lib/core/policy/demand'
import { unitOf } from '@/lib/core/policy/unit'
import { type LiveGrant, liveGrants, mostWithin, policiesOver } from './live'

type LimitsDeps = Pick<Core, 'accounts' | 'ledger' | 'clock'>

/** The rules on where money may go. An approval covered only those that failed at the time. */
const REACH: Rule[] = ['noPolicy', 'allowListAddresses', 'allowListChains', 'allowListMethods']

/** Its first price. A rise since then fills a budget in dollars, and ends no grant. */
function pricesOf({ ledger }: LimitsDeps, { entry, effect: { asset }, hold }: LiveGrant): Quotes {
  const [first] = ratesOf(entry, hold)
  const kept = first && { [asset.id]: { usd: first.usd, at: entry.at } }
  return { ...ledger.market.quotes([asset]), ...kept, ...entry.intent.prices }
}

function breaks(
  deps: LimitsDeps,
  agent: Agent,
  live: LiveGrant,
  all: readonly LiveGrant[],
): boolean {
  function countIn(pool: string, other: LiveGrant, span: number): bigint {
    const { asset } = other.effect
    const unit = limitsOf(agent)
      .filter((limits) => covers(limits, asset))
      .map((limits) => unitOf(limits, asset, pricesOf(deps, other)))
      .find((each) => each.pool === pool)
    return unit?.measure([{ asset, amount: mostWithin(other, span) }]) ?? 0n
  }
  const policies = policiesOver(live, agent)
  // What the gate has paid counts only when a limit is lowered: see lowered.ts.
  const used: Used = (pool, _, counts, span = 0) =>
    all
      .filter((other) => other !== live && other.entry.payers.includes(agent.id))
      .filter(
        (other) => !counts || policiesOver(other, agent).some((each) => policies.includes(each)),
      )
      .reduce((sum, other) => sum + countIn(pool, other, span), 0n)
  const { entry, effect, hold } = live
  const remainder = effect.period ? effect : { ...effect, amount: hold.held }
  const decision = decide(
    { ...entry.intent, effects: [remainder], prices: pricesOf(deps, live) },
    {
      policies,
      guards: agent.guards,
      expiresAt: agent.expiresAt,
      used,
      hasPaid: () => true,
      spendable: () => undefined,
      hasUncapped: false,
      paymentsInLastMinute: 0,
    },
    deps.clock(),
  )
  if (decision.verdict === 'allow') return true
  // That a price is missing shows nothing against it.
  if (decision.verdict === 'deny') return decision.findings.some(({ rule }) => rule !== 'noPrice')
  const shown = entry.findings.map(({ rule }) => rule)
  return decision.findings.some(({ rule }) => REACH.includes(rule) && !shown.includes(rule))
}

/**
 * The grants of an agent, and of those below it, that now allow more than a policy or a guard does.
 * The chain knows nothing of a change of rules, so only revoking them makes it hold.
 */
export async function grantsOverLimit(deps: LimitsDeps, accountId: string): Promise<LiveGrant[]> {
  const { accounts, ledger, clock } = deps
  const now = clock()
  const all = (await liveGrants(ledger)).filter(({ effect }) => effect.validUntil > now)
  return all.filter(
    (live) =>
      live.entry.payers.includes(accountId) &&
      accounts.lineage(live.entry.accountId).some((agent) => breaks(deps, agent, live, all)),
  )
}
