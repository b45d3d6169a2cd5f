/** Which policies can take part in a payment, once the whole lineage is taken into account. */
import { addressKey } from '@/lib/base/asset/address'
import type { PolicyTerms } from './complete'
import type { Guards } from './guards'
import { admits, listsOf } from './lists'
import { hasExpired } from './policy'
import { maySwap } from './slippage'

/** What limits one agent. A lineage is that of an agent, then that of each agent above it. */
export type AgentLimits<Terms extends PolicyTerms = PolicyTerms> = {
  policies: readonly Terms[]
  guards: Guards
  expiresAt?: number | undefined
}

export function inForce<Terms extends PolicyTerms>(
  { policies, expiresAt = Infinity }: AgentLimits<Terms>,
  now: number,
): Terms[] {
  return now < expiresAt ? policies.filter((policy) => !hasExpired(policy, now)) : []
}

/** The methods by which nothing is charged. */
const unpaid = ['sign_in', 'redeem', 'dispute']

export function canPay({ conditions }: PolicyTerms): boolean {
  const { methods } = listsOf(conditions)
  return methods.size === 0 || [...methods].some((method) => !unpaid.includes(method))
}

/** Whether it lets money go to someone else. What a swap buys returns to the agent. */
export function canPayOthers({ conditions }: PolicyTerms): boolean {
  const { methods } = listsOf(conditions)
  return (
    methods.size === 0 || [...methods].some((each) => each !== 'swap' && !unpaid.includes(each))
  )
}

/** A swap needs no listed address, and the approval that it draws on passes by either method. */
const swapsUnder = (swapper: PolicyTerms, other: PolicyTerms) =>
  maySwap(swapper) && (maySwap(other) || admits(listsOf(other.conditions).methods, 'approve'))

/** An empty list shares an entry with any other. */
const meet = (a: ReadonlySet<string>, b: ReadonlySet<string>) =>
  a.size === 0 || [...a].some((item) => admits(b, item))

// A request that names a function also has a method, so a function can meet anything.
const namesFunction = (methods: ReadonlySet<string>) =>
  [...methods].some((method) => method.startsWith('0x'))

/** False only if the lists of two policies for one asset leave no payment that both allow. */
export function overlap(first: PolicyTerms, second: PolicyTerms) {
  const [a, b] = [listsOf(first.conditions), listsOf(second.conditions)]
  if (swapsUnder(first, second) || swapsUnder(second, first)) return meet(a.chains, b.chains)
  return (
    meet(a.addresses, b.addresses) &&
    meet(a.chains, b.chains) &&
    (meet(a.methods, b.methods) || namesFunction(a.methods) || namesFunction(b.methods))
  )
}

/**
 * For each agent of a lineage, its policies in force under which the first agent could pay
 * something. `isOfAsset` picks those for the asset in question.
 */
export function payingPolicies<Terms extends PolicyTerms>(
  lineage: readonly AgentLimits<Terms>[],
  isOfAsset: (policy: Terms, height: number) => boolean,
  now: number,
): Terms[][] {
  const blocked = new Set(lineage.flatMap(({ guards }) => guards.blockList.map(addressKey)))
  function hasPayee(policy: Terms): boolean {
    if (maySwap(policy)) return true
    const { addresses } = listsOf(policy.conditions)
    return addresses.size === 0 || [...addresses].some((address) => !blocked.has(address))
  }
  const levels = lineage.map((level, height) =>
    inForce(level, now).filter((each) => isOfAsset(each, height) && canPay(each) && hasPayee(each)),
  )
  return levels.map((level) =>
    level.filter((policy) => levels.every((other) => other.some((each) => overlap(policy, each)))),
  )
}
