/** What each side of a swap is worth by the feeds, and so how much it can lose. */
import type { Asset } from '@/lib/base/asset/asset'
import { dollarsOf, type Price, priceIn, type Quotes } from '@/lib/base/asset/dollars'
import { formatWorth } from '@/lib/base/asset/worth'
import { type SwapEffect, termsOf } from './kinds/swaps'
import type { Sum } from './row'

/** The share of its value that a swap may lose, in percent, unless a policy names another. */
export const DEFAULT_SLIPPAGE = 1

const BASIS_POINTS = 10_000n

/** In dollars. `percent` is the loss as a share of `sold`, rounded up to a hundredth. */
export type SwapValue = { sold: bigint; returned: bigint; loss: bigint; percent: number }

type Rate = Price & { decimals: number }

function rateOf(asset: Asset, quotes: Quotes | undefined): Rate | undefined {
  const price = priceIn(quotes, asset)
  const { decimals } = asset
  return price && decimals !== undefined ? { ...price, decimals } : undefined
}

/** The worth of one smallest unit of each side, on one scale, so that nothing is rounded. */
function sidesOf(sold: Asset, bought: Asset, quotes: Quotes | undefined) {
  const [from, to] = [rateOf(sold, quotes), rateOf(bought, quotes)]
  if (!from || !to) return undefined
  const perSold = from.usd * 10n ** BigInt(to.decimals)
  // A stablecoin that has lost its peg is worth only what its feed says when it comes in.
  const perBought = (to.depegged ?? to.usd) * 10n ** BigInt(from.decimals)
  return { from, to, perSold, perBought }
}

const divideUp = (a: bigint, b: bigint) => (a + b - 1n) / b

/** The least of `bought` that `sold` must bring to lose at most `percent`. Undefined with no price. */
export function leastReturn(
  sold: Sum,
  bought: Asset,
  quotes: Quotes | undefined,
  percent: number,
): bigint | undefined {
  const sides = sidesOf(sold.asset, bought, quotes)
  const kept = BASIS_POINTS - BigInt(Math.round(percent * 100))
  return sides && divideUp(sold.amount * sides.perSold * kept, sides.perBought * BASIS_POINTS)
}

/** At its worst: all that may leave does, and only the minimum returns. Undefined with no price. */
export function swapValue(
  { asset, amount, returns }: Pick<SwapEffect, 'asset' | 'amount' | 'returns'>,
  quotes: Quotes | undefined,
): SwapValue | undefined {
  const sides = sidesOf(asset, returns.asset, quotes)
  if (!sides) return undefined
  const { from, to, perSold, perBought } = sides
  const given = amount * perSold
  const lost = given - returns.amount * perBought
  const sold = dollarsOf(amount, from.decimals, from)
  const returned = dollarsOf(returns.amount, to.decimals, to, 'down')
  if (lost <= 0n) return { sold, returned, loss: 0n, percent: 0 }
  const percent = Number(divideUp(lost * BASIS_POINTS, given)) / 100
  return { sold, returned, loss: sold - returned, percent }
}

export function describeLoss(swap: SwapEffect, { sold, returned, loss, percent }: SwapValue) {
  // The amounts already say which money it is, so no figure repeats that.
  const figure = (dollars: bigint) => formatWorth(dollars, 'real')
  const terms = termsOf(swap, { sold: ` (${figure(sold)})`, bought: ` (${figure(returned)})` })
  return `Sells ${terms}: up to ${figure(loss)}, or ${percent} %, could be lost.`
}
