/** The calls by which the wallet itself swaps, wraps and unwraps. */
import { type Address, encodeFunctionData, type Hex, parseAbi, toHex } from 'viem'
import { fromUnixSeconds, MINUTE, SECOND } from '@/lib/base/time/duration'
import type { Call } from '../../request'
import { readCall } from '../decode/calldata'
import { pathOf, type Route } from './routes'

const abi = parseAbi([
  'function multicall(uint256 deadline, bytes[] data) payable',
  'function exactInput((bytes path, address recipient, uint256 amountIn, uint256 amountOutMinimum) params) payable',
  'function swapExactTokensForTokens(uint256 amountIn, uint256 amountOutMin, address[] path, address to) payable',
  'function unwrapWETH9(uint256 amountMinimum, address recipient) payable',
  'function refundETH() payable',
  'function deposit() payable',
  'function withdraw(uint256 amount)',
])

/** How long a swap may take to be mined. */
const SWAP_LIFE = 20 * MINUTE
/** SwapRouter02 reads this recipient as itself. */
const THE_ROUTER = toHex(2, { size: 20 })
/** A pool's gas, in the storage slots that a node which cannot try a batch is asked to price. */
const SLOTS_PER_POOL = 4

type Swap = {
  router: Address
  account: Address
  route: Route
  amountIn: bigint
  minimum: bigint
  /** The side that is the coin, which the router wraps or unwraps. */
  coinSide: 'in' | 'out' | undefined
  /** By the chain's clock. */
  now: number
}

function datedFrom(now: number, calls: readonly Hex[]) {
  const deadline = BigInt(Math.floor((now + SWAP_LIFE) / SECOND))
  const data = encodeFunctionData({ abi, functionName: 'multicall', args: [deadline, calls] })
  return { data, validUntil: fromUnixSeconds(deadline) }
}

function trade({ route, amountIn, minimum }: Swap, recipient: Address): Hex {
  if (route.version === 2) {
    const args = [amountIn, minimum, route.tokens, recipient] as const
    return encodeFunctionData({ abi, functionName: 'swapExactTokensForTokens', args })
  }
  const params = { path: pathOf(route), recipient, amountIn, amountOutMinimum: minimum }
  return encodeFunctionData({ abi, functionName: 'exactInput', args: [params] })
}

export function swapCall(swap: Swap): Call {
  const { router, account, route, amountIn, minimum, coinSide, now } = swap
  const calls = [trade(swap, coinSide === 'out' ? THE_ROUTER : account)]
  if (coinSide === 'out')
    calls.push(encodeFunctionData({ abi, functionName: 'unwrapWETH9', args: [minimum, account] }))
  // A pool that runs dry takes only part, and anyone could take the rest from the router.
  if (coinSide === 'in') calls.push(encodeFunctionData({ abi, functionName: 'refundETH' }))
  return {
    to: router,
    value: coinSide === 'in' ? amountIn : 0n,
    data: datedFrom(now, calls).data,
    newSlots: SLOTS_PER_POOL * route.fees.length + 1,
  }
}

/** The same swap with its life starting `now`. Undefined for any other call. */
export function redated(data: Hex, now: number) {
  const call = readCall(abi, data)
  return call?.functionName === 'multicall' ? datedFrom(now, call.args[1]) : undefined
}

export const wrapCall = (weth: Address, amount: bigint): Call => ({
  to: weth,
  value: amount,
  data: encodeFunctionData({ abi, functionName: 'deposit' }),
})

export const unwrapCall = (weth: Address, amount: bigint): Call => ({
  to: weth,
  value: 0n,
  data: encodeFunctionData({ abi, functionName: 'withdraw', args: [amount] }),
})
