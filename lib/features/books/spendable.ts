/** What an agent can pay now without its owner: the least of its limits and of what it holds. */
import { toUnits } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { max, min } from '@/lib/base/asset/bounds'
import { worthOf } from '@/lib/base/asset/worth'
import { waitAtMost } from '@/lib/base/concurrency/wait'
import { timeOfDay } from '@/lib/base/time/zone'
import { type ChainId, chainName, type Network } from '@/lib/chains/network'
import type { Agent } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import { outflowPool, paymentsPool } from '@/lib/core/ledger/shares'
import type { Budget } from '@/lib/core/policy/budget'
import { isWithin } from '@/lib/core/policy/checks'
import { covers } from '@/lib/core/policy/demand'
import { admits, listsOf } from '@/lib/core/policy/lists'
import { canPay } from '@/lib/core/policy/overlap'
import type { Policy } from '@/lib/core/policy/policy'
import { isInDollars } from '@/lib/core/policy/unit'
import { type NetworksDeps, networksInUse } from '@/lib/features/holdings/networks'
import { budgetsOf } from './budgets'

type SpendableDeps = NetworksDeps &
  Pick<Core, 'clock' | 'holdings' | 'freezes' | 'keyring' | 'prices'>

export type Funds = {
  network: Network
  asset: Asset
  /** In the asset's own unit. The rest is in the policy's, which may be dollars. */
  held: bigint | undefined
  balance: bigint | undefined
  /** The balance less what is promised, and less the policy's minimum. */
  free: bigint
}

export type Spendable = {
  policy: Policy
  budget: Budget
  funds: Funds[]
  /** Why nothing can be paid unasked, whatever is left. */
  obstacle: string | undefined
  /** Undefined if they depend on a balance that could not be read. */
  total: bigint | undefined
  perPayment: bigint | undefined
}

/** One silent node must not hold back the rest of the answer. */
const BALANCE_SECONDS = 10

export async function spendableOf(deps: SpendableDeps, agent: Agent, chainId: ChainId) {
  const inUse = [...new Set([chainId, ...networksInUse(deps, [agent.id])])]
  const networks = inUse.map((each) => deps.registry.network(each))
  const budgets = await budgetsOf(deps, agent)

  async function under(policy: Policy, budget: Budget): Promise<Spendable> {
    const funds = await Promise.all(
      networks.flatMap((network) =>
        assetsFor(deps, policy, network).map((asset) => fundsIn(deps, policy, network, asset)),
      ),
    )
    const obstacle = obstacleTo(deps, policy)
    const left = budget.windows.map(({ remaining }) => remaining)
    const free = funds.map((each) => each.free)
    const isKnown = funds.every(({ held }) => held !== undefined)
    // A balance that is unknown can only add to the others, so it matters only below the limits.
    function within(held: bigint, limits: bigint[]): bigint | undefined {
      if (obstacle) return 0n
      return isKnown || limits.some((limit) => limit <= held) ? limits.reduce(min, held) : undefined
    }
    const sum = free.reduce((a, b) => a + b, 0n)
    const perPayment = within(free.reduce(max, 0n), left.concat(budget.perTransaction ?? []))
    const total = perPayment === 0n ? 0n : within(sum, left)
    return { policy, budget, funds, obstacle, perPayment, total }
  }

  return Promise.all(
    agent.policies.flatMap((policy) =>
      budgets.filter(({ policyId }) => policyId === policy.id).map((each) => under(policy, each)),
    ),
  )
}

/** Whether the funds set the figures and not the limits, with some of them promised. */
export function isBoundByPromises({ budget, funds }: Spendable): boolean {
  const isBoundByLimit = budget.windows.some(({ remaining }) =>
    funds.some(({ free }) => remaining <= free),
  )
  return !isBoundByLimit && funds.some(({ free, balance = 0n }) => free < balance)
}

/** The assets on a network that a policy can spend. */
function assetsFor({ registry, prices }: SpendableDeps, policy: Policy, network: Network): Asset[] {
  const chain = chainName(network.chainId)
  if (!admits(listsOf(policy.conditions).chains, chain)) return []
  const listed = registry.assets(network).filter((each) => covers(policy, each))
  if (isInDollars(policy)) return listed.filter(prices.isPriced)
  const named = registry.named(policy.extensions.asset, policy.extensions.money)
  return listed.length === 0 && named?.id.startsWith(`${chain}/`) ? [named] : listed
}

async function fundsIn(
  deps: SpendableDeps,
  policy: Policy,
  network: Network,
  asset: Asset,
): Promise<Funds> {
  const { agentId, conditions } = policy
  const funds: Funds = { network, asset, held: undefined, balance: undefined, free: 0n }
  async function read(): Promise<void> {
    const held = await deps.holdings(agentId, network.chainId, asset)
    funds.held = held
    if (held === undefined) return
    const isValued = isInDollars(policy) && held > 0n
    const quotes = isValued ? await deps.prices.recent([asset]) : undefined
    const inUnit = (amount: bigint) =>
      isValued ? worthOf({ amount, asset }, quotes, 'down') : amount
    const promised = deps.ledger.totals.pool(agentId, outflowPool(asset.id)).held
    const kept = toUnits(String(conditions.minBalanceAfter ?? 0), asset.decimals ?? 0, 'up')
    funds.balance = inUnit(held)
    funds.free = inUnit(max(held - promised - kept, 0n)) ?? 0n
  }
  await waitAtMost(BALANCE_SECONDS, read())
  return { ...funds }
}

function obstacleTo(deps: SpendableDeps, policy: Policy): string | undefined {
  const { freezes, keyring, clock, ledger } = deps
  const { timeWindow, requireReviewBeforeFirstPay } = policy.conditions
  const { timeZone } = policy.extensions
  if (freezes.causeOf(policy.agentId)) return 'the agent is frozen'
  if (keyring.status() !== 'unlocked') return 'the wallet is locked'
  if (!canPay(policy)) return 'the policy allows no way to pay'
  if (timeWindow && !isWithin(timeWindow, timeOfDay(clock(), timeZone)))
    return `the policy runs only from ${timeWindow.start} to ${timeWindow.end} (${timeZone})`
  if (
    requireReviewBeforeFirstPay &&
    ledger.totals.pool(policy.agentId, paymentsPool(policy.id)).held === 0n
  )
    return 'the first payment needs the owner'
  return undefined
}
