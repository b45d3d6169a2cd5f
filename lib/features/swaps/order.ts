/** Settles a swap's network, assets and amount from what its caller wrote. */
import { type Address, maxUint128 } from 'viem'
import { asText, readAmount } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { isDollarToken, isIn, readAmountOf, splitUnit } from '@/lib/base/asset/denomination'
import { DOLLAR_DECIMALS, priceIn, type Quotes, unitsWorth } from '@/lib/base/asset/dollars'
import { hasReason, invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import type { Sum } from '@/lib/chains/effects/row'
import { balanceOf } from '@/lib/chains/evm/contract'
import { findAsset, type Measured, networkFor } from '@/lib/chains/naming'
import type { ChainId, EvmNetwork, Network } from '@/lib/chains/network'
import type { Core } from '@/lib/core/core'
import { readSlippage, WHOLE } from './slippage'

type Deps = Pick<Core, 'registry' | 'prices' | 'addressAt'>

type Written = Record<'sell' | 'buy', string> & {
  amount: string | number
  maxSlippage?: string | number | undefined
  chain?: string | number | undefined
}

export type SwapOrder = {
  accountId: string
  account: Address
  network: EvmNetwork
  venue: Record<'weth' | 'swapRouter' | 'quoter', Address>
  sold: Sum
  bought: Asset
  /** From the quote, in millionths. */
  slippage: bigint
  /** If they were read for the amount. */
  prices?: Quotes
}

/** Half a percent, as Uniswap's own app has it. */
const USUAL_SLIPPAGE = WHOLE / 200n

function venueOn(network: Network): Pick<SwapOrder, 'network' | 'venue'> {
  const unsupported = (why: string) =>
    new WalletError('UNSUPPORTED_CHAIN', `Reins cannot swap on ${network.name}. ${why}`)
  if (network.family === 'solana')
    throw unsupported('A swap that a site builds there always waits for the owner.')
  if (network.family === 'bitcoin') throw unsupported('It swaps only within one EVM network.')
  if (network.tempo) throw unsupported('It knows no Uniswap quoter there.')
  const { weth, swapRouter, quoter } = network.uniswap ?? {}
  if (weth && swapRouter && quoter) return { network, venue: { weth, swapRouter, quoter } }
  throw unsupported(
    'The owner can name its wrapped coin, SwapRouter02 and QuoterV2 under Networks.',
  )
}

/** An error about `asset` is about this field. */
async function naming<Result>(field: string, find: () => Result | Promise<Result>) {
  try {
    return await find()
  } catch (error) {
    if (!hasReason(error, 'INVALID_PARAMS') || error.details?.field !== 'asset') throw error
    throw invalidParams(field, error.message.replace(/^asset: /, ''))
  }
}

function readDollarsOf(dollars: string, asset: Measured, prices: Quotes): bigint {
  const price = priceIn(prices, asset)
  if (!price)
    throw invalidParams(
      'amount',
      `is in dollars, and ${asset.symbol} has no price. Give it in ${asset.symbol}.`,
    )
  return unitsWorth(readAmount(dollars, DOLLAR_DECIMALS), asset.decimals, price)
}

async function amountOf(
  { registry, prices }: Deps,
  { network, account }: Pick<SwapOrder, 'network' | 'account'>,
  written: string,
  [sold, bought]: readonly [Measured, Measured],
): Promise<{ amount: bigint; prices?: Quotes }> {
  if (/^(all|max)$/i.test(written)) {
    if (!sold.contract)
      throw invalidParams(
        'amount',
        `cannot be "all" for ${sold.symbol}, which pays the network fee. Give a number.`,
      )
    const amount = await balanceOf(registry.node(network.chainId), account, sold)
    if (amount > 0n) return { amount }
    throw new WalletError('INSUFFICIENT_FUNDS', `The account holds no ${sold.symbol}.`)
  }
  const unit = splitUnit(written)
  const isInSold = isIn({ ...unit, isDollars: false }, sold)
  if (!isInSold && isIn({ ...unit, isDollars: false }, bought))
    throw invalidParams(
      'amount',
      `is in ${bought.symbol}, which is bought. Give how much ${sold.symbol} to sell.`,
    )
  if (!isInSold || !unit.isDollars || isDollarToken(sold))
    return { amount: readAmountOf(written, sold) }
  const quotes = await prices.read([sold, bought])
  return { amount: readDollarsOf(unit.figure, sold, quotes), prices: quotes }
}

export async function readSwapOrder(
  deps: Deps,
  { accountId, chainId: usual }: { accountId: string; chainId: ChainId },
  { sell, buy, chain, amount: written, maxSlippage }: Written,
): Promise<SwapOrder> {
  const { registry } = deps
  const slippage = maxSlippage === undefined ? USUAL_SLIPPAGE : readSlippage(maxSlippage)
  const sellsOn = await naming('sell', () => networkFor(registry, { chain, asset: sell }, usual))
  venueOn(sellsOn)
  const buysOn = await naming('buy', () =>
    networkFor(registry, { chain, asset: buy }, sellsOn.chainId),
  )
  const { network, venue } = venueOn(buysOn)
  // Only `buy` may have named the network.
  await naming('sell', () => networkFor(registry, { chain: network.chainId, asset: sell }, usual))
  const sold = await naming('sell', () => findAsset(registry, network, sell))
  const bought = await naming('buy', () => findAsset(registry, network, buy))
  if (sold.id === bought.id) throw invalidParams('buy', 'is the asset that is sold.')

  const account = deps.addressAt({ accountId, chainId: network.chainId }) as Address
  const text = asText(written)
  const { amount, ...read } = await amountOf(deps, { network, account }, text, [sold, bought])
  if (amount === 0n) throw invalidParams('amount', 'must be above 0.')
  if (amount > maxUint128) throw invalidParams('amount', 'is more than a pool can take.')
  const order = { accountId, account, network, venue, bought, slippage }
  return { ...order, sold: { asset: sold, amount }, ...read }
}
