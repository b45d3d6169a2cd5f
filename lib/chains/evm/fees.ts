import { type Address, concat, type Hex, serializeTransaction } from 'viem'
import { max, min } from '@/lib/base/asset/bounds'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import { MINUTE } from '@/lib/base/time/duration'
import type { Fee } from '@/lib/chains/effects/effect'
import type { Call, Draft } from '../request'
import { latestBlock } from './blocks'
import { type BlockName, view } from './contract'
import { learned, type Node, unlessRefused } from './node'
import { headLife, recent } from './recent'
import type { BareCall } from './simulate'
import { feeTokenOf, inTokenUnits } from './tempo/protocol'

const GAS_PRICE_ORACLE: Address = '0x420000000000000000000000000000000000000F'

/** `baseFee` is absent on a chain without EIP-1559, where `tip` is the whole price. */
export type Market = { baseFee: bigint | undefined; tip: bigint; feeToken?: Address | undefined }

/** What validators ask for moves far more slowly than the base fee. */
const TIP_LIFE = 5 * MINUTE

/** `isFresh` asks for the tip again, which is worth a call only if a transaction is stuck. */
export async function readMarket(node: Node, { isFresh } = { isFresh: false }): Promise<Market> {
  const life = headLife(node)
  const [{ baseFee }, tip] = await Promise.all([
    latestBlock(node),
    recent(node, 'tip', isFresh ? 4 * life : TIP_LIFE, (shared) =>
      shared.request({ method: 'eth_maxPriorityFeePerGas' }).catch(unlessRefused),
    ),
  ])
  const feeToken = feeTokenOf(node.network)
  if (baseFee !== undefined && tip) return { baseFee, tip: BigInt(tip), feeToken }
  const price = await recent(node, 'price', life, (shared) =>
    shared.request({ method: 'eth_gasPrice' }),
  )
  return { baseFee, tip: max(BigInt(price) - (baseFee ?? 0n), 0n), feeToken }
}

/** A transaction's type and prices: the caller's where it gave them, and the market's elsewhere. */
export function priceFor(call: Call, { baseFee, tip, feeToken }: Market) {
  const { accessList } = call
  if (!feeToken && (call.gasPrice !== undefined || baseFee === undefined)) {
    const gasPrice = call.gasPrice ?? call.maxFeePerGas ?? tip
    return accessList
      ? ({ type: 'eip2930', gasPrice, accessList } as const)
      : ({ type: 'legacy', gasPrice } as const)
  }
  const named = call.maxFeePerGas ?? call.gasPrice
  const maxPriorityFeePerGas = call.maxPriorityFeePerGas ?? min(tip, named ?? tip)
  // Twice the base fee outlasts six full blocks in a row.
  const maxFeePerGas = named ?? 2n * (baseFee ?? 0n) + maxPriorityFeePerGas
  if (maxPriorityFeePerGas > maxFeePerGas)
    throw invalidParams('maxPriorityFeePerGas', 'is above maxFeePerGas.')
  return {
    type: 'eip1559',
    maxFeePerGas,
    maxPriorityFeePerGas,
    ...(accessList && { accessList }),
    ...(feeToken && { feeToken }),
  } as const
}

/** Above the 10 % rise that nodes demand of a replacement. */
export const raise = (price: bigint) => price + price / 8n + 1n

/** Prices that displace `stuck`, and are at least the market's. */
export function outbid(
  stuck: Draft,
  market: Market,
): Pick<Call, 'gasPrice' | 'maxFeePerGas' | 'maxPriorityFeePerGas'> {
  const going = (tip: bigint) => 2n * (market.baseFee ?? 0n) + tip
  if (stuck.type !== 'eip1559') return { gasPrice: max(raise(stuck.gasPrice), going(market.tip)) }
  const maxPriorityFeePerGas = max(raise(stuck.maxPriorityFeePerGas), market.tip)
  return {
    maxPriorityFeePerGas,
    maxFeePerGas: max(raise(stuck.maxFeePerGas), going(maxPriorityFeePerGas)),
  }
}

/** As long as an upgrade's can be, and with no zero bytes, for a rollup to price. */
const AUTHORIZATION: Hex = `0x${'17'.repeat(104)}`

const oracleOf = learned(() => ({ isAbsent: false }))

/** What a rollup charges for posting the transaction to L1. Undefined on any other chain. */
async function l1FeeFor(node: Node, draft: Draft, block?: BlockName): Promise<Fee['l1']> {
  const oracle = oracleOf(node)
  if (oracle.isAbsent || node.network.tempo) return undefined
  const posted = concat([serializeTransaction(draft), draft.upgrades ? AUTHORIZATION : '0x'])
  const quoted = await view(node, GAS_PRICE_ORACLE, 'getL1Fee', [posted], block)
  oracle.isAbsent = quoted === undefined
  if (!quoted) return undefined
  // The L1 price moves between blocks, and a transaction cannot cap it.
  const margin = quoted / 4n
  return { amount: quoted + margin, margin }
}

/** As long as a rollup's gas limit and prices get, and with no zero bytes. */
const STAND_IN_PRICES = {
  type: 'eip1559',
  gas: 0x17293bn,
  maxFeePerGas: 0x4d5f718395n,
  maxPriorityFeePerGas: 0x2a3c4e6072n,
} as const

/** The L1 fee goes by a transaction's bytes, so it need not wait for its gas and prices. */
export function l1FeeAhead(node: Node, call: BareCall & Partial<Call>, block: BlockName) {
  const { to, value, data, accessList, upgrades } = call
  const rest = { ...(accessList && { accessList }), ...(upgrades && { upgrades }) }
  const draft = { chainId: node.network.chainId, ...(to && { to }), value, data, ...rest }
  return l1FeeFor(node, { ...draft, ...STAND_IN_PRICES }, block)
}

/** The most that a transaction can cost, with its L1 fee. */
export function feeWith(draft: Draft, l1: Fee['l1']): Pick<Fee, 'amount' | 'l1'> {
  const execution = draft.gas * (draft.type === 'eip1559' ? draft.maxFeePerGas : draft.gasPrice)
  if (draft.feeToken) return { amount: inTokenUnits(execution) }
  return l1 ? { amount: execution + l1.amount, l1 } : { amount: execution }
}

export const feeFor = async (node: Node, draft: Draft) =>
  feeWith(draft, await l1FeeFor(node, draft))
