/** How a policy can widen what the agent may swap. */
import type { PolicyTerms } from '../complete'
import { assetsOf } from '../coverage'
import { maySwap, slippageOf } from '../slippage'
import { isInDollars } from '../unit'
import { nameSome } from './lists'
import { type Widening, widening } from './widening'

/** Slippage that was set while it meant nothing takes effect with the method, so both need a proof. */
export function swaps(before: PolicyTerms, after: PolicyTerms): Widening | undefined {
  if (!maySwap(after)) return undefined
  const [was, now] = [slippageOf(before), slippageOf(after)]
  if (!maySwap(before))
    return widening(
      'swap_add',
      `It can now swap, losing at most ${now}% a swap. A swap needs no entry on the address list.`,
    )
  if (now <= was) return undefined
  return widening(
    'slippage_increase',
    `The most that a swap may lose rises from ${was}% to ${now}%.`,
  )
}

/** A policy for one asset may swap it for whatever another policy covers. */
export function newlyBuyable(
  policy: PolicyTerms,
  before: readonly PolicyTerms[],
  after: readonly PolicyTerms[],
): string | undefined {
  const isAlike = ({ extensions }: PolicyTerms) => extensions.money === policy.extensions.money
  const sells = (each: PolicyTerms) => each !== policy && maySwap(each) && !isInDollars(each)
  if (!after.filter(isAlike).some(sells)) return undefined
  const known = before.filter(isAlike).map(({ extensions }) => assetsOf(extensions))
  if (known.includes(undefined)) return undefined
  const assets = assetsOf(policy.extensions)?.filter((asset) => !known.flat().includes(asset))
  if (assets?.length === 0) return undefined
  return `Its other policies can then swap for ${assets ? nameSome(assets) : 'any of them'}.`
}
