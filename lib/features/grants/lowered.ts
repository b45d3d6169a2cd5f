/**
 * Holds live grants against a limit that has just been lowered, with all that its window already
 * counts. Only then: a payment that the owner approves over a budget ends no grant.
 */
import type { Agent } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import { countedBy, limitedWindows, totalsOf } from '@/lib/core/policy/budget'
import { covers } from '@/lib/core/policy/demand'
import { unitOf } from '@/lib/core/policy/unit'
import { chargedPolicy, type LiveGrant } from './live'

type LoweredDeps = Pick<Core, 'accounts' | 'ledger'>

/** The limits that grants count against, by name, each in its smallest unit. */
export type KnownLimits = Record<string, bigint>

function windowsOf({ ledger }: LoweredDeps, agent: Agent, live: LiveGrant) {
  const { asset } = live.effect
  const ofPolicies = agent.policies
    .map((limits) => ({ limits, id: limits.id, counts: countedBy(limits, agent.policies) }))
    .filter(({ counts }) => counts(chargedPolicy(live, agent.id)))
  const totals = totalsOf(agent.guards).map((limits) => ({ limits, id: '', counts: undefined }))
  return [...ofPolicies, ...totals]
    .filter(({ limits }) => covers(limits, asset, ledger.market.quotes([asset])))
    .flatMap(({ limits, id, counts }) => {
      const { pool, read } = unitOf(limits, asset)
      return limitedWindows(limits, ledger.time.proven(asset.money)).map((window) => ({
        ...{ live, agentId: agent.id, pool, counts, start: window.start, span: window.span },
        name: `${agent.id} ${pool} ${window.window} ${id}`,
        limit: read(window.limit),
      }))
    })
}

/** The limits as they are now, and the grants that one which is new or lower has no room for. */
export async function sinceLimits(
  deps: LoweredDeps,
  grants: readonly LiveGrant[],
  before: KnownLimits | undefined,
) {
  const windows = grants.flatMap((live) =>
    deps.accounts.lineage(live.entry.accountId).flatMap((agent) => windowsOf(deps, agent, live)),
  )
  const crowded: LiveGrant[] = []
  for (const { live, agentId, name, limit, pool, start, counts, span } of windows) {
    const former = before?.[name]
    if (!before || (former !== undefined && limit >= former)) continue
    const used = await deps.ledger.totals.usage(agentId, [{ pool, start }])
    if (used(pool, start, counts, span) > limit) crowded.push(live)
  }
  const limits: KnownLimits = Object.fromEntries(windows.map(({ name, limit }) => [name, limit]))
  return { limits, crowded }
}
