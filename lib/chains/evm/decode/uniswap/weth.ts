import { parseAbi } from 'viem'
import type { SwapEffect } from '@/lib/chains/effects/kinds/swaps'
import { type ContractCall, readCall } from '../calldata'
import type { DecodeContext } from '../context'

const wethCalls = parseAbi(['function deposit() payable', 'function withdraw(uint256 amount)'])

/** Wrapping and unwrapping, at one to one. The coin that is plainly sent to WETH is wrapped too. */
export async function decodeWrapping(
  { to, data, value }: ContractCall,
  context: DecodeContext,
): Promise<SwapEffect | undefined> {
  if (to !== context.uniswap?.weth) return undefined
  const call = readCall(wethCalls, data)
  const wraps = data === '0x' || call?.functionName === 'deposit'
  const unwrapped = call?.functionName === 'withdraw' && value === 0n ? call.args[0] : undefined
  const amount = wraps ? value : unwrapped
  if (amount === undefined) return undefined
  const weth = await context.token(to)
  const [asset, bought] = wraps ? [context.coin, weth] : [weth, context.coin]
  return {
    kind: 'swap',
    venue: 'weth',
    router: to,
    asset,
    amount,
    returns: { asset: bought, amount },
    exact: 'in',
    others: [],
    through: [],
    prepaid: false,
  }
}
