import { createRequire } from 'node:module'
import { getAddress } from 'viem'
import { expect, test } from 'vitest'
import { builtInNetworks } from '@/lib/chains/built-in'

// Their ES modules do not load in Node.
const require = createRequire(import.meta.url)
const core = require('@uniswap/sdk-core')
const { UNIVERSAL_ROUTER_ADDRESS } = require('@uniswap/universal-router-sdk')

// On its first chains the SDK lists the first Quoter, beside which QuoterV2 has one address.
const QUOTER_V1 = '0xb27308f9F90D607463bb33eA1BeBb41C27CE5AB6'
const QUOTER_V2 = '0x61fFE014bA17989E743c5F6cB21bF9697530B21e'

function universalRouter(version: string, chainId: number) {
  try {
    return getAddress(UNIVERSAL_ROUTER_ADDRESS(version, chainId))
  } catch {
    return []
  }
}

const evm = Object.values(builtInNetworks).filter(({ family }) => family === 'evm')

test.each(evm)('$name has the addresses in Uniswap’s SDKs, checksummed', ({ chainId, uniswap }) => {
  if (!core.V2_ROUTER_ADDRESSES[chainId]) return expect(uniswap).toBeUndefined()
  const weth = core.WETH9[chainId]?.address
  const quoter = getAddress(core.QUOTER_ADDRESSES[chainId])
  const versions = ['1.2', '2.0', '2.1.1', '2.1.2']
  expect(uniswap).toEqual({
    ...(weth && { weth, quoter: quoter === QUOTER_V1 ? QUOTER_V2 : quoter }),
    v2Router: getAddress(core.V2_ROUTER_ADDRESSES[chainId]),
    swapRouter: getAddress(core.SWAP_ROUTER_02_ADDRESSES(chainId)),
    universalRouters: [...new Set(versions.flatMap((each) => universalRouter(each, chainId)))],
  })
})
