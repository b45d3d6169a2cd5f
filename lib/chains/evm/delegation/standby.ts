/** Prices a revocation that may be sent months after it is signed. */
import { type Address, type Hex, parseGwei } from 'viem'
import { max, min } from '@/lib/base/asset/bounds'
import type { EvmTransaction } from '@/lib/chains/signable'
import { feeFor, type Market, raise, readMarket } from '../fees'
import { limitAlone, untriedGas } from '../gas'
import type { Node } from '../node'
import { STAND_IN_SIGNATURE } from '../relay'
import { type Price, type Revoker, revokerCall, type Standby } from './revoker'

/** The gas that is set aside pays this many times today's price. */
const HEADROOM = 16n
/** And at least this, since a price near zero can rise a hundredfold within minutes. */
const LEAST_CAP = parseGwei('2')
const MOST_PRICES = 6
/** The redemption's checks cost about as much as filling two slots, and the nonce fills one. */
const SLOTS = 3

const priceIn = ({ baseFee = 0n, tip }: Market) => 2n * baseFee + tip

/** What a rollup may charge for posting it to L1. No transaction can cap that. */
async function postingRoom(node: Node, call: ReturnType<typeof revokerCall>, gas: bigint) {
  const { chainId } = node.network
  const { l1 } = await feeFor(node, { chainId, ...call, gas, type: 'legacy', gasPrice: 0n })
  return HEADROOM * (l1?.amount ?? 0n)
}

/** The coin that an account's revoker is to hold. It works before the account is upgraded. */
export async function reserveFor(node: Node, account: Address): Promise<bigint> {
  const revoker = { chainId: node.network.chainId, delegator: account, delegate: account }
  const call = revokerCall(revoker, STAND_IN_SIGNATURE)
  const [market, gas] = await Promise.all([
    readMarket(node),
    untriedGas(node, account, call, SLOTS),
  ])
  return gas * max(HEADROOM * priceIn(market), LEAST_CAP) + (await postingRoom(node, call, gas))
}

/** Each is twice the one before, up to `top`. Empty if `top` is below today's price. */
function ladderOf(market: Market, top: bigint): Price[] {
  const today = max(priceIn(market), 1n)
  const caps = Array.from({ length: MOST_PRICES }, (_, at) => top >> BigInt(at))
    .filter((cap, at) => cap >= (at === 0 ? today : 2n * today))
    .toReversed()
  return caps.map((cap, at) => {
    const tip = min(max(market.tip << BigInt(at + 1), cap / HEADROOM), cap)
    return market.baseFee === undefined ? { cap } : { cap, tip }
  })
}

/** Tries the revocation on the node, so it throws if the chain would refuse it. */
export async function draftStandby(
  node: Node,
  revoker: Revoker,
  { signature, nonce, balance }: { signature: Hex; nonce: number; balance: bigint },
): Promise<Standby> {
  const call = revokerCall(revoker, signature)
  const [market, limit] = await Promise.all([
    readMarket(node),
    limitAlone(node, revoker.delegate, call),
  ])
  // A fork may make it dearer meanwhile.
  const gas = limit + limit / 4n
  const top = max(balance - (await postingRoom(node, call, gas)), 0n) / gas
  return { ...revoker, signature, nonce, gas, prices: ladderOf(market, top) }
}

const pricesOf = (transaction: EvmTransaction) =>
  transaction.type === 'eip1559'
    ? { cap: transaction.maxFeePerGas, tip: transaction.maxPriorityFeePerGas }
    : { cap: transaction.gasPrice, tip: transaction.gasPrice }

/** Whether the next block would take it. The base fee can rise by an eighth by then. */
export function meetsMarket(transaction: EvmTransaction, { baseFee = 0n, tip }: Market): boolean {
  const offer = pricesOf(transaction)
  return offer.cap >= baseFee + baseFee / 8n + tip && offer.tip >= tip
}

/** Whether a node lets it take the place of `waiting`. */
export function outbids(transaction: EvmTransaction, waiting: EvmTransaction): boolean {
  const [offer, old] = [pricesOf(transaction), pricesOf(waiting)]
  return offer.cap >= raise(old.cap) && offer.tip >= raise(old.tip)
}
