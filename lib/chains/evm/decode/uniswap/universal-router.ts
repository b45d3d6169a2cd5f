/**
 * The Universal Router, from 1.2 to 2.1. Its versions give other meanings to the commands from
 * 0x0f on, and none of those is read. It maps every recipient.
 */
import { type Address, type Hex, hexToBytes, parseAbi, parseAbiParameters, zeroAddress } from 'viem'
import { readCall, readParameters } from '../calldata'
import {
  type Amount,
  allOf,
  BIPS,
  type Currency,
  mapped,
  type Scene,
  type Step,
  type Swap,
  type Translator,
  v3Path,
} from './steps'

const universalRouterCalls = parseAbi([
  'function execute(bytes commands, bytes[] inputs)',
  'function execute(bytes commands, bytes[] inputs, uint256 deadline)',
])

const ALLOW_REVERT = 0x80
const CONTRACT_BALANCE = 2n ** 255n

const details = '(address token, uint160 amount, uint48 expiration, uint48 nonce)'
const layouts = {
  v2: parseAbiParameters('address, uint256, uint256, address[], bool'),
  v3: parseAbiParameters('address, uint256, uint256, bytes, bool'),
  // From 2.1.1 a swap also has a least price for each hop, which can only make it revert.
  v2WithHops: parseAbiParameters('address, uint256, uint256, address[], bool, uint256[]'),
  v3WithHops: parseAbiParameters('address, uint256, uint256, bytes, bool, uint256[]'),
  payment: parseAbiParameters('address, address, uint256'),
  // The router keeps only the low 160 bits of these amounts, a sweep's minimum included.
  narrowPayment: parseAbiParameters('address, address, uint160'),
  wrapping: parseAbiParameters('address, uint256'),
  permit: parseAbiParameters(`(${details} details, address spender, uint256 deadline), bytes`),
  permits: parseAbiParameters(`(${details}[] details, address spender, uint256 deadline), bytes`),
  pulls: parseAbiParameters('(address from, address to, uint160 amount, address token)[]'),
}

type Command = (input: Hex, scene: Scene) => Step[] | undefined

const amountOf = (amount: bigint): Amount => (amount === CONTRACT_BALANCE ? 'balance' : amount)
const currencyOf = (token: Address): Currency => (token === zeroAddress ? 'coin' : token)

const swap =
  (pools: 'v2' | 'v3', exact: Swap['exact']): Command =>
  (input, scene) => {
    const args =
      pools === 'v2'
        ? (readParameters(layouts.v2, input) ?? readParameters(layouts.v2WithHops, input))
        : (readParameters(layouts.v3, input) ?? readParameters(layouts.v3WithHops, input))
    if (!args) return undefined
    const [to, first, second, path, payerIsUser] = args
    return [
      {
        kind: 'swap',
        exact,
        path: typeof path === 'string' ? v3Path(path, exact) : path,
        amountIn: exact === 'in' ? amountOf(first) : second,
        amountOut: exact === 'in' ? second : first,
        payer: payerIsUser ? 'account' : 'router',
        to: mapped(to, scene),
        isUnchecked: pools === 'v2' && exact === 'out',
      },
    ]
  }

const payment =
  (
    layout: 'payment' | 'narrowPayment',
    stepOf: (token: Address, to: Address, amount: bigint) => Step,
  ): Command =>
  (input, scene) => {
    const args = readParameters(layouts[layout], input)
    return args && [stepOf(args[0], mapped(args[1], scene), args[2])]
  }

const portion = (of: bigint) =>
  payment('payment', (token, to, parts) => ({
    kind: 'pay',
    currency: currencyOf(token),
    amount: { parts, of },
    to,
  }))

const wrapping =
  (stepOf: (to: Address, amount: bigint) => Step): Command =>
  (input, scene) => {
    const args = readParameters(layouts.wrapping, input)
    return args && [stepOf(mapped(args[0], scene), args[1])]
  }

const permit =
  (layout: 'permit' | 'permits', isOptional: boolean): Command =>
  (input, { router }) => {
    const [signed] = readParameters(layouts[layout], input) ?? []
    if (!signed) return undefined
    if (signed.spender !== router) return undefined
    return [signed.details]
      .flat()
      .map(({ token, amount }) => ({ kind: 'permit', currency: token, amount, isOptional }))
  }

/** Permit2 is handed these recipients unmapped. */
const pulls: Command = (input, { account }) => {
  const [transfers] = readParameters(layouts.pulls, input) ?? []
  if (!transfers?.every(({ from }) => from === account)) return undefined
  return transfers.map(({ token, amount, to }) => ({ kind: 'pull', currency: token, amount, to }))
}

/** It moves nothing, and says nothing of what arrived, since the balance before is not known. */
const balanceCheck: Command = (input) => readParameters(layouts.payment, input) && []

/** By the whole byte, so that any other command that is allowed to revert is unread. */
const commands: Record<number, Command | undefined> = {
  0: swap('v3', 'in'),
  1: swap('v3', 'out'),
  2: payment('narrowPayment', (currency, to, amount) => ({ kind: 'pull', currency, amount, to })),
  3: permit('permits', false),
  4: payment('narrowPayment', (token, to, minimum) => ({
    kind: 'sweep',
    currency: currencyOf(token),
    minimum,
    to,
  })),
  5: payment('payment', (token, to, amount) => ({
    kind: 'pay',
    currency: currencyOf(token),
    amount: amountOf(amount),
    to,
  })),
  6: portion(BIPS),
  // Before 2.1.1 it reverts.
  7: portion(10n ** 18n),
  8: swap('v2', 'in'),
  9: swap('v2', 'out'),
  10: permit('permit', false),
  11: wrapping((to, amount) => ({ kind: 'wrap', amount: amountOf(amount), to })),
  12: wrapping((to, minimum) => ({ kind: 'unwrap', minimum, to })),
  13: pulls,
  14: balanceCheck,
  [ALLOW_REVERT | 0x03]: permit('permits', true),
  [ALLOW_REVERT | 0x0a]: permit('permit', true),
  [ALLOW_REVERT | 0x0e]: balanceCheck,
}

export const translateUniversalRouter: Translator = (data, scene) => {
  const call = readCall(universalRouterCalls, data)
  if (!call) return undefined
  const [packed, inputs, deadline] = call.args
  const bytes = [...hexToBytes(packed)]
  if (bytes.length !== inputs.length) return undefined
  return allOf([
    deadline === undefined ? [] : [{ kind: 'deadline', deadline }],
    ...bytes.map((byte, index) => commands[byte]?.(inputs[index] ?? '0x', scene)),
  ])
}
