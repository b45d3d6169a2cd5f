/** Uniswap's own builds. They are GPL or BUSL, so they are read from their packages and never bundled. */
import { createRequire } from 'node:module'
import { type Abi, type Address, type Hex, maxUint256, parseAbi } from 'viem'
import { tokenAbi } from '../abi'
import { type ChainClient, mined } from '../client'
import { AS_MARKET_MAKER, MARKET, MARKET_MAKER } from './addresses'

const BUILDS = {
  weth: 'v2-periphery/build/WETH9',
  v2Factory: 'v2-core/build/UniswapV2Factory',
  v2Pair: 'v2-core/build/UniswapV2Pair',
  v2Router: 'v2-periphery/build/UniswapV2Router02',
  v3Factory: 'v3-core/artifacts/contracts/UniswapV3Factory.sol/UniswapV3Factory',
  v3Pool: 'v3-core/artifacts/contracts/UniswapV3Pool.sol/UniswapV3Pool',
  positionManager:
    'v3-periphery/artifacts/contracts/NonfungiblePositionManager.sol/NonfungiblePositionManager',
  quoter: 'v3-periphery/artifacts/contracts/lens/QuoterV2.sol/QuoterV2',
  swapRouter: 'swap-router-contracts/artifacts/contracts/SwapRouter02.sol/SwapRouter02',
  universalRouter: 'universal-router/artifacts/contracts/UniversalRouter.sol/UniversalRouter',
}

export function uniswapBuild(name: keyof typeof BUILDS): { abi: Abi; bytecode: Hex } {
  const { abi, bytecode }: { abi: Abi; bytecode: string } = createRequire(import.meta.url)(
    `@uniswap/${BUILDS[name]}.json`,
  )
  return { abi, bytecode: `0x${bytecode.replace(/^0x/, '')}` }
}

/** In hundredths of a basis point. */
export const POOL_FEE = 500
/** A multiple of every fee's tick spacing, just inside the range of prices. */
const LAST_TICK = 886_800

const liquidityAbi = parseAbi([
  'function createAndInitializePoolIfNecessary(address token0, address token1, uint24 fee, uint160 sqrtPriceX96)',
  'function mint((address, address, uint24, int24, int24, uint256, uint256, uint256, uint256, address, uint256) position)',
  'function addLiquidity(address, address, uint256, uint256, uint256, uint256, address to, uint256 deadline)',
])

/** Gives the market maker more WETH. This build of it has no fallback, so the call is spelt out. */
export async function mintWeth(client: ChainClient, value: bigint): Promise<void> {
  const account = MARKET_MAKER
  const balance = await client.getBalance({ address: account })
  await client.setBalance({ address: account, value: balance + value })
  const weth = { address: MARKET.weth, abi: uniswapBuild('weth').abi }
  await mined(client, client.writeContract({ ...weth, functionName: 'deposit', account, value }))
}

export type Reserve = { token: Address; amount: bigint }

/**
 * Opens a v3 pool over the whole range of prices and a v2 pair, each with these reserves.
 * The market maker must hold twice as much.
 */
export async function openPools(client: ChainClient, a: Reserve, b: Reserve, fee = POOL_FEE) {
  const [x, y] = BigInt(a.token) < BigInt(b.token) ? [a, b] : [b, a]
  const account = MARKET_MAKER
  for (const { token: address, amount } of [x, y])
    for (const spender of [MARKET.positionManager, MARKET.v2Router]) {
      const approval = { address, functionName: 'approve', args: [spender, amount] } as const
      await mined(client, client.writeContract({ ...approval, abi: tokenAbi, account }))
    }

  const tokens = [x.token, y.token] as const
  const terms = [x.amount, y.amount, 0n, 0n, account, maxUint256] as const
  const v3 = { address: MARKET.positionManager, abi: liquidityAbi, ...AS_MARKET_MAKER }
  const v2 = { ...v3, address: MARKET.v2Router }
  await mined(
    client,
    client.writeContract({
      ...v3,
      functionName: 'createAndInitializePoolIfNecessary',
      args: [...tokens, fee, sqrtPriceX96(x.amount, y.amount)],
    }),
  )
  const position = [...tokens, fee, -LAST_TICK, LAST_TICK, ...terms] as const
  await mined(client, client.writeContract({ ...v3, functionName: 'mint', args: [position] }))
  await mined(
    client,
    client.writeContract({ ...v2, functionName: 'addLiquidity', args: [...tokens, ...terms] }),
  )
}

/** A v3 pool's form of the price at which `amount0` of its first token is worth `amount1`. */
export const sqrtPriceX96 = (amount0: bigint, amount1: bigint) =>
  BigInt(Math.floor(Math.sqrt(Number(amount1) / Number(amount0)) * 2 ** 96))
