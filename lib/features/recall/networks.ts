import { builtInNetwork } from '@/lib/chains/built-in'
import { type ChainId, chainName, coinOf, type Network } from '@/lib/chains/network'
import { assetsOf } from '@/lib/core/policy/coverage'
import { covers } from '@/lib/core/policy/demand'
import { admits, listsOf } from '@/lib/core/policy/lists'
import type { Policy } from '@/lib/core/policy/policy'
import { networksInUse } from '@/lib/features/holdings/networks'
import type { RecallDeps } from './recall'

const isPublicTestNetwork = ({ chainId, money, rpcUrl }: Network) =>
  money === 'play' && rpcUrl === builtInNetwork(chainId)?.rpcUrl

/** Every USDC policy could pay on a public test network, so there only a named coin is a sign of use. */
function paysOn({ registry }: RecallDeps, policy: Policy, network: Network): boolean {
  const { chainId } = network
  const namesAssets = assetsOf(policy.extensions) !== undefined
  if (namesAssets && covers(policy, coinOf(network))) return true
  if (isPublicTestNetwork(network)) return false
  return (
    admits(listsOf(policy.conditions).chains, chainName(chainId)) &&
    registry.assets(network).some((asset) => covers(policy, asset))
  )
}

/**
 * After a restore, and until the search for agents has run, the wallet cannot know where they have
 * been. So it asks every network with the current one's kind of money, except public test networks.
 */
function unsearched({ registry, profile }: RecallDeps): Network[] {
  if (!profile.mayHaveLostAgents()) return []
  const { money } = registry.network(profile.settings().chainId)
  return registry.all().filter((each) => each.money === money && !isPublicTestNetwork(each))
}

/**
 * The networks in use, and those where the agents may have funds that the wallet has not seen: their
 * connections', and those that a policy names, by itself or by an asset.
 */
export function networksToRecall(deps: RecallDeps, agentIds: string[]): ChainId[] {
  const { registry, accounts, sites } = deps
  const policies = agentIds.flatMap((id) => accounts.agent(id).policies)
  const likely = [
    ...sites.all().filter(({ accountId }) => agentIds.includes(accountId)),
    ...unsearched(deps),
    ...registry
      .all()
      .filter(({ family }) => family !== 'evm')
      .filter((network) => policies.some((policy) => paysOn(deps, policy, network))),
  ]
  const names = new Set([
    ...networksInUse(deps, agentIds).map(chainName),
    ...likely.map(({ chainId }) => chainName(chainId)),
    ...policies.flatMap(({ conditions }) => [...listsOf(conditions).chains]),
  ])
  return registry.all().flatMap(({ chainId }) => (names.has(chainName(chainId)) ? chainId : []))
}
