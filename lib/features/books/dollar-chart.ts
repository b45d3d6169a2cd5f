/** Adds an agent's network fees, in dollars, to its charts. */
import type { Asset, Money } from '@/lib/base/asset/asset'
import type { Quote } from '@/lib/base/asset/dollars'
import { worthOf } from '@/lib/base/asset/worth'
import { waitAtMost } from '@/lib/base/concurrency/wait'
import { HOUR } from '@/lib/base/time/duration'
import type { Agent } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import { outflowPool } from '@/lib/core/ledger/shares'
import { feePoolOf, sponsorPoolOf } from '@/lib/core/policy/budget'
import { dollarPool } from '@/lib/core/policy/unit'
import { pastPrice, recentQuotes } from '@/lib/features/holdings/quotes'
import { type Span, type Spending, spendingOf } from './spending'

type ChartDeps = Pick<Core, 'registry' | 'ledger' | 'prices' | 'profile' | 'clock'>

/** A slower node's prices come with a later answer. */
const PATIENCE_SECONDS = 2

/** In dollars. Fees count against no budget, and so are kept apart from what was spent. */
export type Fees = {
  /** For each step, what the agent's own address paid. */
  steps: bigint[]
  /** The gas that the owner's account paid or supplied for it. */
  sponsored: bigint
}

/** `unpriced` are the symbols of what a chart in dollars leaves out. */
export type Chart = Spending & { fees?: Fees; unpriced?: string[] }

/** The ledger adds fees up in their coin, so a step’s count at the price of the full hour that ends it. */
async function priceAt(deps: ChartDeps, coin: Asset, end: number | undefined) {
  const { clock } = deps
  let quote: Quote | undefined
  const asked =
    end === undefined || end > clock() - HOUR
      ? recentQuotes(deps, [coin]).then((quotes) => quotes[coin.id])
      : pastPrice(deps, coin, Math.ceil(end / HOUR) * HOUR)
  await waitAtMost(
    PATIENCE_SECONDS,
    asked.then((found) => {
      quote = found
    }),
  )
  return quote && { [coin.id]: quote }
}

async function feesOf(deps: ChartDeps, agentId: string, money: Money, starts: readonly number[]) {
  const { registry, ledger } = deps
  const unpriced = new Set<string>()

  async function stepsIn(pool: string, coin: Asset): Promise<bigint[]> {
    const { spent } = ledger.totals.pool(agentId, pool)
    if (spent === 0n) return []
    const before = await Promise.all(
      starts.map((at) => ledger.totals.spentBefore(agentId, pool, at)),
    )
    const worths = before.map(async (earlier, step) => {
      const amount = (before[step + 1] ?? spent) - earlier
      if (amount <= 0n) return 0n
      const worth = worthOf({ amount, asset: coin }, await priceAt(deps, coin, starts[step + 1]))
      if (worth === undefined) unpriced.add(coin.symbol)
      return worth ?? 0n
    })
    return Promise.all(worths)
  }

  // One pool holds a coin's fees on all networks. Those that the agent has paid on come last, and stand for it.
  const pools = ledger.totals.pools(agentId)
  const wasUsed = ({ id }: Asset) => Number(outflowPool(id) in pools)
  const coins = registry
    .all()
    .filter((network) => network.money === money)
    .flatMap((network) => registry.assets(network))
    .toSorted((a, b) => Number(!a.wraps) - Number(!b.wraps) || wasUsed(a) - wasUsed(b))
  const byStep = async (poolFor: (coin: Asset) => string) => {
    const byPool = [...new Map(coins.map((coin) => [poolFor(coin), coin]))]
    const all = await Promise.all(byPool.map(([pool, coin]) => stepsIn(pool, coin)))
    return starts.map((_, step) => all.reduce((sum, each) => sum + (each[step] ?? 0n), 0n))
  }
  const [steps, sponsored] = await Promise.all([byStep(feePoolOf), byStep(sponsorPoolOf)])
  return { steps, sponsored: sponsored.reduce((sum, each) => sum + each, 0n), unpriced }
}

/** The chart of all assets in dollars gains the fees or, where there is none, USDC's does. */
export async function chartsOf(deps: ChartDeps, agent: Agent, span: Span): Promise<Chart[]> {
  const { id: agentId } = agent
  // A charge that recorded no price counts at the latest known one, and there may be none yet.
  const pools = (['real', 'play'] as const).map((money) => ({ pool: dollarPool(money), start: 0 }))
  const ever = await deps.ledger.totals.reading(agentId, pools)
  const lacking = pools.flatMap(({ pool, start }) => ever.unvalued(pool, start))
  await waitAtMost(PATIENCE_SECONDS, recentQuotes(deps, lacking))

  const series = await spendingOf(deps, agent, span)
  const charts = series.map(async (each): Promise<Chart> => {
    const { money } = each.asset
    const pool = dollarPool(money)
    const host = series.some((other) => other.pool === pool) ? pool : `${money}:USDC`
    if (each.pool !== host) return each
    const starts = each.steps.map(({ start }) => start)
    const [start = 0] = starts
    const { unpriced, ...fees } = await feesOf(deps, agentId, money, starts)
    const { unvalued } = await deps.ledger.totals.reading(agentId, [{ pool, start }])
    for (const { symbol } of unvalued(pool, start)) unpriced.add(symbol)
    return { ...each, fees, unpriced: [...unpriced] }
  })
  return Promise.all(charts)
}
