import { toDecimal } from '@/lib/base/asset/amount'
import { min } from '@/lib/base/asset/bounds'
import { isAtPar } from '@/lib/base/asset/worth'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import { DAY, HOUR, SECOND, WEEK } from '@/lib/base/time/duration'
import { timesWithin } from '@/lib/chains/effects/schedule'
import type { EvmNetwork } from '@/lib/chains/network'
import type { Agent } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import { spanOf } from '@/lib/core/policy/budget'
import { covers } from '@/lib/core/policy/demand'
import { isInDollars, unitOf } from '@/lib/core/policy/unit'
import { budgetsOf } from '../books/budgets'

type DraftDeps = Pick<Core, 'accounts' | 'registry' | 'ledger' | 'prices' | 'clock'>

/** `amount` is in whole units, and empty if the policy sets no limit. */
export type GrantDraft = {
  assetId: string
  amount: string
  periodSeconds: number
  seconds: number
  payees: string[]
}

/** The largest daily grant, for up to a week, that one of the agent's policies has room for. */
export async function draftGrant(
  deps: DraftDeps,
  agent: Agent,
  policyId: string,
  network: EvmNetwork,
): Promise<GrantDraft> {
  const policy = agent.policies.find(({ id }) => id === policyId)
  const budget = (await budgetsOf(deps, agent)).find((each) => each.policyId === policyId)
  if (!policy || !budget) throw new WalletError('NOT_FOUND', 'This policy is not in force.')
  const covered = deps.registry
    .assets(network)
    .filter((each) => covers(policy, each, deps.ledger.market.quotes([each])))
  const asset = covered.find(isAtPar) ?? covered[0]
  if (!asset) throw invalidParams('chainId', `${network.name} does not have this policy’s asset.`)

  const ends = [
    policy.expiresAt ? Date.parse(policy.expiresAt) : Infinity,
    ...deps.accounts.lineage(agent.id).map(({ expiresAt = Infinity }) => expiresAt),
  ]
  // The hour is for the owner to fill in the form.
  const length = Math.max(Math.min(WEEK, Math.min(...ends) - deps.clock() - HOUR), SECOND)
  const schedule = { amount: 1n, period: DAY, start: 0, end: length }
  const [first = budget.perTransaction, ...others] = [...budget.windows, budget.binding].flatMap(
    (each) => (each ? each.remaining / timesWithin(schedule, spanOf(each.window)) : []),
  )
  const prices = isInDollars(policy) ? await deps.prices.recent([asset]) : undefined
  const whole = (amount: bigint) =>
    toDecimal(unitOf(policy, asset, prices).inAsset(amount), asset.decimals ?? 0)
  return {
    assetId: asset.id,
    amount: first === undefined ? '' : whole(others.reduce(min, first)),
    periodSeconds: DAY / SECOND,
    seconds: Math.floor(length / SECOND),
    payees: (policy.conditions.allowListAddresses ?? []).filter((each) => each.startsWith('0x')),
  }
}
