/** Reads a call to a known router as one swap: one asset sold, for one asset bought. */
import { type Address, size } from 'viem'
import type { Asset } from '@/lib/base/asset/asset'
import { fromUnixSeconds } from '@/lib/base/time/duration'
import type { SwapEffect } from '@/lib/chains/effects/kinds/swaps'
import type { ContractCall } from '../calldata'
import type { DecodeContext } from '../context'
import { follow, type Payout, tokensOf } from './custody'
import type { Currency } from './steps'
import { translateSwapRouter } from './swap-router'
import { translateUniversalRouter } from './universal-router'
import { translateV2Router } from './v2-router'

const MAX_BYTES = 16_384
const MAX_STEPS = 40
/** Each one that is not listed costs a question to the node. */
const MAX_TOKENS = 12

const venues = {
  v2Router: { venue: 'uniswap-v2', drawsThrough: 'router', translate: translateV2Router },
  swapRouter: { venue: 'swap-router-02', drawsThrough: 'router', translate: translateSwapRouter },
  universal: {
    venue: 'universal-router',
    drawsThrough: 'permit2',
    translate: translateUniversalRouter,
  },
} as const

function venueAt(router: Address, { uniswap }: DecodeContext) {
  if (router === uniswap?.v2Router) return venues.v2Router
  if (router === uniswap?.swapRouter) return venues.swapRouter
  return uniswap?.universalRouters.includes(router) ? venues.universal : undefined
}

export async function decodeRouterCall(
  { to: router, data, value }: ContractCall,
  context: DecodeContext,
): Promise<SwapEffect | undefined> {
  const { account, coin } = context
  const weth = context.uniswap?.weth
  const scene = { account, router, weth, value }
  const known = venueAt(router, context)
  const steps = size(data) <= MAX_BYTES ? known?.translate(data, scene) : undefined
  if (!known || !steps || steps.length > MAX_STEPS) return undefined
  const tokens = [...new Set(steps.flatMap(tokensOf))]
  if (tokens.length > MAX_TOKENS) return undefined

  const assetOf = (currency: Currency): Promise<Asset> | Asset =>
    currency === 'coin' ? coin : context.token(currency)
  const assets = await Promise.all(tokens.map(assetOf))
  const listed = new Set(tokens.filter((_, index) => assets[index]?.listed))
  const flows = follow(steps, scene, (token) => listed.has(token))
  const [sale, secondSale] = flows?.drawn ?? []
  if (!flows?.bought || !sale || secondSale) return undefined
  const [sold, amount] = sale
  const { bought, payouts } = flows
  if (bought === sold) return undefined

  const permits = steps.filter((step) => step.kind === 'permit')
  if (permits.length > 1 || permits.some(({ currency }) => currency !== sold)) return undefined
  const [first] = steps.filter(({ kind }) => kind !== 'deadline')

  const ends = [sold, bought]
  const isEnd = (currency: Currency) =>
    ends.includes(currency) || (currency === weth && ends.includes('coin'))
  // A second purchase would read as a loss.
  if (payouts.some(({ currency, least }) => least > 0n && !isEnd(currency))) return undefined
  const { to: recipient, least } = mainPayee(payouts, bought, account)
  const payees = new Set(payouts.map(({ to }) => to))
  const swaps = steps.filter((step) => step.kind === 'swap')
  const deadlines = steps.flatMap((step) => (step.kind === 'deadline' ? step.deadline : []))
  return {
    kind: 'swap',
    venue: known.venue,
    router,
    asset: await assetOf(sold),
    amount,
    returns: { asset: await assetOf(bought), amount: least },
    exact: swaps.length > 0 && swaps.every(({ exact }) => exact === 'out') ? 'out' : 'in',
    ...(sold !== 'coin' && { drawsThrough: known.drawsThrough }),
    ...(first?.kind === 'permit' && !first.isOptional && { permit: first.amount }),
    ...(recipient !== account && { recipient }),
    others: [...payees].filter((payee) => payee !== account && payee !== recipient),
    through: await Promise.all(tokens.filter((token) => !isEnd(token)).map(assetOf)),
    ...(deadlines.length > 0 && { validUntil: Math.min(...deadlines.map(fromUnixSeconds)) }),
    prepaid: false,
  }
}

/** Who is sure of the most of what is bought. Between equals, the account, then the last paid. */
function mainPayee(payouts: Payout[], bought: Currency, account: Address) {
  const totals = new Map<Address, bigint>()
  for (const { currency, to, least } of payouts)
    if (currency === bought) totals.set(to, (totals.get(to) ?? 0n) + least)
  let main: { to: Address; least: bigint } | undefined
  for (const [to, least] of totals)
    if (!main || least > main.least || (least === main.least && main.to !== account))
      main = { to, least }
  return main ?? { to: account, least: 0n }
}
