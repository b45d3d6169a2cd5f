/**
 * Quotes an agent's transfer of a listed token. Every transfer is tried, and reads the market and
 * its balances. One that closely follows another, and is well covered, does not wait for the
 * answers: it goes by those of the transfer before, and its own serve the next. Each reading serves
 * once, so a change that the wallet has not seen yet can fail only one transfer.
 */
import { type Address, bytesToHex, getAddress } from 'viem'
import type { Asset } from '@/lib/base/asset/asset'
import { max } from '@/lib/base/asset/bounds'
import { MINUTE } from '@/lib/base/time/duration'
import { type Cover, type FeeHelp, leftOf } from '../fee-help'
import type { Call } from '../request'
import { transferCall } from './builder'
import { balanceOf } from './contract'
import { readCall } from './decode/calldata'
import { erc20Calls } from './decode/erc20'
import { limitAlone } from './gas'
import { learned, type Node } from './node'
import { countAt, countLife } from './nonce'
import { costOf, type Facts, type Quote, quoteFrom, readFacts } from './prepare'
import { recent } from './recent'
import { isPlainTransfer } from './transfer-gas'

/** How many times over the last balances must cover a transfer and its fee. */
const COMFORT = 2n
const GAS_LIFE = MINUTE

export type Sender = Pick<FeeHelp, 'outflowOf'> & {
  node: Node
  account: Address
  coin: Asset
  listedToken(address: Address): Asset | undefined
}

type Reading = { facts: Facts; coinSpent: bigint; cover: Cover | undefined }

/** What one transfer has learned for the next. `ampleGas` covers a payee that has no balance. */
type Learned = { askedAt: number; reading?: Reading; ampleGas?: bigint }

/** By sender, and then by token. */
const learnedOf = learned(() => new Map<Address, Map<string, Learned>>())

/** The address's next transfer waits for its own reads. */
export function forgetReadings(node: Node, account: Address): void {
  learnedOf(node).delete(account)
}

/** Call it beside a send, so that the next transfer need not wait for its nonce either. */
export function renewCount(node: Node, account: Address): void {
  if (learnedOf(node).has(account) && node.network.blockTime)
    countAt(node, account, 'pending', countLife(node) / 2).catch(() => {})
}

/** No reading outlives the count of nonces, so the fee offered on it still covers the base fee. */
function isCurrent(node: Node, { askedAt }: Learned): boolean {
  const { blockTime, tempo } = node.network
  // A chain that mines on demand can move by any number of blocks at once.
  return Boolean(blockTime) && !tempo && performance.now() - askedAt < countLife(node)
}

function transferIn({ listedToken }: Sender, [call, other]: readonly Call[]) {
  if (!call?.to || other || call.value !== 0n) return undefined
  const { to, data, gas, nonce, accessList, upgrades } = call
  const isPlain = isPlainTransfer({ to, data, value: 0n }) && nonce === undefined
  const token = listedToken(to)
  const read = readCall(erc20Calls, data)
  if (!isPlain || !token || read?.functionName !== 'transfer') return undefined
  const [payee, amount] = read.args
  // Its trial says nothing of another transfer, nor another's of it. Tokens differ on the first three.
  const isOdd =
    amount === 0n ||
    BigInt(payee) === 0n ||
    BigInt(payee) === BigInt(to) ||
    (gas ?? accessList ?? upgrades) !== undefined
  return { token, amount, isOdd }
}

/** A first balance takes new storage, at a price that only the node knows. */
function ampleGasFor(node: Node, account: Address, token: Asset): Promise<bigint> {
  return recent(node, `ample gas ${account} ${token.id}`, GAS_LIFE, (shared) => {
    const nobody = getAddress(bytesToHex(crypto.getRandomValues(new Uint8Array(20))))
    return limitAlone(shared, account, { ...transferCall(token, nobody, 1n), value: 0n })
  })
}

/** Undefined for any other request, which may change what was read in ways that the ledger lacks. */
export function quoteTransfer(sender: Sender, calls: readonly Call[]): Promise<Quote> | undefined {
  const { node, account, coin, outflowOf } = sender
  const transfer = transferIn(sender, calls)
  if (!transfer || !outflowOf) {
    forgetReadings(node, account)
    return undefined
  }
  const { token, amount, isOdd } = transfer
  const byToken = learnedOf(node).get(account) ?? new Map<string, Learned>()
  const last = byToken.get(token.id)
  const next: Learned = { askedAt: performance.now() }
  learnedOf(node).set(account, byToken.set(token.id, next))

  const read = async (): Promise<Quote> => {
    // The ledger comes first: what settles during the read may not be in the balances.
    const [coinSpent, spent] = [outflowOf(coin).spent, outflowOf(token).spent]
    const [facts, balance] = await Promise.all([
      readFacts(node, account, coin, calls, false),
      balanceOf(node, account, token, 'pending').catch(() => undefined),
    ])
    const cover = balance === undefined ? undefined : { asset: token, balance, spent }
    if (!isOdd) next.reading = { facts, coinSpent, cover }
    return { ...quoteFrom(node, coin, calls, facts), cover }
  }

  /** Undefined unless the balances, less all that is promised or spent since, are ample. */
  const quoteAgain = ({ facts, coinSpent, cover }: Reading, gas = 0n): Quote | undefined => {
    const { held, spent } = outflowOf(coin)
    const limits = facts.limits.map((limit) => max(limit, gas))
    const balance = facts.balance - (spent - coinSpent)
    const { priced } = quoteFrom(node, coin, calls, { ...facts, limits })
    const isCovered =
      cover !== undefined &&
      leftOf(cover, outflowOf(token)) >= COMFORT * amount &&
      balance - held >= COMFORT * costOf(priced)
    return isCovered ? { priced, balance, cover } : undefined
  }

  const reading = read()
  reading.catch(() => forgetReadings(node, account))
  const known = last?.reading && isCurrent(node, last) && quoteAgain(last.reading, last.ampleGas)
  if (!known || isOdd) return reading
  // Only now, so that an agent that pays seldom is spared the call.
  ampleGasFor(node, account, token).then(
    (gas) => {
      next.ampleGas = gas
    },
    () => {},
  )
  return last.ampleGas === undefined ? reading : Promise.resolve(known)
}
