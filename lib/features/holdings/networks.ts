import { type ChainId, chainName, type Network } from '@/lib/chains/network'
import { OWNER } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import { assetsOf } from '@/lib/core/policy/coverage'
import { covers } from '@/lib/core/policy/demand'
import { listsOf } from '@/lib/core/policy/lists'
import type { Policy } from '@/lib/core/policy/policy'
import type { Balances } from '@/lib/features/privacy/balances'

export type NetworksDeps = Pick<Core, 'registry' | 'ledger' | 'profile' | 'accounts'> & {
  balances: Pick<Balances, 'chainIds'>
}

/** A policy for one of these, or for every asset, says nothing of where its agent keeps them. */
const ON_MANY_NETWORKS = ['USDC', 'ETH']

/** Whether a policy can spend on a network that it singles out, by name or by its asset. */
function isMeantFor({ registry }: NetworksDeps, policy: Policy, network: Network): boolean {
  const { chains } = listsOf(policy.conditions)
  const covered = registry.assets(network).filter((asset) => covers(policy, asset))
  if (chains.size > 0) return chains.has(chainName(network.chainId)) && covered.length > 0
  const telling = assetsOf(policy.extensions)?.filter((each) => !ON_MANY_NETWORKS.includes(each))
  return covered.some(({ id, name }) => telling?.some((each) => each === id || each === name))
}

/**
 * Asking a node tells it which addresses belong together, so only these networks are read unbidden:
 * the current one, those where funds were seen or a derived address was given out, those where the
 * agents or their owner have spent, and those that the agents' policies are meant for.
 */
export function networksInUse(deps: NetworksDeps, agentIds: readonly string[]): ChainId[] {
  const { registry, ledger, profile, balances, accounts } = deps
  const pools = [OWNER, ...agentIds].flatMap((id) => Object.keys(ledger.totals.pools(id)))
  const used = new Set([
    ...[profile.settings().chainId, ...profile.usedNetworks(), ...balances.chainIds()].map(
      chainName,
    ),
    ...pools.flatMap((pool) => /^(?:outflow|uncapped):([^/]+)/.exec(pool)?.[1] ?? []),
  ])
  const asked = new Set(agentIds)
  const policies = accounts.agents().flatMap((agent) => (asked.has(agent.id) ? agent.policies : []))
  const isInUse = (network: Network) =>
    used.has(chainName(network.chainId)) ||
    policies.some((policy) => isMeantFor(deps, policy, network))
  return registry.all().flatMap((network) => (isInUse(network) ? network.chainId : []))
}
