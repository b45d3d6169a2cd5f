/** Calls that no SDK would write, encoded by Uniswap's own ABIs and command table. */
import { encodeFunctionData, encodePacked } from 'viem'
import { POOL_FEE, uniswapBuild } from '@/sandbox/market/uniswap'
import { universalSdk } from '@/test/rig/uniswap-sdk'
import { swapRouter, universalRouter, v2Router } from './bench'

export const MSG_SENDER = '0x0000000000000000000000000000000000000001'
export const ADDRESS_THIS = '0x0000000000000000000000000000000000000002'
export const CONTRACT_BALANCE = 2n ** 255n

const encoder = (name) => {
  const { abi } = uniswapBuild(name)
  return (functionName, ...args) => encodeFunctionData({ abi, functionName, args })
}
const [onV2Router, onUniversal] = [encoder('v2Router'), encoder('universalRouter')]
export const onSwapRouter = encoder('swapRouter')

export function packed(tokens) {
  const types = tokens.flatMap(() => ['uint24', 'address']).slice(1)
  return encodePacked(types, tokens.flatMap((token) => [POOL_FEE, token]).slice(1))
}

export const v2Call = (call, value = 0n) => ({ to: v2Router, data: onV2Router(...call), value })

/** Each call is a function's name and its arguments. */
export function multicall(calls, value = 0n) {
  const inner = calls.map((call) => onSwapRouter(...call))
  return { to: swapRouter, data: onSwapRouter('multicall', inner), value }
}

/** Each command is its name in the SDK and its parameters. `edit` may change what they encode to. */
export function execute(commands, value = 0n, edit = (plan) => plan) {
  const planner = new universalSdk.RoutePlanner()
  for (const [name, ...parameters] of commands)
    planner.addCommand(universalSdk.CommandType[name], parameters)
  const { commands: bytes, inputs } = edit(planner)
  return { to: universalRouter, data: onUniversal('execute', bytes, inputs), value }
}
