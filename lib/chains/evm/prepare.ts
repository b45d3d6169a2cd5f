import type { Address } from 'viem'
import { formatAmount } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { min } from '@/lib/base/asset/bounds'
import { WalletError } from '@/lib/base/errors/wallet-error'
import type { Fee } from '@/lib/chains/effects/effect'
import type { Cover } from '../fee-help'
import type { Call, Draft } from '../request'
import { coinSentBy, sendingCoin } from './coin'
import { balanceOf } from './contract'
import { withAmount } from './decode/lower'
import { feeWith, l1FeeAhead, type Market, priceFor, readMarket } from './fees'
import { estimateGas } from './gas'
import type { Node } from './node'
import { isPlainTransfer, transferLimit } from './transfer-gas'

export type Priced = { transaction: Draft; fee: Fee }

/** `balance` is the coin that the account has to pay from. */
export type Quote = { priced: Priced[]; balance: bigint; cover?: Cover | undefined }

/** What the node says of some calls: a gas limit and an L1 fee for each, and the sender's coin. */
export type Facts = { market: Market; limits: bigint[]; l1Fees: Fee['l1'][]; balance: bigint }

/** Until the fees are known, "all" is tried as one unit: enough to cost what a real transfer costs. */
const trialOf = ({ value, ...call }: Call) =>
  value === 'all'
    ? { ...call, value: 0n, ...withAmount({ value: 0n, data: call.data }, 1n) }
    : { ...call, value }

/** It throws if a call would fail. */
export async function readFacts(
  node: Node,
  from: Address,
  coin: Asset,
  calls: readonly Call[],
  needsFunding: boolean,
): Promise<Facts> {
  const trials = calls.map(trialOf)
  // A replacement is paid from the funds of the transaction that it displaces.
  const block = calls.some(({ nonce }) => nonce !== undefined) ? 'latest' : 'pending'
  const [only, other] = trials
  const isTransfer = only && !other && only.gas === undefined && isPlainTransfer(only)
  // All in one round trip. The balance and a rollup's L1 fees share a call.
  const [market, limits, balance, l1Fees] = await Promise.all([
    readMarket(node),
    isTransfer
      ? Promise.all([transferLimit(node, from, only)])
      : estimateGas(node, from, trials, { needsFunding }),
    balanceOf(node, from, coin, block),
    Promise.all(trials.map((call) => l1FeeAhead(node, call, block))),
  ])
  return { market, limits, l1Fees, balance }
}

export function quoteFrom(node: Node, coin: Asset, calls: readonly Call[], facts: Facts): Quote {
  const { market, limits, l1Fees } = facts
  const priced = calls.map(trialOf).map((call, index): Priced => {
    const { to, value, data, nonce, gasPrice, maxFeePerGas, upgrades, isBatch } = call
    const transaction: Draft = {
      chainId: node.network.chainId,
      ...(nonce !== undefined && { nonce }),
      ...(to && { to }),
      ...(upgrades && { upgrades }),
      ...(isBatch && { isBatch }),
      value,
      data,
      gas: limits[index] ?? 0n,
      ...priceFor(call, market),
    }
    const isFixed = (gasPrice ?? maxFeePerGas) !== undefined && !call.mayReprice
    const fixed = isFixed && ({ isFixed } as const)
    return {
      transaction,
      fee: { asset: coin, ...feeWith(transaction, l1Fees[index]), ...fixed },
    }
  })
  const balance = calls.reduce((least, { atMost }) => min(least, atMost ?? least), facts.balance)
  return { priced, balance }
}

/** Fills in gas and prices, and reads what the account has to pay them from. */
export async function quoteCalls(
  node: Node,
  from: Address,
  coin: Asset,
  calls: readonly Call[],
  needsFunding: boolean,
): Promise<Quote> {
  return quoteFrom(node, coin, calls, await readFacts(node, from, coin, calls, needsFunding))
}

export const costOf = (priced: readonly Priced[]) =>
  priced.reduce((sum, { transaction, fee }) => sum + coinSentBy(transaction) + fee.amount, 0n)

/** Settles what 'all' comes to. Refuses what `balance` cannot pay for. */
export function paidFrom(
  balance: bigint,
  coin: Asset,
  calls: readonly Call[],
  priced: readonly Priced[],
): Priced[] {
  const cost = calls.reduce((sum, { keep = 0n }) => sum + keep, costOf(priced))
  if (cost > balance)
    throw new WalletError(
      'INSUFFICIENT_FUNDS',
      `This needs up to ${formatAmount(cost, coin)} with network fees, and the account holds ${formatAmount(balance, coin)}. Fund it first.`,
    )
  const sweep = calls.findIndex(({ value }) => value === 'all')
  return priced.map(({ transaction, fee }, index) =>
    index === sweep
      ? {
          transaction: sendingCoin(transaction, coinSentBy(transaction) + balance - cost),
          fee: { ...fee, isDeducted: true },
        }
      : { transaction, fee },
  )
}
