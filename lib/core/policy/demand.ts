import type { Asset } from '@/lib/base/asset/asset'
import type { Quotes } from '@/lib/base/asset/dollars'
import { isAtPar } from '@/lib/base/asset/worth'
import { chargeOf, type Effect, payeesOf, rowOf } from '@/lib/chains/effects/effect'
import type { SwapEffect } from '@/lib/chains/effects/kinds/swaps'
import type { Needs } from '@/lib/chains/effects/row'
import type { Limits } from './budget'
import { admits, listsOf } from './lists'
import type { Policy } from './policy'
import { maySwap } from './slippage'
import { isInDollars } from './unit'

/** What one effect asks of a policy. Without an asset, any policy may answer. */
export type Demand = Needs & {
  payees: string[]
  selector: string | undefined
  /** The lowest scope that will do, where paying is not enough. */
  scope: Policy['scope'] | undefined
  /** Whether it takes from a budget. `claimOn` says how much. */
  isCharged: boolean
  swap: SwapEffect | undefined
}

export function demandOf(effect: Effect): Demand {
  const charge = chargeOf(effect)
  const needs = rowOf(effect).needs?.(effect) ?? {}
  const { method, vault, validUntil, unarbitrated, isBuyer, isForSwaps } = needs
  return {
    method,
    vault,
    validUntil,
    unarbitrated,
    isBuyer,
    isForSwaps,
    swap: effect.kind === 'swap' ? effect : undefined,
    selector: effect.selector,
    payees: needs.payees ?? payeesOf(effect),
    scope: method === 'commit' || method === 'dispute' ? 'commitment' : undefined,
    asset: needs.asset ?? charge?.asset,
    isCharged: charge !== undefined,
  }
}

/** An approval that only the agent's own swaps can draw on is part of swapping, where that is allowed. */
export const demandOn = (policy: Policy, demand: Demand): Demand =>
  demand.isForSwaps && maySwap(policy) ? { ...demand, method: 'swap', payees: [] } : demand

/** Neither an empty list nor a router's function stands in for the method `swap`. */
export function admitsMethod(policy: Policy, { method, selector }: Demand): boolean {
  if (method === 'swap') return maySwap(policy)
  const { methods } = listsOf(policy.conditions)
  return (!!selector && methods.has(selector)) || (!!method && admits(methods, method))
}

export function totalOf(effects: readonly Effect[], counts: (asset: Asset) => boolean): bigint {
  return effects.reduce((sum, effect) => {
    const charge = chargeOf(effect)
    return charge && counts(charge.asset) ? sum + charge.amount : sum
  }, 0n)
}

const isCalled = (asset: Pick<Asset, 'id' | 'name'> | undefined, name: string) =>
  name === asset?.name || name === asset?.id

const hasNoFeed = (asset: Asset, prices: Quotes | undefined) =>
  !isAtPar(asset) && 'hasNoFeed' in (prices?.[asset.id] ?? {})

/**
 * Whether a policy speaks of this asset at all. Without decimals, no limit can be applied. One in
 * dollars that names no assets speaks of every listed one, less those that `prices` show to have no
 * feed. A feed that only fails leaves its asset covered, or an outage would lift the limit.
 * One that names a coin also covers its wrapped form, but a policy in that coin only if it may swap.
 */
export function covers(limits: Limits, asset: Asset, prices?: Quotes): boolean {
  const { extensions } = limits
  const takesWrapped = limits.isTotal ?? maySwap(limits)
  const isNamed = isInDollars(limits)
    ? (extensions.assets?.some((name) => isCalled(asset, name) || isCalled(asset.wraps, name)) ??
      (asset.listed && !hasNoFeed(asset, prices)))
    : isCalled(asset, extensions.asset) || (takesWrapped && asset.wraps?.name === extensions.asset)
  return isNamed && extensions.money === asset.money && asset.decimals !== undefined
}
