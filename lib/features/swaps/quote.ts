/** What a swap would bring now, the least that it should accept, and the call that makes it. */
import type { Address } from 'viem'
import { formatAmount } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { max } from '@/lib/base/asset/bounds'
import type { Quotes } from '@/lib/base/asset/dollars'
import { WalletError } from '@/lib/base/errors/wallet-error'
import type { Sum } from '@/lib/chains/effects/row'
import { leastReturn } from '@/lib/chains/effects/swap-value'
import { chainTime } from '@/lib/chains/evm/blocks'
import { bestRoute, type Route } from '@/lib/chains/evm/uniswap/routes'
import { swapCall, unwrapCall, wrapCall } from '@/lib/chains/evm/uniswap/swap-call'
import type { Call } from '@/lib/chains/request'
import type { Core } from '@/lib/core/core'
import { covers } from '@/lib/core/policy/demand'
import { hasExpired } from '@/lib/core/policy/policy'
import { maySwap, slippageOf } from '@/lib/core/policy/slippage'
import type { SwapOrder } from './order'
import { WHOLE } from './slippage'

type Deps = Pick<Core, 'accounts' | 'registry' | 'prices' | 'clock'>

export type QuotedSwap = {
  expected: bigint
  minimum: bigint
  prices: Quotes
  /** In words. */
  route: string
  call: Call
  /** Who must be approved for what is sold. */
  spender: Address | undefined
}

/**
 * The caller's own bound, raised to what the policies ask wherever the quote can meet that. A quote
 * that meets none keeps the caller's bound, and the gate then puts it before the owner.
 */
function minimumFor(
  { accounts, clock }: Deps,
  { accountId, sold, bought, slippage }: SwapOrder,
  expected: bigint,
  prices: Quotes,
): bigint {
  const own = (expected * (WHOLE - slippage) + WHOLE - 1n) / WHOLE
  return accounts
    .lineage(accountId)
    .flatMap(({ policies }) => policies)
    .filter((policy) => maySwap(policy) && covers(policy, sold.asset))
    .filter((policy) => !hasExpired(policy, clock()))
    .flatMap((policy) => leastReturn(sold, bought, prices, slippageOf(policy)) ?? [])
    .filter((least) => least <= expected)
    .reduce((highest, least) => max(highest, least), own)
}

function inWords({ version, fees }: Route, assets: readonly Asset[]): string {
  const symbols = assets.map(({ symbol }) => symbol).join(' to ')
  const tiers = fees.map((fee) => `${fee / 10_000}%`).join(' and ')
  return `Uniswap v${version}, ${symbols}, pool fee ${tiers}`
}

function noPool({ network }: SwapOrder, { amount, asset }: Sum, bought: Asset): WalletError {
  return new WalletError(
    'WOULD_REVERT',
    `No Uniswap v2 or v3 pool on ${network.name} gives any ${bought.symbol} for ${formatAmount(amount, asset)}, directly or through the wrapped coin or USDC.`,
  )
}

export async function quoteSwap(deps: Deps, order: SwapOrder): Promise<QuotedSwap> {
  const { network, venue, account, sold, bought } = order
  const { amount } = sold
  const node = deps.registry.node(network.chainId)
  const tokenOf = ({ contract }: Asset) => (contract ?? venue.weth) as Address
  const pair = [tokenOf(sold.asset), tokenOf(bought)] as const
  if (pair[0] === pair[1]) {
    const [route, build] = sold.asset.contract ? ['Unwrap', unwrapCall] : ['Wrap', wrapCall]
    const call = build(venue.weth, amount)
    const prices = deps.prices.known([sold.asset, bought])
    return { expected: amount, minimum: amount, prices, route, call, spender: undefined }
  }

  const hubs = [venue.weth, network.usdc ?? []].flat()
  const [route, prices, now] = await Promise.all([
    bestRoute(node, venue, pair, amount, hubs),
    order.prices ?? deps.prices.read([sold.asset, bought]),
    chainTime(node),
  ])
  if (!route) throw noPool(order, sold, bought)
  const through = route.tokens.slice(1, -1).map((hub) => deps.registry.token(network, hub))
  const minimum = minimumFor(deps, order, route.amountOut, prices)
  const coinSide = sold.asset.contract ? (bought.contract ? undefined : 'out') : 'in'
  const router = venue.swapRouter
  return {
    expected: route.amountOut,
    minimum,
    prices,
    route: inWords(route, [sold.asset, ...(await Promise.all(through)), bought]),
    call: swapCall({ router, account, route, amountIn: amount, minimum, coinSide, now }),
    spender: sold.asset.contract ? router : undefined,
  }
}
