import type { Asset } from '@/lib/base/asset/asset'
import { DAY } from '@/lib/base/time/duration'
import type { ChainId } from '@/lib/chains/network'
import type { Core } from '@/lib/core/core'
import { outsidePool, partsOf } from '@/lib/core/ledger/parts'
import { poolOf, rollingStart } from '@/lib/core/policy/budget'
import { keptAround } from './kept'

/** As in a budget, an agent's sum includes the agents below it, and USDC is one sum on all networks. */
export type Spent = { accountId: string; asset: Asset; amount: bigint }

/** What each agent has paid to others in the last 24 hours, in the assets of these networks. */
export async function spentInLastDay(
  deps: Pick<Core, 'accounts' | 'registry' | 'ledger' | 'journal' | 'clock'>,
  chainIds: readonly ChainId[],
): Promise<Spent[]> {
  const { accounts, registry, ledger, clock } = deps
  const kept = await keptAround(deps, clock() - DAY)
  const assets = chainIds.flatMap((chainId) => registry.assets(registry.network(chainId)))
  // WETH is counted in ETH's pool.
  const named = assets.filter(({ wraps }) => !wraps?.name)
  const pools = [...new Map(named.map((asset) => [poolOf(asset), asset]))]
  const sums = accounts.agents().flatMap(({ id: accountId }) =>
    pools.map(async ([pool, asset]) => {
      const start = rollingStart(DAY, ledger.time.estimate(asset.money))
      const parts = [...partsOf(ledger.totals.pools(accountId), pool), outsidePool(pool)]
      let amount = 0n
      for (const part of parts) {
        const { spent } = ledger.totals.pool(accountId, part)
        amount += spent - (await ledger.totals.spentBefore(accountId, part, start))
      }
      for (const each of kept)
        if (each.at >= start && poolOf(each.asset) === pool && each.payers.includes(accountId))
          amount -= each.amount
      return { accountId, asset, amount }
    }),
  )
  return (await Promise.all(sums)).filter(({ amount }) => amount > 0n)
}
