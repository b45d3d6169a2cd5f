/** `aesp_swap`. It only builds calls: the gate reads and judges them as it would a site's. */
import type { Address } from 'viem'
import type { z } from 'zod'
import type { Receipt } from '@/lib/api/provider/payments'
import { type SwapQuote, swapSchema } from '@/lib/api/provider/swaps'
import { formatAmount } from '@/lib/base/asset/amount'
import { hasReason, WalletError } from '@/lib/base/errors/wallet-error'
import { formatSum } from '@/lib/chains/effects/row'
import { leastReturn } from '@/lib/chains/effects/swap-value'
import { balanceOf, view } from '@/lib/chains/evm/contract'
import type { Ask } from '@/lib/chains/request'
import { isSigning } from '@/lib/core/review/review'
import { readSwapOrder } from '@/lib/features/swaps/order'
import { quoteSwap } from '@/lib/features/swaps/quote'
import { Duplicate } from '../duplicates'
import { legOf } from '../legs'
import { type Invocation, type Methods, method, siteOf, sole } from '../method'
import { outcomeOf } from '../receipt'
import { isInScope, requestIdIn } from '../request-key'
import { verdictFor } from './check'
import { answer, scopeOf, startUnlessSent, termsOfPlan } from './requests'

type Uses =
  | 'registry'
  | 'tracker'
  | 'ledger'
  | 'queue'
  | 'gate'
  | 'addressAt'
  | 'addresses'
  | 'prices'
  | 'swaps'
type Asked = Omit<z.output<typeof swapSchema>, 'priceOnly'>

async function planSwap(invocation: Invocation<Uses>, asked: Asked) {
  const { wallet } = invocation
  const site = siteOf(invocation)
  const order = await readSwapOrder(wallet, site, asked)
  const { account, accountId, sold, venue } = order
  const { chainId } = order.network
  const node = wallet.registry.node(chainId)
  const token = sold.asset.contract as Address | undefined
  const [quoted, held, approved = 0n] = await Promise.all([
    quoteSwap(wallet, order),
    balanceOf(node, account, sold.asset),
    token && view(node, token, 'allowance', [account, venue.swapRouter]),
  ])
  const { call, spender } = quoted
  const ask: Ask = { kind: 'evm-calls', chainId, calls: [call] }
  if (held < sold.amount) {
    const isSpread = wallet.addresses.levelsOf(accountId).receiving !== 'transparent'
    const hint = isSpread
      ? ' Funds at its other addresses can be sold only once they are swept.'
      : ''
    const message = `The account holds ${formatAmount(held, sold.asset)}, so it cannot sell ${formatSum(sold)}.${hint}`
    // It goes to the gate all the same, so that the owner sees it.
    const obstacle = new WalletError('INSUFFICIENT_FUNDS', message)
    return { site, order, quoted, ask: { ...ask, obstacle } }
  }
  const terms = token && spender && { token, spender, amount: sold.amount }
  const approval = terms
    ? await wallet.swaps.approvalFor({ accountId, chainId }, terms, approved)
    : []
  return { site, order, quoted, ask: { ...ask, calls: [...approval, call] } }
}

async function priceOf(invocation: Invocation<Uses>, asked: Asked): Promise<SwapQuote> {
  const { site, order, quoted, ask } = await planSwap(invocation, asked)
  const { sold, bought } = order
  const { prices, expected, minimum, route } = quoted
  const returning = (amount: bigint) => legOf({ asset: bought, amount }, prices, 'down')
  const fair = leastReturn(sold, bought, prices, 0)
  const quote = {
    sell: legOf(sold, prices, 'up'),
    expected: returning(expected),
    minimum: returning(minimum),
    ...(fair && { lossPercent: Number(((fair - expected) * 10_000n) / fair) / 100 }),
    route,
  }
  try {
    const checked = await invocation.wallet.gate.check(site, ask)
    const { fee, prices: known } = checked.intent
    const cost = fee && { fee: legOf(fee, { ...known, ...prices }, 'up') }
    return { status: 'quoted', quote: { ...quote, ...cost }, ...verdictFor(checked) }
  } catch (error) {
    // A price is worth knowing before the funds are there.
    if (!hasReason(error, 'INSUFFICIENT_FUNDS')) throw error
    const finding = { rule: 'funds', message: error.message }
    const summary = `Swap ${formatSum(sold)} for at least ${formatAmount(minimum, bought)}`
    return { status: 'quoted', quote, decision: 'deny', summary, ...finding, findings: [finding] }
  }
}

/** The same swap may well be wanted twice, but not while the owner has yet to answer the first. */
function assertNotWaiting(invocation: Invocation<Uses>, asked: Asked): void {
  const [scope, terms] = [scopeOf(invocation), termsOfPlan(invocation, asked)]
  const review = invocation.wallet.queue
    .all()
    .filter(isSigning)
    .find(({ key, subject }) => isInScope(key, scope) && subject.memo?.terms === terms)
  if (review) throw new Duplicate({ review })
}

async function swap(invocation: Invocation<Uses>, asked: Asked): Promise<Receipt> {
  const { swaps } = invocation.wallet
  const site = siteOf(invocation)
  const terms = [asked.chain ?? site.chainId, asked.sell, asked.buy, asked.amount]
  const plan = () => {
    assertNotWaiting(invocation, asked)
    return planSwap(invocation, asked)
  }
  try {
    const started = await swaps.withLock(site.accountId, () =>
      startUnlessSent(invocation, asked, plan, { terms, isOwnSwap: true }),
    )
    return await answer(invocation, started, asked)
  } catch (error) {
    if (!(error instanceof Duplicate && 'review' in error.earlier)) throw error
    const { key, createdAt } = error.earlier.review
    const requestedAt = new Date(createdAt).toISOString()
    const first = outcomeOf(error.earlier)
    const message = `NOT ASKED AGAIN: the same swap already waits for the owner. For a new quote, cancel it first. This is its receipt. ${first.message}`
    return { duplicate: true, requestedAt, requestId: requestIdIn(key), ...first, message }
  }
}

export const swapMethods: Methods<Uses> = {
  aesp_swap: method(sole(swapSchema), (invocation, [{ priceOnly, ...asked }]) =>
    priceOnly ? priceOf(invocation, asked) : swap(invocation, asked),
  ),
}
