/**
 * What a transaction's swaps really sold and bought. The calldata gives only bounds. A token's part
 * is in its logs. The coin leaves none, but a router wraps what it spends and unwraps what it pays.
 */
import { type Address, type RpcLog, toHex, zeroAddress } from 'viem'
import { sameAddress } from '@/lib/base/asset/address'
import type { Asset } from '@/lib/base/asset/asset'
import type { Effect, EffectOf } from '../effects/effect'
import type { Swapped } from '../observer'
import { type Node, unlessRefused } from './node'
import { countAt } from './nonce'
import { type LoggedTransfer, transferIn } from './token-logs'

type Swap = EffectOf<'swap'>
type Matches = (transfer: LoggedTransfer) => boolean

/** The account whose receipt it is, and its network's wrapped coin. */
type Setting = { account: string; weth: string | undefined }

/** With no `from` or `to`, anyone but the zero address. */
function between(token: string | undefined, { from, to }: { from?: string; to?: string }): Matches {
  const is = (found: string, wanted?: string) =>
    wanted ? sameAddress(found, wanted) : found !== zeroAddress
  return (each) => sameAddress(each.token, token ?? '') && is(each.from, from) && is(each.to, to)
}

const sellingOf = ({ account, weth }: Setting, { asset, router }: Swap) =>
  asset.contract
    ? between(asset.contract, { from: account })
    : between(weth, { from: zeroAddress, to: router })

const payingOf = ({ weth }: Setting, { contract }: Asset, router: string, to: string) =>
  contract ? between(contract, { to }) : between(weth, { from: router, to: zeroAddress })

/** Removes from `left` the transfers that match, for as long as `goesOn`, and gives their sum. */
function take(
  left: LoggedTransfer[],
  matches: Matches,
  goesOn: (sum: bigint, next: bigint, after: number) => boolean = () => true,
): bigint {
  const found = left.filter(matches)
  let sum = 0n
  for (const [at, each] of found.entries()) {
    if (sum > 0n && !goesOn(sum, each.amount, found.length - at - 1)) break
    sum += each.amount
    left.splice(left.indexOf(each), 1)
  }
  return sum
}

/** A batch's other steps move the same tokens, by amounts that are known. */
function withoutOtherSteps(transfers: LoggedTransfer[], effects: readonly Effect[]) {
  for (const effect of effects) {
    if (effect.kind !== 'transfer' && effect.kind !== 'deposit') continue
    const to = effect.kind === 'transfer' ? effect.to : effect.vault
    const isIts = between(effect.asset.contract, { to })
    const at = transfers.findIndex((each) => isIts(each) && each.amount === effect.amount)
    if (at >= 0) transfers.splice(at, 1)
  }
  return transfers
}

/**
 * Logs do not say which call of a batch made them. So each swap in turn takes those that its bounds
 * allow, and the last that could have made one takes the rest: the sums are right in any case.
 */
export function swappedIn(
  logs: readonly RpcLog[],
  effects: readonly Effect[],
  setting: Setting,
): Swapped[] {
  const transfers = logs.flatMap((log) => transferIn(log, setting.weth) ?? [])
  const left = withoutOtherSteps(transfers, effects)
  const swaps = effects.flatMap((swap, of) => {
    if (swap.kind !== 'swap') return []
    const { returns, router, recipient = setting.account } = swap
    const buys = payingOf(setting, returns.asset, router, recipient)
    return { swap, of, sells: sellingOf(setting, swap), buys }
  })

  const found = swaps.map(({ swap, of, sells, buys }, at) => {
    if (swap.venue === 'weth') return { swap, of, sold: swap.amount, bought: swap.returns.amount }
    const later = swaps.slice(at + 1).filter((each) => each.swap.venue !== 'weth')
    const sellers = later.filter((each) => left.filter(sells).some(each.sells)).length
    const buyers = later.filter((each) => left.filter(buys).some(each.buys)).length
    const fits = (sum: bigint, next: bigint, after: number) =>
      sellers === 0 || (after >= sellers && sum + next <= swap.amount)
    const isShort = (sum: bigint) => buyers === 0 || sum < swap.returns.amount
    // A token that logs nothing has not shown that less than the bound left.
    const sold = take(left, sells, fits) || swap.amount
    return { swap, of, sold, bought: take(left, buys, isShort) }
  })

  return found.map(({ swap: { asset, amount, router, venue, others }, of, sold, bought }) => {
    // Coin that was left over may have gone to one of the others.
    if (!asset.contract && others.length > 0) return { of, sold: amount, bought }
    const isBack = payingOf(setting, asset, router, setting.account)
    const isRefund: Matches = (each) => isBack(each) && sameAddress(each.from, router)
    const refund = venue === 'weth' ? 0n : take(left, isRefund)
    return { of, sold: refund <= sold ? sold - refund : sold, bought }
  })
}

type Mined = { logs: readonly RpcLog[]; block: bigint; fee: bigint }

/** What the account's one transaction in a block did to its coin, fee apart, if the node still knows. */
async function coinGain(node: Node, account: Address, { block, fee }: Mined) {
  const stateAt = async (at: bigint) => ({
    nonce: await countAt(node, account, at),
    coin: BigInt(await node.request({ method: 'eth_getBalance', params: [account, toHex(at)] })),
  })
  const states = await Promise.all([stateAt(block - 1n), stateAt(block)]).catch(unlessRefused)
  if (!states) return undefined
  const [before, after] = states
  return after.nonce === before.nonce + 1 ? after.coin - before.coin + fee : undefined
}

/** A router can share out the coin with no log. Only a swap that pays others costs any call. */
export async function readSwapped(
  node: Node,
  account: Address,
  effects: readonly Effect[],
  mined: Mined,
): Promise<Swapped[]> {
  const all = swappedIn(mined.logs, effects, { account, weth: node.network.uniswap?.weth })
  const [only, second] = all
  const swap = only && !second ? effects[only.of] : undefined
  if (!only || swap?.kind !== 'swap' || swap.others.length === 0) return all
  const buysCoin = !swap.returns.asset.contract && !swap.recipient
  if (swap.asset.contract && !buysCoin) return all
  const gain = await coinGain(node, account, mined)
  if (gain === undefined) return all
  if (buysCoin) return gain >= 0n && gain <= only.bought ? [{ ...only, bought: gain }] : all
  return gain < 0n && -gain <= only.sold ? [{ ...only, sold: -gain }] : all
}
