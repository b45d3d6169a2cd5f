/** A swap is judged by its worst outcome: what the calldata lets leave, against what it must bring. */
import type { Asset } from '@/lib/base/asset/asset'
import { priceIn } from '@/lib/base/asset/dollars'
import type { Intent } from '@/lib/chains/effects/effect'
import { isWrapping, routeOf, type SwapEffect } from '@/lib/chains/effects/kinds/swaps'
import { describeLoss, swapValue } from '@/lib/chains/effects/swap-value'
import type { Finding } from './decision'
import { covers } from './demand'
import { hasExpired, type Policy } from './policy'
import { slippageOf } from './slippage'
import { isInDollars } from './unit'

/** `policies` are all of the agent's whose `policy` is asked. */
type SwapCase = {
  swap: SwapEffect
  policy: Policy
  policies: readonly Policy[]
  prices: Intent['prices']
  now: number
}

/** What stands against a swap, beyond the checks that any payment meets. */
export function swapFindings(subject: SwapCase): Finding[] {
  const unknown = routeOf(subject.swap).flatMap((asset) => unknownAsset(asset, subject) ?? [])
  return [slippage(subject), ...unknown, boughtAsset(subject)].flatMap((each) => each ?? [])
}

/** A token on the way runs its own code in the middle of the swap, so it must be known too. */
function unknownAsset(asset: Asset, { swap, prices }: SwapCase): Finding | undefined {
  if (!asset.listed) {
    const message = `The swap’s route has a token that is not on the owner’s list: ${asset.contract}.`
    return { rule: 'swapAssets', message }
  }
  if (isWrapping(swap) || (priceIn(prices, asset) && asset.decimals !== undefined)) return undefined
  const quote = prices?.[asset.id]
  const why = quote && 'problem' in quote ? ` ${quote.problem}` : ''
  return {
    rule: 'noPrice',
    message: `${asset.symbol} has no price, so the swap cannot be checked.${why}`,
  }
}

/** A policy for one asset cannot name a second, so any other policy in force may. */
function boughtAsset({ swap, policy, policies, prices, now }: SwapCase): Finding | undefined {
  const { asset } = swap.returns
  const asked = isInDollars(policy) ? [policy] : policies.filter((each) => !hasExpired(each, now))
  // Holding a wrapped coin is holding the coin, even for a policy that could not spend it.
  const forms = [asset, { ...asset, ...asset.wraps }]
  const isAllowed = (each: Policy) => forms.some((form) => covers(each, form, prices))
  if (!asset.listed || asked.some(isAllowed)) return undefined
  const who = isInDollars(policy) ? 'The policy does not cover' : 'No policy of this agent covers'
  return { rule: 'swapAssets', message: `${who} ${asset.symbol}, which the swap buys.` }
}

function slippage({ swap, policy, prices }: SwapCase): Finding | undefined {
  const value = isWrapping(swap) ? undefined : swapValue(swap, prices)
  const allowed = slippageOf(policy)
  if (!value || value.percent <= allowed) return undefined
  const message = `${describeLoss(swap, value)} The policy allows ${allowed} %.`
  return { rule: 'maxSlippage', message }
}
