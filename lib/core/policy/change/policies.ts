import { hasOwnBudget, type Policy } from '../policy'
import { maySwap, slippageOf } from '../slippage'
import { spending } from './assets'
import { parentApproval } from './escalation'
import { newlyBuyable } from './swaps'
import { termWidenings } from './terms'
import { type Change, type Widening, widening } from './widening'

const COVERING: Change[] = ['policy_add', 'asset_change', 'asset_add']

/** How an agent's policies widen. Each is compared with the one that had its id. */
export function policyWidenings(before: readonly Policy[], after: readonly Policy[]): Widening[] {
  const ofEach = after.flatMap((policy) => {
    const old = before.find(({ id }) => id === policy.id)
    const found = old ? termWidenings(old, policy) : [added(policy)]
    const buyable = newlyBuyable(policy, before, after)
    return found.map((each) => ({
      ...each,
      ...(buyable && COVERING.includes(each.change) && { message: `${each.message} ${buyable}` }),
      policyId: policy.id,
    }))
  })
  return [...ofEach, ...parentApproval(before, after)]
}

function added(policy: Policy): Widening {
  const budget = hasOwnBudget(policy) ? ', from a new budget of its own on top of the others' : ''
  const swaps = maySwap(policy) ? ` It can swap, losing at most ${slippageOf(policy)}% a swap.` : ''
  return widening(
    'policy_add',
    `A new policy lets the agent spend ${spending(policy)}${budget}.${swaps}`,
  )
}
