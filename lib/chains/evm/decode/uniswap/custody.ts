/**
 * Follows money through a router, step by step, for every run that does not revert. Prices are not
 * known, and anyone may have left money in the router, so each figure is a bound.
 */
import { type Address, maxUint256, zeroAddress } from 'viem'
import type { Amount, Currency, Scene, Share, Step, Swap } from './steps'

export type Payout = { currency: Currency; to: Address; least: bigint }

export type Flows = {
  /** The most that leaves the account. */
  drawn: Map<Currency, bigint>
  /** What may be left in the router, for anyone to take, is a payout to the router. */
  payouts: Payout[]
  /** What the last trade or wrapping gave. */
  bought: Currency | undefined
}

type Holding = {
  /** The router holds at least this. */
  least: bigint
  /** At most this much of it is the account's. */
  most: bigint
}

const EMPTY: Holding = { least: 0n, most: 0n }

const less = (amount: bigint, part: bigint) => (amount > part ? amount - part : 0n)
const larger = (one: bigint, other: bigint) => (one > other ? one : other)
const shareOf = (amount: bigint, { parts, of }: Share) => (amount * parts) / of

/** The token contracts that a step calls, besides WETH when it wraps or unwraps. */
export function tokensOf(step: Step): readonly Address[] {
  if (step.kind === 'swap') return step.path
  return 'currency' in step && step.currency !== 'coin' ? [step.currency] : []
}

/** Undefined if the steps put no bound on what leaves. A listed token is taken to be honest. */
export function follow(
  steps: readonly Step[],
  { account, router, weth, value }: Scene,
  isListed: (token: Address) => boolean,
): Flows | undefined {
  const flows: Flows = { drawn: new Map(), payouts: [], bought: undefined }
  const holdings = new Map<Currency, Holding>()
  const held = (currency: Currency) => holdings.get(currency) ?? EMPTY

  /** A stranger's code may run now, and SwapRouter02 lets it take whatever the router holds. */
  function expose() {
    for (const [currency, { most }] of holdings) holdings.set(currency, { least: 0n, most })
  }

  function draw(currency: Currency, amount: bigint) {
    if (amount > 0n) flows.drawn.set(currency, (flows.drawn.get(currency) ?? 0n) + amount)
  }

  function give(currency: Currency, to: Address, { least, most }: Holding) {
    if (to === router) {
      const before = held(currency)
      holdings.set(currency, { least: before.least + least, most: before.most + most })
      return
    }
    flows.payouts.push({ currency, to, least })
    if (currency === 'coin' && to !== account) expose()
  }

  /** Takes exactly `amount` out of the router, and gives its bounds. */
  function take(currency: Currency, amount: Amount | Share): Holding {
    const { least, most } = held(currency)
    if (amount === 'balance') {
      holdings.delete(currency)
      return { least, most }
    }
    const [low, high] =
      typeof amount === 'bigint'
        ? [amount, amount]
        : [shareOf(least, amount), shareOf(most, amount)]
    holdings.set(currency, { least: less(least, low), most: less(most, high) })
    return { least: low, most: high }
  }

  function convert(from: Currency, to: Currency, { most }: Holding) {
    if (most > 0n && (flows.bought ?? from) === from) flows.bought = to
  }

  function sweep(from: Currency, as: Currency, step: Extract<Step, { minimum: bigint }>) {
    const { minimum, fee, to } = step
    const all = take(from, 'balance')
    const least = larger(all.least, minimum)
    const cut = fee ? shareOf(least, fee) : 0n
    if (fee) give(as, fee.to, { least: cut, most: all.most })
    give(as, to, { least: less(least, cut), most: all.most })
    return all
  }

  function payForSwap(step: Swap, sold: Address): boolean {
    const { amountIn, payer, path } = step
    const paysInCoin =
      step.prefersCoin && held('coin').most > 0n && path.some((each) => each === weth)
    if (payer === 'account' && amountIn === 'balance') return false
    // If the coin could fall short, the router would turn to the account's WETH as well.
    if (paysInCoin && (sold !== weth || amountIn === 'balance' || held('coin').least < amountIn))
      return false

    if (!paysInCoin && payer === 'account' && amountIn !== 'balance') {
      draw(sold, amountIn)
      return true
    }
    const source = paysInCoin ? 'coin' : sold
    const { most } = held(source)
    take(source, amountIn)
    if (step.exact === 'out' || step.mayStopShort) holdings.set(source, { ...held(source), most })
    return true
  }

  function swap(step: Swap): boolean {
    const { path, to, amountOut, isUnchecked } = step
    const [sold, bought] = [path[0], path.slice(1).at(-1)]
    // A pool that is crossed twice is priced the second time by reserves that it no longer has.
    if (!sold || !bought || new Set(path).size < path.length || path.includes(zeroAddress))
      return false
    if (!payForSwap(step, sold)) return false
    const least = isUnchecked && !path.every(isListed) ? 0n : amountOut
    give(bought, to, { least, most: maxUint256 })
    flows.bought = bought
    return true
  }

  function run(step: Step): boolean {
    switch (step.kind) {
      case 'swap':
        return swap(step)
      case 'pull':
        draw(step.currency, step.amount)
        give(step.currency, step.to, { least: step.amount, most: step.amount })
        return true
      case 'pay':
        give(step.currency, step.to, take(step.currency, step.amount))
        return true
      case 'sweep':
        sweep(step.currency, step.currency, step)
        return true
      case 'unwrap':
        if (weth) convert(weth, 'coin', sweep(weth, 'coin', step))
        return weth !== undefined
      case 'wrap': {
        if (!weth) return false
        const wrapped = take('coin', step.amount)
        give(weth, step.to, wrapped)
        convert('coin', weth, wrapped)
        return true
      }
      case 'permit':
      case 'deadline':
        return true
    }
  }

  // The coin arrives once, however many calls of a multicall see it as `msg.value`.
  draw('coin', value)
  give('coin', router, { least: value, most: value })
  for (const step of steps) {
    const isExposed = !tokensOf(step).every(isListed)
    if (isExposed) expose()
    if (!run(step)) return undefined
    if (isExposed) expose()
  }
  for (const [currency, { most }] of holdings)
    if (most > 0n) flows.payouts.push({ currency, to: router, least: 0n })
  return flows
}
