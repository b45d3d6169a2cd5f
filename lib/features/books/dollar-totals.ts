/** A period's movements in dollars, over all assets. Each counts at the price of its own time. */
import type { Asset, Money } from '@/lib/base/asset/asset'
import { type MovementKind, movementKinds } from './posting'

export type DollarTotals = {
  money: Money
  /** A kind is absent if none of its movements had a price. */
  byKind: Partial<Record<MovementKind, bigint>>
  /** The movements that had no price, and so are in no total. */
  leftOut: { symbol: string; network: string; count: number }[]
}

type Part = {
  asset: Asset
  network: { name: string }
  dollars: DollarTotals['byKind']
  unpriced: number
}

export function dollarTotals(balances: readonly Part[]): DollarTotals[] {
  return (['real', 'play'] as const).flatMap((money) => {
    const own = balances.filter(({ asset }) => asset.money === money)
    const byKind: DollarTotals['byKind'] = {}
    for (const kind of movementKinds)
      for (const { dollars } of own)
        if (dollars[kind] !== undefined) byKind[kind] = (byKind[kind] ?? 0n) + dollars[kind]
    const leftOut = own.flatMap(({ asset, network, unpriced }) =>
      unpriced > 0 ? { symbol: asset.symbol, network: network.name, count: unpriced } : [],
    )
    return Object.keys(byKind).length + leftOut.length > 0 ? { money, byKind, leftOut } : []
  })
}
