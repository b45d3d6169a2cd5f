/** Catches a mistyped or misplaced address. That the code there is Uniswap's is the owner's word. */
import { type Address, pad, toFunctionSelector } from 'viem'
import { builtInAssets } from '@/lib/base/asset/asset'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import { builtInNetwork } from '@/lib/chains/built-in'
import { view } from '@/lib/chains/evm/contract'
import { readState } from '@/lib/chains/evm/multicall'
import type { Node } from '@/lib/chains/evm/node'
import type { Uniswap } from '@/lib/chains/evm/uniswap/addresses'

type Named = Omit<Uniswap, 'universalRouters'> & { universalRouter?: Address | undefined }

/** The function by which each gives its wrapped coin. The Universal Router has none. */
const wethGetters = [
  ['v2Router', 'WETH'],
  ['swapRouter', 'WETH9'],
  ['quoter', 'WETH9'],
] as const

export async function readUniswap(node: Node, named: Named): Promise<Uniswap | undefined> {
  const { chainId, name } = node.network
  if (builtInNetwork(chainId))
    throw invalidParams('chainId', `is ${name}, whose Uniswap contracts are built in.`)
  const given = Object.entries(named).flatMap(([field, address]) =>
    address ? { field, address } : [],
  )
  if (given.length === 0) return undefined

  const { universalRouter, ...rest } = named
  if (!named.weth) throw invalidParams('weth', 'is needed with any other Uniswap contract.')
  for (const [index, { field, address }] of given.entries()) {
    if (given.slice(0, index).some((earlier) => earlier.address === address))
      throw invalidParams(field, 'is given twice.')
    if ((await node.request({ method: 'eth_getCode', params: [address, 'latest'] })) === '0x')
      throw invalidParams(field, `was not found on ${name}.`)
  }
  if ((await view(node, named.weth, 'decimals', [])) !== builtInAssets.ETH)
    throw invalidParams('weth', `is not a token with ${builtInAssets.ETH} decimals.`)
  for (const [field, getter] of wethGetters) {
    const to = named[field]
    const data = toFunctionSelector(`${getter}()`)
    if (to && (await readState(node, { to, data }, 'latest')) !== pad(named.weth).toLowerCase())
      throw invalidParams(field, 'is not that Uniswap contract, or uses another wrapped coin.')
  }
  return { ...rest, universalRouters: universalRouter ? [universalRouter] : [] }
}
