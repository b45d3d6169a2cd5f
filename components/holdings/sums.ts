import type { HoldingsView, Position } from '@/lib/api/owner/commands/holdings'
import type { Asset, Money } from '@/lib/base/asset/asset'
import type { Quotes } from '@/lib/base/asset/dollars'
import { isAtPar, worthOf } from '@/lib/base/asset/worth'
import type { ChainId } from '@/lib/chains/network'
import { poolOf } from '@/lib/core/policy/budget'

export type Sum = { asset: Asset; amount: bigint }

/** USDC, then other tokens, then the coins that pay the fees. */
export function rankOf({ asset }: { asset: Asset }): number {
  if (asset.name === 'USDC') return 0
  return asset.contract ? 1 : 2
}

/** One sum for each asset, as budgets count them: USDC on all networks is one, but never real with play. */
export function sumsOf(parts: readonly Pick<Position, 'asset' | 'amount'>[]): Sum[] {
  const sums = new Map<string, Sum>()
  for (const { asset, amount } of parts) {
    // WETH pays no fee, so it is shown apart from ETH.
    const pool = `${poolOf(asset)} ${asset.wraps !== undefined}`
    if (amount) sums.set(pool, { asset, amount: (sums.get(pool)?.amount ?? 0n) + amount })
  }
  return [...sums.values()].sort((a, b) => rankOf(a) - rankOf(b))
}

/** `unpriced` are left out of `dollars`, which is absent if that leaves nothing. */
export type Valuation = {
  money: Money
  dollars: bigint | undefined
  unpriced: { asset: Asset; problem: string; hasNoFeed?: true }[]
}

/**
 * What parts in one kind of money are worth. Undefined while a price is awaited, and for USDC
 * alone, which says it already.
 */
export function valuationOf(
  parts: readonly Pick<Position, 'asset' | 'amount'>[],
  prices: Quotes,
): Valuation | undefined {
  const held = parts.flatMap(({ asset, amount }) => (amount ? { asset, amount } : []))
  const floating = held.filter(({ asset }) => !isAtPar(asset))
  const [first] = floating
  if (!first || floating.some(({ asset }) => !prices[asset.id])) return undefined
  const worths = held.flatMap((sum) => worthOf(sum, prices, 'down') ?? [])
  const unpriced = floating.flatMap(({ asset }) => {
    const quote = prices[asset.id]
    return quote && 'problem' in quote ? [[asset.id, { asset, ...quote }] as const] : []
  })
  return {
    money: first.asset.money,
    dollars: worths.length > 0 ? worths.reduce((sum, each) => sum + each) : undefined,
    unpriced: [...new Map(unpriced).values()],
  }
}

/** The network with the most in it: real money before play, then USDC before anything else. */
export function richestOf(
  parts: readonly Pick<Position, 'chainId' | 'asset' | 'amount'>[],
): ChainId | undefined {
  const isPlay = ({ asset }: Sum) => Number(asset.money === 'play')
  const [best] = [...Map.groupBy(parts, ({ chainId }) => chainId)]
    .flatMap(([chainId, own]) => sumsOf(own).map((sum) => ({ ...sum, chainId })))
    .sort((a, b) => isPlay(a) - isPlay(b) || rankOf(a) - rankOf(b) || Number(b.amount - a.amount))
  return best?.chainId
}

export function moneyKinds({ networks }: HoldingsView): Money[] {
  return (['real', 'play'] as const).filter((kind) => networks.some(({ money }) => money === kind))
}

/** The part of the holdings that is in one kind of money, or belongs to some accounts. */
export function only(
  holdings: HoldingsView,
  { money, has = () => true }: { money?: Money; has?(accountId: string): boolean },
): HoldingsView {
  const isWanted = ({ accountId, asset }: { accountId: string; asset: Asset }) =>
    has(accountId) && (!money || asset.money === money)
  return {
    networks: holdings.networks.filter((network) => !money || network.money === money),
    positions: holdings.positions.filter(isWanted),
    exposures: holdings.exposures.filter(isWanted),
    spent: holdings.spent.filter(isWanted),
    prices: holdings.prices,
    deals: holdings.deals.filter(({ agent }) => has(agent.id)),
  }
}

/** Whether every node and contract has answered, so that what is not listed is not there. */
export function isWhole({ networks, positions }: HoldingsView): boolean {
  return (
    networks.every(({ state }) => state === 'read') &&
    positions.every(({ amount }) => amount !== undefined)
  )
}
