import type { EffectOf } from '@/lib/chains/effects/effect'
import { scheduleOf } from '@/lib/chains/effects/kinds/grants'
import { timesWithin } from '@/lib/chains/effects/schedule'
import type { Grant } from '@/lib/chains/evm/delegation/grant'
import type { ChainId } from '@/lib/chains/network'
import type { Agent } from '@/lib/core/agents/agent'
import type { Entry } from '@/lib/core/ledger/entry'
import type { Ledger } from '@/lib/core/ledger/ledger'
import { type LivePermission, standingIn } from '@/lib/core/ledger/standing'
import { countedBy } from '@/lib/core/policy/budget'

export type LiveGrant = LivePermission & { effect: EffectOf<'grant'>; grant: Grant }

/** Undefined unless the entry is a grant that the chain has not shown to be over. */
export function liveGrantIn(entry: Entry | undefined): LiveGrant | undefined {
  const [standing] = entry?.status === 'live' ? standingIn(entry) : []
  if (standing?.effect.kind !== 'grant') return undefined
  return { ...standing, effect: standing.effect, grant: standing.effect.permission.grant }
}

/** The most that it can pay within any `span`. A one-time grant counts for what is left of it. */
export const mostWithin = ({ effect, hold }: LiveGrant, span: number) =>
  effect.period ? effect.amount * timesWithin(scheduleOf(effect), span) : hold.held

/** The policy that it counts in, of its own agent or of one above. */
export const chargedPolicy = ({ entry }: LiveGrant, agentId: string) =>
  entry.chargedTo?.[entry.payers.indexOf(agentId)]?.[0] ?? undefined

/** Those of an agent's policies whose budgets count it. */
export const policiesOver = (live: LiveGrant, { id, policies }: Agent) =>
  policies.filter((policy) => countedBy(policy, policies)(chargedPolicy(live, id)))

/** Oldest first within each account. A `chainId` needs an `accountId`. */
export async function liveGrants(ledger: Ledger, accountId?: string, chainId?: ChainId) {
  const open = await ledger.open('allowance', accountId, chainId)
  return open.flatMap((entry) => liveGrantIn(entry) ?? [])
}
