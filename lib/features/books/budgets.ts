import { toUnits } from '@/lib/base/asset/amount'
import type { Asset, Money } from '@/lib/base/asset/asset'
import { max, min } from '@/lib/base/asset/bounds'
import { priceIn } from '@/lib/base/asset/dollars'
import type { Agent } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import {
  type Budget,
  countedBy,
  type Limits,
  limitedWindows,
  poolOf,
  totalsOf,
} from '@/lib/core/policy/budget'
import { covers } from '@/lib/core/policy/demand'
import { inForce, overlap } from '@/lib/core/policy/overlap'
import { hasOwnBudget, type Policy } from '@/lib/core/policy/policy'
import { dollarPool, dollars, isInDollars, unitOf } from '@/lib/core/policy/unit'

/** `timeOf` is where the windows end. By default that is the estimate of the chains' time. */
type WindowsDeps = Pick<Core, 'registry' | 'ledger'> & { timeOf?: (money: Money) => number }
export type BudgetsDeps = WindowsDeps & Pick<Core, 'accounts' | 'clock'>
type Window = Budget['windows'][number]

/** The window with the least left. Undefined stands for no limit. */
type Room = Window | undefined

const spentOut: Window = { window: 'day', limit: 0n, used: 0n, remaining: 0n }

const tightest = (rooms: readonly Room[]): Room =>
  rooms.reduce(
    (least, each) => (each && (!least || each.remaining < least.remaining) ? each : least),
    undefined,
  )

/** What a policy or a total is in, and its pool. Undefined if the wallet does not know its asset. */
export function measureOf({ registry }: Pick<Core, 'registry'>, limits: Limits) {
  const { asset: name, assets, money } = limits.extensions
  if (isInDollars(limits)) return { asset: dollars(money), pool: dollarPool(money, assets) }
  const asset = registry.named(name, money)
  if (asset?.decimals === undefined) return undefined
  return { asset: { symbol: asset.symbol, money, decimals: asset.decimals }, pool: poolOf(asset) }
}

/** What one of an agent's policies, or one of its totals, has used and has left, in its own unit. */
export async function windowsOf(
  deps: WindowsDeps,
  agent: Agent,
  limits: Limits | Policy,
): Promise<Window[]> {
  const measure = measureOf(deps, limits)
  if (!measure) return []
  const { asset, pool } = measure
  const counts = 'id' in limits ? countedBy(limits, agent.policies) : undefined
  const windows = limitedWindows(limits, (deps.timeOf ?? deps.ledger.time.estimate)(asset.money))
  const usedSince = await deps.ledger.totals.usage(
    agent.id,
    windows.map(({ start }) => ({ pool, start })),
  )
  return windows.map(({ window, limit: written, start, span }) => {
    const limit = toUnits(written, asset.decimals)
    const used = usedSince(pool, start, counts, span)
    const reserved = used - usedSince(pool, start, counts)
    const remaining = max(limit - used, 0n)
    return { window, limit, used, remaining, ...(reserved > 0n && { reserved }) }
  })
}

/**
 * An agent's budgets as they stand: one for each policy in force whose asset the wallet knows.
 * What remains is no more than the agent's total, or any agent above it, has left for that policy.
 */
export async function budgetsOf(deps: BudgetsDeps, { id }: Agent): Promise<Budget[]> {
  const [agent, ...ancestors] = deps.accounts.lineage(id)
  if (!agent) return []
  const budgets = inForce(agent, deps.clock()).flatMap((policy) => {
    const asset = measureOf(deps, policy)?.asset
    return asset ? budgetOf(deps, agent, ancestors, policy, asset) : []
  })
  return Promise.all(budgets)
}

async function budgetOf(
  deps: BudgetsDeps,
  agent: Agent,
  ancestors: readonly Agent[],
  policy: Policy,
  asset: Budget['asset'],
): Promise<Budget> {
  const spent = assetsUnder(deps, policy)
  const meets = (limits: Limits) => spent.find((each) => covers(limits, each))

  /** Turns amounts of `limits` into the policy's unit. Undefined if that takes a price not known. */
  function converter(limits: Limits): ((amount: bigint) => bigint) | undefined {
    if (isInDollars(limits) === isInDollars(policy)) return (amount) => amount
    const common = meets(limits)
    const prices = common && deps.ledger.market.quotes([common])
    if (!common || !priceIn(prices, common)) return undefined
    const unit = unitOf(isInDollars(policy) ? policy : limits, common, prices)
    return isInDollars(policy)
      ? (amount) => unit.measure([{ asset: common, amount }])
      : unit.inAsset
  }

  async function roomUnder(holder: Agent, limits: Limits): Promise<Room> {
    const room = tightest(await windowsOf(deps, holder, limits))
    const convert = converter(limits)
    if (!room || !convert) return undefined
    const { window, limit, used, remaining, reserved } = room
    const rest = reserved && { reserved: convert(reserved) }
    return {
      window,
      limit: convert(limit),
      used: convert(used),
      remaining: convert(remaining),
      ...(rest || {}),
    }
  }

  // A total that leaves out one of the policy's assets does not bound it.
  const totalOf = async (holder: Agent) =>
    tightest(
      await Promise.all(
        totalsOf(holder.guards)
          .filter((total) => meets(total) && spent.every((each) => covers(total, each)))
          .map((total) => roomUnder(holder, total)),
      ),
    )
  const allowing = (holder: Agent) =>
    inForce(holder, deps.clock()).filter((each) => meets(each) && overlap(each, policy))

  async function roomsAbove(holder: Agent): Promise<Room[]> {
    // Under a policy in dollars, shared budgets of different assets add up as budgets of their own do.
    const budgetNameOf = (each: Policy) =>
      hasOwnBudget(each) ? each : isInDollars(policy) && measureOf(deps, each)?.pool
    const groups = [...Map.groupBy(allowing(holder), budgetNameOf).values()].map((group) =>
      Promise.all(group.map((each) => roomUnder(holder, each))),
    )
    return [jointRoom(await Promise.all(groups)), await totalOf(holder)]
  }

  function capOf(each: Policy): bigint | undefined {
    const cap = each.conditions.maxAmountPerTx
    const decimals = measureOf(deps, each)?.asset.decimals
    if (cap === undefined || decimals === undefined) return undefined
    return converter(each)?.(toUnits(String(cap), decimals))
  }

  const [windows, total, ...inherited] = await Promise.all([
    windowsOf(deps, agent, policy),
    totalOf(agent),
    ...ancestors.map(roomsAbove),
  ])
  const outer = tightest([total, ...inherited.flat()])
  const binds = outer !== undefined && tightest([...windows, outer]) === outer
  const { name, asset: assetName, assets } = policy.extensions
  return {
    policyId: policy.id,
    name,
    isOwn: hasOwnBudget(policy),
    assetName,
    ...(assets && { assets }),
    asset,
    perTransaction: largestPayment(
      [[policy], ...ancestors.map(allowing)].map((level) => level.map(capOf)),
    ),
    windows: (binds && windows.length === 0 ? [outer] : windows).map((each) => ({
      ...each,
      remaining: min(each.remaining, (outer ?? each).remaining),
    })),
    limitedBy: binds ? (outer === total ? 'total' : 'parent') : undefined,
    binding: binds ? outer : undefined,
  }
}

/** The assets that a policy can spend, as far as the wallet knows them. */
function assetsUnder({ registry, ledger }: BudgetsDeps, policy: Policy): Asset[] {
  const { asset, money } = policy.extensions
  if (!isInDollars(policy)) return [registry.named(asset, money) ?? []].flat()
  return registry
    .all()
    .flatMap(registry.assets)
    .filter((each) => covers(policy, each) && ledger.market.isPriced(each))
}

/** Policies that share a budget have the room of the roomiest. The rooms of separate budgets add up. */
function jointRoom(budgets: readonly Room[][]): Room {
  const rooms: Window[] = []
  for (const sharing of budgets) {
    const limited = sharing.filter((room) => room !== undefined)
    if (limited.length < sharing.length) return undefined
    rooms.push(limited.reduce((most, each) => (each.remaining > most.remaining ? each : most)))
  }
  const [first = spentOut, ...others] = rooms
  return others.reduce(
    (sum, each) => ({
      window: each.limit > sum.limit ? each.window : sum.window,
      limit: sum.limit + each.limit,
      used: sum.used + each.used,
      remaining: sum.remaining + each.remaining,
    }),
    first,
  )
}

/** Every agent must allow a payment, under any one of its policies. Undefined stands for no cap. */
function largestPayment(levels: readonly (bigint | undefined)[][]): bigint | undefined {
  const caps = levels.flatMap((level) => {
    const limits = level.filter((cap) => cap !== undefined)
    return limits.length < level.length ? [] : limits.reduce(max, 0n)
  })
  return caps.length > 0 ? caps.reduce(min) : undefined
}
