/** What amounts are worth. Dollars are `bigint` millionths, and are never mixed with an asset's units. */
import type { Asset } from './asset'

export const DOLLAR_DECIMALS = 6
export const PRICE_DECIMALS = 18

/**
 * The dollars that one whole unit counts as, times 10^18, and when its feed said so. A stablecoin
 * never counts below one dollar. If its feed says less, that is `depegged`.
 */
export type Price = { usd: bigint; at: number; depegged?: bigint }

/** USDC's price, which no feed gave. */
export const ONE_DOLLAR: Price = { usd: 10n ** BigInt(PRICE_DECIMALS), at: 0 }

/** `problem` is a sentence for the owner that says why there is no price. */
export type Quote = Price | { problem: string; hasNoFeed?: true }

/** By asset id. */
export type Quotes = Readonly<Record<string, Quote>>

/** USDC needs no quote. */
export function priceIn(quotes: Quotes | undefined, { id, name }: Pick<Asset, 'id' | 'name'>) {
  const quote = quotes?.[id] ?? (name === 'USDC' ? ONE_DOLLAR : undefined)
  return quote && 'usd' in quote ? quote : undefined
}

const scaleOf = (decimals: number) => 10n ** BigInt(decimals + PRICE_DECIMALS - DOLLAR_DECIMALS)

/** The most units that are worth no more than `dollars`. */
export const unitsWorth = (dollars: bigint, decimals: number, { usd }: Pick<Price, 'usd'>) =>
  (dollars * scaleOf(decimals)) / usd

/** What leaves is rounded up, and what returns is rounded down and is worth no more than its feed says. */
export function dollarsOf(
  amount: bigint,
  decimals: number,
  { usd, depegged = usd }: Pick<Price, 'usd' | 'depegged'>,
  rounding: 'up' | 'down' = 'up',
): bigint {
  const scale = scaleOf(decimals)
  return rounding === 'up' ? (amount * usd + scale - 1n) / scale : (amount * depegged) / scale
}
