/** The market maker's trades. */
import { type Address, maxUint256, parseEther, parseUnits } from 'viem'
import { tokenAbi } from '../abi'
import type { Chain } from '../chain'
import { type ChainClient, mined } from '../client'
import { mint } from '../deploy'
import { AS_MARKET_MAKER, MARKET, MARKET_MAKER } from './addresses'
import { mintWeth, POOL_FEE, sqrtPriceX96, uniswapBuild } from './uniswap'

const at = (name: 'weth' | 'v2Factory' | 'swapRouter') => ({
  address: MARKET[name],
  abi: uniswapBuild(name).abi,
})

const write = (
  client: ChainClient,
  contract: ReturnType<typeof at>,
  functionName: string,
  ...args: unknown[]
) => mined(client, client.writeContract({ ...contract, functionName, args, ...AS_MARKET_MAKER }))

/** Gives `holder` more of WETH or of a sandbox token. */
export async function give({ client }: Chain, token: Address, holder: Address, units: bigint) {
  if (token !== MARKET.weth) return mint(client, token, holder, units)
  await mintWeth(client, units)
  await write(client, at('weth'), 'transfer', holder, units)
}

/** Trades until ETH costs about `dollars` in the v3 pool and in the v2 pair. The feed stays. */
export async function movePools(chain: Chain, dollars: number): Promise<void> {
  const { client, usdc } = chain
  const { weth, swapRouter } = MARKET
  const getPair = { ...at('v2Factory'), functionName: 'getPair', args: [usdc, weth] }
  const pair = (await client.readContract(getPair)) as Address
  const [inUsdc, inWeth] = [await chain.balanceOf(pair), await chain.balanceOf(pair, weth)]
  const rise = dollars / ((Number(inUsdc) / Number(inWeth)) * 1e12)
  const [sold, bought, reserve] = rise > 1 ? [usdc, weth, inUsdc] : [weth, usdc, inWeth]
  const amount = BigInt(Math.ceil(Number(reserve) * (Math.sqrt(Math.max(rise, 1 / rise)) - 1)))

  await give(chain, sold, MARKET_MAKER, 3n * amount)
  await write(client, { address: sold, abi: tokenAbi }, 'approve', swapRouter, maxUint256)
  const router = at('swapRouter')
  await write(client, router, 'swapExactTokensForTokens', amount, 0n, [sold, bought], MARKET_MAKER)
  // The v3 pool takes only as much as brings it to the limit.
  const [price, ether] = [parseUnits(`${dollars}`, 6), parseEther('1')]
  const limit =
    BigInt(usdc) < BigInt(weth) ? sqrtPriceX96(price, ether) : sqrtPriceX96(ether, price)
  const terms = [sold, bought, POOL_FEE, MARKET_MAKER, 2n * amount, 0n, limit]
  await write(client, router, 'exactInputSingle', terms)
}
