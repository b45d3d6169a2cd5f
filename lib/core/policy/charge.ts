/** Which policy's budget a payment is charged to. */
import { addressKey } from '@/lib/base/asset/address'
import { chargeOf, type Effect, type Intent } from '@/lib/chains/effects/effect'
import { covers, demandOf, demandOn } from './demand'
import { admits, listsOf } from './lists'
import { hasExpired, hasOwnBudget, type Policy } from './policy'

const isForItsPayees = (policy: Policy) =>
  hasOwnBudget(policy) && listsOf(policy.conditions).addresses.size > 0

/** A budget that is kept for certain payees pays them before a general one does. */
export function inOrderOfCharge(policies: readonly Policy[]): Policy[] {
  return [...policies.filter(isForItsPayees), ...policies.filter((each) => !isForItsPayees(each))]
}

/**
 * For an effect that no policy allows, should it be approved: the id of the first policy in force
 * whose lists take it in. With none, it counts only in the shared budget and the agent's total.
 */
export function chargeableTo(
  effect: Effect,
  intent: Intent,
  policies: readonly Policy[],
  now: number,
): string | null {
  const charge = chargeOf(effect)
  if (!charge) return null
  function takesIn(policy: Policy): boolean {
    const { payees, method, selector } = demandOn(policy, demandOf(effect))
    const { addresses, chains, methods } = listsOf(policy.conditions)
    return (
      payees.every((payee) => admits(addresses, addressKey(payee))) &&
      admits(chains, intent.chain) &&
      [method, selector].some((each) => each !== undefined && admits(methods, each))
    )
  }
  const inForce = policies.filter(
    (each) => covers(each, charge.asset, intent.prices) && !hasExpired(each, now),
  )
  return inOrderOfCharge(inForce).find(takesIn)?.id ?? null
}
