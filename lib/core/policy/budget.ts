import type { Asset } from '@/lib/base/asset/asset'
import { DAY, HOUR, WEEK } from '@/lib/base/time/duration'
import { monthAround } from '@/lib/base/time/zone'
import type { Guards } from './guards'
import { hasOwnBudget, type Policy } from './policy'

export const windows = [
  { window: 'day', condition: 'maxAmountPerDay', adjective: 'daily', length: DAY },
  { window: 'week', condition: 'maxAmountPerWeek', adjective: 'weekly', length: WEEK },
  { window: 'month', condition: 'maxAmountPerMonth', adjective: 'monthly', length: undefined },
] as const

/** With the hour that the end of summer time adds. */
const LONGEST_MONTH = 31 * DAY + HOUR

type Window = (typeof windows)[number]

export type WindowName = Window['window']

/** The longest that a window of this name can be. */
export const spanOf = (name: WindowName): number =>
  windows.find(({ window }) => window === name)?.length ?? LONGEST_MONTH

/** What sets limits per window in one unit: a policy, or an agent's total. */
export type Limits = {
  conditions: Pick<Policy['conditions'], Window['condition'] | 'allowListMethods'>
  /** An agent's total only limits, where a policy also allows. */
  isTotal?: true
  extensions: Pick<Policy['extensions'], 'asset' | 'assets' | 'money' | 'timeZone'>
}

export function totalsOf({ totals = [] }: Guards): Limits[] {
  return totals.map((total) => ({ conditions: total, extensions: total, isTotal: true }))
}

export function limitsOf(agent: { policies: readonly Policy[]; guards: Guards }): Limits[] {
  return [...agent.policies, ...totalsOf(agent.guards)]
}

/** What a policy allows and what is left of it, in the asset's smallest unit. */
export type Budget = {
  policyId: string
  name?: string | undefined
  /** Whether the policy has a budget of its own. */
  isOwn: boolean
  /** The policy's `extensions.asset`. */
  assetName: string
  /** Its `extensions.assets`. */
  assets?: string[] | undefined
  asset: Pick<Asset, 'symbol' | 'money'> & { decimals: number }
  perTransaction?: bigint | undefined
  /**
   * The windows that the policy limits or, if it limits none, the one that `limitedBy` means.
   * `used` includes what is signed and still live. `reserved` is the part of it that is kept for
   * periodic grants, if there is any.
   */
  windows: {
    window: WindowName
    limit: bigint
    used: bigint
    remaining: bigint
    reserved?: bigint
  }[]
  /** Set when the agent's total, or an agent above it, leaves less than the policy would. */
  limitedBy?: 'total' | 'parent' | undefined
  /** The window of that total, or of that agent. */
  binding?: Budget['windows'][number] | undefined
}

/** Picks spending by the policy that it was charged to. Some was charged to none. */
export type Counts = (policyId: string | undefined) => boolean

/**
 * What an agent has spent from `start` on, plus all that it has promised and not yet paid. A budget
 * gives its window's `span`, and then what grants can still take in such a window counts too.
 */
export type Used = (pool: string, start: number, counts?: Counts, span?: number) => bigint

/**
 * The spending that counts against one of an agent's `policies`. With a budget of its own, that is
 * what was charged to it, even while it shared, and what it inherits. The others share all the
 * rest, that of removed policies included. So no edit, switch or replacement resets a budget.
 */
export function countedBy(policy: Policy, policies: readonly Policy[]): Counts {
  const { id, inherits = [] } = policy
  if (hasOwnBudget(policy))
    return (policyId) => policyId === id || inherits.some((each) => each === policyId)
  return (policyId) => !policies.some((each) => each.id === policyId && hasOwnBudget(each))
}

/** The total that an asset counts in. USDC is one total on all real networks, and one on all others. */
export function poolOf(asset: Pick<Asset, 'id' | 'name' | 'money' | 'wraps'>): string {
  // WETH shares ETH's, or wrapping would double a budget.
  const name = asset.name ?? asset.wraps?.name
  return name ? `${asset.money}:${name}` : asset.id
}

export function feePoolOf(asset: Asset): string {
  return `fee:${poolOf(asset)}`
}

/** What the owner's account has paid of an agent's fees. */
export function sponsorPoolOf(asset: Asset): string {
  return `sponsored:${poolOf(asset)}`
}

/** The first instant of the `length` that ends now. A payment leaves it exactly `length` later. */
export function rollingStart(length: number, now: number): number {
  return now - length + 1
}

/** The windows that are limited, each with its first instant. */
export function limitedWindows({ conditions, extensions }: Limits, now: number) {
  return windows.flatMap((window) => {
    const limit = conditions[window.condition]
    if (limit === undefined) return []
    const start = window.length
      ? rollingStart(window.length, now)
      : monthAround(now, extensions.timeZone).start
    return { ...window, limit: String(limit), start, span: spanOf(window.window) }
  })
}
