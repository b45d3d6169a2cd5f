/** SwapRouter02. Its swaps map their recipient, and its payments do not. */
import { type Address, type Hex, maxUint256, parseAbi } from 'viem'
import { readCall } from '../calldata'
import {
  allOf,
  BIPS,
  mapped,
  type Scene,
  type Step,
  type Swap,
  type Translator,
  v3Path,
} from './steps'

const multicalls = parseAbi([
  'function multicall(bytes[] data)',
  'function multicall(uint256 deadline, bytes[] data)',
  'function multicall(bytes32 previousBlockhash, bytes[] data)',
])

const swaps = parseAbi([
  'function swapExactTokensForTokens(uint256 amountIn, uint256 amountOutMin, address[] path, address to)',
  'function swapTokensForExactTokens(uint256 amountOut, uint256 amountInMax, address[] path, address to)',
  'function exactInputSingle((address tokenIn, address tokenOut, uint24 fee, address recipient, uint256 amountIn, uint256 amountOutMinimum, uint160 sqrtPriceLimitX96) params)',
  'function exactInput((bytes path, address recipient, uint256 amountIn, uint256 amountOutMinimum) params)',
  'function exactOutputSingle((address tokenIn, address tokenOut, uint24 fee, address recipient, uint256 amountOut, uint256 amountInMaximum, uint160 sqrtPriceLimitX96) params)',
  'function exactOutput((bytes path, address recipient, uint256 amountOut, uint256 amountInMaximum) params)',
])

const payments = parseAbi([
  'function pull(address token, uint256 value)',
  'function wrapETH(uint256 value)',
  'function refundETH()',
  'function unwrapWETH9(uint256 amountMinimum)',
  'function unwrapWETH9(uint256 amountMinimum, address recipient)',
  'function unwrapWETH9WithFee(uint256 amountMinimum, uint256 feeBips, address feeRecipient)',
  'function unwrapWETH9WithFee(uint256 amountMinimum, address recipient, uint256 feeBips, address feeRecipient)',
  'function sweepToken(address token, uint256 amountMinimum)',
  'function sweepToken(address token, uint256 amountMinimum, address recipient)',
  'function sweepTokenWithFee(address token, uint256 amountMinimum, uint256 feeBips, address feeRecipient)',
  'function sweepTokenWithFee(address token, uint256 amountMinimum, address recipient, uint256 feeBips, address feeRecipient)',
])

const permits = parseAbi([
  'function selfPermit(address token, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s)',
  'function selfPermitIfNecessary(address token, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s)',
  'function selfPermitAllowed(address token, uint256 nonce, uint256 expiry, uint8 v, bytes32 r, bytes32 s)',
  'function selfPermitAllowedIfNecessary(address token, uint256 nonce, uint256 expiry, uint8 v, bytes32 r, bytes32 s)',
])

export const swapRouterCalls = [...multicalls, ...swaps, ...payments, ...permits] as const

const MAX_NESTING = 2

export const translateSwapRouter: Translator = (data, scene) => stepsOf(data, scene, 0)

function stepsOf(data: Hex, scene: Scene, depth: number): Step[] | undefined {
  const args = readCall(multicalls, data)?.args
  if (!args) {
    const step = swapIn(data, scene) ?? paymentIn(data, scene) ?? permitIn(data)
    return step && [step]
  }
  if (depth === MAX_NESTING) return undefined
  const [condition, calls] = args.length === 1 ? [undefined, ...args] : args
  return allOf([
    typeof condition === 'bigint' ? [{ kind: 'deadline', deadline: condition }] : [],
    ...calls.map((call) => stepsOf(call, scene, depth + 1)),
  ])
}

function swapIn(data: Hex, scene: Scene): Swap | undefined {
  const swap =
    (exact: Swap['exact']) =>
    (path: Swap['path'], amountIn: bigint, amountOut: bigint, to: Address): Swap => ({
      kind: 'swap',
      exact,
      path,
      amountOut,
      to: mapped(to, scene),
      prefersCoin: true,
      // An exact input of zero stands for the router's balance.
      ...(exact === 'in' && amountIn === 0n
        ? { amountIn: 'balance', payer: 'router' }
        : { amountIn, payer: 'account' }),
    })
  const [exactIn, exactOut] = [swap('in'), swap('out')]

  const call = readCall(swaps, data)
  switch (call?.functionName) {
    case 'swapExactTokensForTokens': {
      const [amountIn, minimum, path, to] = call.args
      return exactIn(path, amountIn, minimum, to)
    }
    case 'swapTokensForExactTokens': {
      const [amountOut, maximum, path, to] = call.args
      return { ...exactOut(path, maximum, amountOut, to), isUnchecked: true }
    }
    case 'exactInput': {
      const [{ path, amountIn, amountOutMinimum, recipient }] = call.args
      return exactIn(v3Path(path, 'in'), amountIn, amountOutMinimum, recipient)
    }
    case 'exactOutput': {
      const [{ path, amountInMaximum, amountOut, recipient }] = call.args
      return exactOut(v3Path(path, 'out'), amountInMaximum, amountOut, recipient)
    }
    case 'exactInputSingle': {
      const [{ tokenIn, tokenOut, amountIn, amountOutMinimum, recipient, ...pool }] = call.args
      const mayStopShort = pool.sqrtPriceLimitX96 !== 0n
      return {
        ...exactIn([tokenIn, tokenOut], amountIn, amountOutMinimum, recipient),
        mayStopShort,
      }
    }
    case 'exactOutputSingle': {
      const [{ tokenIn, tokenOut, amountInMaximum, amountOut, recipient, ...pool }] = call.args
      // With a price limit, the router accepts any part of the output.
      const least = pool.sqrtPriceLimitX96 === 0n ? amountOut : 0n
      return exactOut([tokenIn, tokenOut], amountInMaximum, least, recipient)
    }
    default:
      return undefined
  }
}

type Payees =
  | readonly []
  | readonly [Address]
  | readonly [bigint, Address]
  | readonly [Address, bigint, Address]

/** The arguments after the minimum: a recipient, a fee and its recipient, both or neither. */
function payeesIn(rest: Payees, account: Address) {
  if (rest.length === 0 || rest.length === 1) return { to: rest[0] ?? account }
  const [to, parts, feeTo] = rest.length === 2 ? [account, ...rest] : rest
  return { to, fee: { parts, of: BIPS, to: feeTo } }
}

function paymentIn(data: Hex, { account, router }: Scene): Step | undefined {
  const call = readCall(payments, data)
  switch (call?.functionName) {
    case 'pull':
      return { kind: 'pull', currency: call.args[0], amount: call.args[1], to: router }
    case 'wrapETH':
      return { kind: 'wrap', amount: call.args[0], to: router }
    case 'refundETH':
      return { kind: 'sweep', currency: 'coin', minimum: 0n, to: account }
    case 'unwrapWETH9':
    case 'unwrapWETH9WithFee': {
      const [minimum, ...rest] = call.args
      return { kind: 'unwrap', minimum, ...payeesIn(rest, account) }
    }
    case 'sweepToken':
    case 'sweepTokenWithFee': {
      const [currency, minimum, ...rest] = call.args
      return { kind: 'sweep', currency, minimum, ...payeesIn(rest, account) }
    }
    default:
      return undefined
  }
}

function permitIn(data: Hex): Step | undefined {
  const call = readCall(permits, data)
  if (!call) return undefined
  const { functionName: name, args } = call
  return {
    kind: 'permit',
    currency: args[0],
    // DAI's permit is all or nothing.
    amount: name.includes('Allowed') ? maxUint256 : args[1],
    isOptional: name.endsWith('IfNecessary'),
  }
}
