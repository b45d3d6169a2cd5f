/** The two sides of a swap, as an agent is told them. */
import type { Leg, Receipt } from '@/lib/api/provider/payments'
import { toDecimal } from '@/lib/base/asset/amount'
import { DOLLAR_DECIMALS, dollarsOf, priceIn, type Quotes } from '@/lib/base/asset/dollars'
import type { Effect } from '@/lib/chains/effects/effect'
import { formatSum, type Sum } from '@/lib/chains/effects/row'
import type { Entry } from '@/lib/core/ledger/entry'
import { swapsIn } from '@/lib/core/ledger/swaps'

export function legOf(
  { amount, asset }: Sum,
  prices: Quotes | undefined,
  rounding: 'up' | 'down',
): Leg {
  const { symbol, decimals = 0 } = asset
  const price = priceIn(prices, asset)
  const usd = price && toDecimal(dollarsOf(amount, decimals, price, rounding), DOLLAR_DECIMALS)
  return { amount: toDecimal(amount, decimals), asset: symbol, ...(usd && { usd }) }
}

/** What each of an entry's swaps really moved, by its receipt, at the prices of its decision. */
export function swappedIn(
  entry: Entry,
  only?: Effect,
): Pick<Receipt, 'summary' | 'sold' | 'bought'>[] {
  const { prices } = entry.intent
  return swapsIn(entry)
    .filter(({ effect }) => !only || effect === only)
    .map(({ sold, bought }) => ({
      summary: `Swapped ${formatSum(sold)} for ${formatSum(bought)}`,
      sold: legOf(sold, prices, 'up'),
      bought: legOf(bought, prices, 'down'),
    }))
}
