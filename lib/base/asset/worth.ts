/** Dollar figures for people to read. They inform, and decide nothing. */
import type { Asset, Money } from './asset'
import { DOLLAR_DECIMALS, dollarsOf, priceIn, type Quotes } from './dollars'

const CENT = 10n ** BigInt(DOLLAR_DECIMALS - 2)

/** USDC is what dollars are counted in, so it needs no price. */
export const isAtPar = ({ name }: Pick<Asset, 'name'>) => name === 'USDC'

/** Undefined where there is no price. */
export function worthOf(
  { amount, asset }: { amount: bigint; asset: Pick<Asset, 'id' | 'name' | 'decimals'> },
  quotes: Quotes | undefined,
  rounding?: 'up' | 'down',
): bigint | undefined {
  const price = priceIn(quotes, asset)
  if (!price || asset.decimals === undefined) return undefined
  return dollarsOf(amount, asset.decimals, price, rounding)
}

/** The worth of a sum of USDC, of either sign. Undefined for any other asset. */
export const atPar = (sum: Parameters<typeof worthOf>[0]) => worthOf(sum, undefined, 'down')

/** To the nearest cent, and never to nothing. Play money always says that it is. */
export function formatWorth(dollars: bigint, money: Money): string {
  const size = dollars < 0n ? -dollars : dollars
  const isDust = size > 0n && size < CENT
  const cents = isDust ? 1n : (size + CENT / 2n) / CENT
  const figure = `$${(cents / 100n).toLocaleString('en-US')}.${String(cents % 100n).padStart(2, '0')}`
  const signed = isDust ? `under ${figure}` : `${dollars < 0n ? '−' : ''}${figure}`
  return money === 'play' ? `${signed} (play)` : signed
}
