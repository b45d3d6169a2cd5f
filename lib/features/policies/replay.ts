/** Judges an agent's recent requests again under other policies. Nothing is stored. */

import type { Intent } from '@/lib/chains/effects/effect'
import type { Agent } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import type { Entry } from '@/lib/core/ledger/entry'
import { paymentsPool, sharesOf, uncappedPool } from '@/lib/core/ledger/shares'
import { totalsOf } from '@/lib/core/policy/budget'
import { decide, policiesPaidBy } from '@/lib/core/policy/decide'
import type { Decision, Rule } from '@/lib/core/policy/decision'
import type { Policy } from '@/lib/core/policy/policy'
import { totalsNeeded } from '@/lib/core/policy/standing'
import { assetsIn } from '@/lib/core/prices/needed'
import { wholeIntent } from '@/lib/core/review/review'

type ReplayDeps = Pick<Core, 'accounts' | 'ledger'>

export const REPLAYED_ENTRIES = 100

/** A balance that no minimum stands in the way of. */
const AMPLE = 2n ** 512n

export type Replayed = { id: number; at: number; intent: Intent; before: Decision; after: Decision }

/**
 * The agent's requests among the newest entries, newest first, each decided under its present
 * policies and under `policies`. The totals are wound back by taking out one entry after another,
 * so an earlier request counts for what came of it: a permission that expired counts for nothing.
 */
export async function replay(
  deps: ReplayDeps,
  agent: Agent,
  policies: readonly Policy[],
): Promise<Replayed[]> {
  const { totals } = deps.ledger
  const pools = { ...totals.pools(agent.id) }
  const requests = requestsIn(await recentEntries(deps, agent))
  const totalOf = (pool: string) => pools[pool] ?? { held: 0n, spent: 0n, lastSpendAt: 0 }
  const sumOf = (pool: string) => totalOf(pool).held + totalOf(pool).spent
  const both = [...agent.policies, ...policies]
  const replayed: Replayed[] = []

  // A new policy has no payments on record, though one of these requests would have been its first.
  const firstPaid = new Map<string, number>()
  for (const { first, intent } of requests.filter((each) => isOwn(each.first, agent)))
    if (first.status !== 'refused')
      for (const id of policiesPaidBy(intent, both)) firstPaid.set(id, first.id)

  for (const { first, entries, intent } of requests) {
    for (const { accountId, pool, held, spent } of entries.flatMap(sharesOf))
      if (accountId === agent.id && pools[pool]) {
        const total = totalOf(pool)
        pools[pool] = { ...total, held: total.held - held, spent: total.spent - spent }
      }
    if (!isOwn(first, agent)) continue

    const { id, at, findings } = first
    const windows = totalsNeeded(intent, [...both, ...totalsOf(agent.guards)], at)
    const { used } = await totals.reading(agent.id, windows, { pools, now: at })
    // The past balance and pace are not kept, only whether they stopped the request.
    const stoppedBy = (rule: Rule) => findings.some((finding) => finding.rule === rule)
    const standing = {
      guards: agent.guards,
      expiresAt: agent.expiresAt,
      used,
      hasPaid: (policyId: string) =>
        sumOf(paymentsPool(policyId)) > 0n || (firstPaid.get(policyId) ?? id) < id,
      spendable: () => (stoppedBy('minBalanceAfter') ? 0n : AMPLE),
      hasUncapped: sumOf(uncappedPool(intent.chain)) > 0n,
      paymentsInLastMinute: stoppedBy('maxPaymentsPerMinute') ? Infinity : 0,
    }
    // A request that needed no price may have none on record.
    const priced = {
      ...intent,
      prices: { ...deps.ledger.market.quotes(assetsIn(intent)), ...intent.prices },
    }
    const before = decide(priced, { ...standing, policies: agent.policies }, at)
    const after = decide(priced, { ...standing, policies }, at)
    replayed.push({ id, at, intent, before, after })
  }
  return replayed
}

/** What the owner sends from the wallet's screens is put to no policy. */
function isOwn({ accountId, origin, purpose }: Entry, agent: Agent): boolean {
  return accountId === agent.id && origin !== undefined && purpose === undefined
}

/** Newest first. Those of the agents below it are among them, since they draw on its budgets. */
async function recentEntries({ accounts, ledger }: ReplayDeps, agent: Agent): Promise<Entry[]> {
  let newest: Entry[] = []
  for (const { id } of accounts.subtree(agent.id)) {
    const floor = newest[REPLAYED_ENTRIES - 1]?.id ?? 0
    const own: Entry[] = []
    for await (const entry of ledger.newestFirst(id))
      if (entry.id < floor || own.push(entry) >= REPLAYED_ENTRIES) break
    newest = [...newest, ...own].sort((a, b) => b.id - a.id).slice(0, REPLAYED_ENTRIES)
  }
  return newest
}

/** A batch has an entry for each call, and was judged as one request. */
function requestsIn(newestFirst: readonly Entry[]) {
  // What a freeze, the lock or a lack of funds stopped was never put to the policies.
  const judged = newestFirst.filter(({ status, findings }) => status !== 'refused' || findings[0])
  return [...Map.groupBy(judged, ({ key }) => key).values()].flatMap((batch) => {
    const entries = batch.toReversed()
    const [first] = entries
    return first ? { first, entries, intent: wholeIntent(entries) } : []
  })
}
