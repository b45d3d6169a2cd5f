/** UniswapV2Router02. It maps no recipient, and each function is a whole trade. */
import { type Address, parseAbi } from 'viem'
import { readCall } from '../calldata'
import type { Scene, Step, Swap, Translator } from './steps'

const v2RouterCalls = parseAbi([
  'function swapExactTokensForTokens(uint256 amountIn, uint256 amountOutMin, address[] path, address to, uint256 deadline)',
  'function swapExactTokensForTokensSupportingFeeOnTransferTokens(uint256 amountIn, uint256 amountOutMin, address[] path, address to, uint256 deadline)',
  'function swapTokensForExactTokens(uint256 amountOut, uint256 amountInMax, address[] path, address to, uint256 deadline)',
  'function swapExactTokensForETH(uint256 amountIn, uint256 amountOutMin, address[] path, address to, uint256 deadline)',
  'function swapExactTokensForETHSupportingFeeOnTransferTokens(uint256 amountIn, uint256 amountOutMin, address[] path, address to, uint256 deadline)',
  'function swapTokensForExactETH(uint256 amountOut, uint256 amountInMax, address[] path, address to, uint256 deadline)',
  'function swapExactETHForTokens(uint256 amountOutMin, address[] path, address to, uint256 deadline)',
  'function swapExactETHForTokensSupportingFeeOnTransferTokens(uint256 amountOutMin, address[] path, address to, uint256 deadline)',
  'function swapETHForExactTokens(uint256 amountOut, address[] path, address to, uint256 deadline)',
])

type Trade = { exact: Swap['exact']; amountOut: bigint; path: readonly Address[]; to: Address }

export const translateV2Router: Translator = (data, scene) => {
  const call = readCall(v2RouterCalls, data)
  if (!call) return undefined
  const { functionName: name, args } = call
  const exact = name.startsWith('swapExact') ? 'in' : 'out'
  if (args.length === 4) {
    const [amountOut, path, to, deadline] = args
    if (path[0] !== scene.weth) return undefined
    return [{ kind: 'deadline', deadline }, ...sellCoin({ exact, amountOut, path, to }, scene)]
  }

  const [first, second, path, to, deadline] = args
  const [amountIn, amountOut] = exact === 'in' ? [first, second] : [second, first]
  const swap: Swap = { kind: 'swap', exact, amountIn, amountOut, path, to, payer: 'account' }
  if (!name.includes('ETH')) return [{ kind: 'deadline', deadline }, swap]
  if (path.at(-1) !== scene.weth) return undefined
  return [
    { kind: 'deadline', deadline },
    { ...swap, to: scene.router },
    { kind: 'unwrap', minimum: amountOut, to },
  ]
}

function sellCoin(trade: Trade, { account, router, value }: Scene): Step[] {
  const refund: Step = { kind: 'unwrap', minimum: 0n, to: account }
  return [
    { kind: 'wrap', amount: value, to: router },
    { kind: 'swap', ...trade, amountIn: value, payer: 'router' },
    ...(trade.exact === 'out' ? [refund] : []),
  ]
}
