/** What amounts are worth. Dollars are `bigint` millionths, and are never mixed with an asset's units. */
import type { Asset } from './asset'

export const DOLLAR_DECIMALS = 6
export const PRICE_DECIMALS = 18

/** The dollars that one whole unit is worth, times 10^18, and when its feed said so. */
export type Price = { usd: bigint; at: number }

/** `problem` is a sentence for the owner that says why there is no price. */
export type Quote = Price | { problem: string }

/** By asset id. */
export type Quotes = Readonly<Record<string, Quote>>

export const priceIn = (quotes: Quotes | undefined, { id }: Pick<Asset, 'id'>) => {
  const quote = quotes?.[id]
  return quote && 'usd' in quote ? quote : undefined
}

/** What leaves is rounded up, and what returns is rounded down. */
export function dollarsOf(
  amount: bigint,
  decimals: number,
  { usd }: Pick<Price, 'usd'>,
  rounding: 'up' | 'down' = 'up',
): bigint {
  const scale = 10n ** BigInt(decimals + PRICE_DECIMALS - DOLLAR_DECIMALS)
  return (amount * usd + (rounding === 'up' ? scale - 1n : 0n)) / scale
}
