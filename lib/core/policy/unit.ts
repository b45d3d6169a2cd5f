/** The unit that a limit is in: one asset's, or dollars. Every check on an amount goes through it. */
import { formatAmount, toUnits } from '@/lib/base/asset/amount'
import type { Asset, Money } from '@/lib/base/asset/asset'
import {
  DOLLAR_DECIMALS,
  dollarsOf,
  priceIn,
  type Quotes,
  unitsWorth,
} from '@/lib/base/asset/dollars'
import { isAtPar } from '@/lib/base/asset/worth'
import type { Sum } from '@/lib/chains/effects/row'
import { type Budget, type Limits, poolOf } from './budget'
import { DOLLARS } from './fields'

export { DOLLARS }

const CENT = 10n ** BigInt(DOLLAR_DECIMALS - 2)

export const isInDollars = ({ extensions }: { extensions: { asset: string } }) =>
  extensions.asset === DOLLARS

/** Stands where a budget names its asset. */
export const dollars = (money: Money): Budget['asset'] => ({
  symbol: DOLLARS,
  decimals: DOLLAR_DECIMALS,
  money,
})

/** Reads as the worth of several pools: those of the assets named, or else of all. */
export const dollarPool = (money: Money, assets: readonly string[] = []) =>
  ['dollars', money, ...assets].join(' ')

/** The way back from `dollarPool`. */
export function readDollarPool(pool: string): { money: Money; assets: string[] } | undefined {
  const [kind, money, ...assets] = pool.split(' ')
  return kind === 'dollars' && (money === 'real' || money === 'play')
    ? { money, assets }
    : undefined
}

export type Unit = {
  /** The total that counts against the limit. */
  pool: string
  /** A limit as it is written, in the smallest unit. */
  read(limit: string | number): bigint
  /** A limit, or what is left of one. */
  say(amount: bigint): string
  /** What sums come to. One that has no price adds nothing: see `unpriced`. */
  measure(sums: readonly Sum[]): bigint
  /** Sums, and what they come to. */
  describe(sums: readonly Sum[]): string
  /** The most of the asset that comes to no more than `amount`. */
  inAsset(amount: bigint): bigint
}

/** The unit in which `limits` count `asset`. */
export function unitOf(limits: Limits, asset: Asset, prices?: Quotes): Unit {
  return isInDollars(limits) ? inDollars(limits, asset, prices) : inKind(asset)
}

function inKind(asset: Asset): Unit {
  const say = (amount: bigint) => formatAmount(amount, asset)
  const measure = (sums: readonly Sum[]) => sums.reduce((all, { amount }) => all + amount, 0n)
  return {
    pool: poolOf(asset),
    read: (limit) => toUnits(String(limit), asset.decimals ?? 0),
    say,
    measure,
    describe: (sums) => say(measure(sums)),
    inAsset: (amount) => amount,
  }
}

function inDollars({ extensions }: Limits, asset: Asset, prices: Quotes | undefined): Unit {
  const priceOf = (each: Asset) => priceIn(prices, each)?.usd ?? 0n
  const worthOf = ({ asset, amount }: Sum) =>
    dollarsOf(amount, asset.decimals ?? 0, { usd: priceOf(asset) })
  const measure = (sums: readonly Sum[]) => sums.reduce((all, sum) => all + worthOf(sum), 0n)
  return {
    pool: dollarPool(extensions.money, extensions.assets),
    read: (limit) => toUnits(String(limit), DOLLAR_DECIMALS),
    say: (amount) => sayDollars(amount),
    measure,
    describe(sums) {
      const assets = new Map(sums.map((sum) => [sum.asset.id, sum.asset]))
      const each = [...assets].map(([id, asset]) =>
        inKind(asset).describe(sums.filter((sum) => sum.asset.id === id)),
      )
      const isPlain = sums.every((sum) => isAtPar(sum.asset))
      return `${each.join(' plus ')}${isPlain ? '' : ` (${sayDollars(measure(sums), 'up')})`}`
    },
    inAsset(amount) {
      const price = priceIn(prices, asset)
      return price ? unitsWorth(amount, asset.decimals ?? 0, price) : 0n
    },
  }
}

/** To the cent, or exactly below a dollar. What is asked is rounded up, and what is left down. */
function sayDollars(amount: bigint, rounding: 'up' | 'down' = 'down'): string {
  const cents = (amount + (rounding === 'up' ? CENT - 1n : 0n)) / CENT
  const shown = amount < 100n * CENT ? amount : cents * CENT
  const [figure = ''] = formatAmount(shown, dollars('real')).split(' ')
  return `$${figure.replace(/\.\d$/, '$&0')}`
}
