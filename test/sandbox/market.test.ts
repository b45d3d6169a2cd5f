import { maxUint256, parseEther, parseUnits } from 'viem'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { tokenAbi } from '@/sandbox/abi'
import { startChain } from '@/sandbox/chain'
import { DEPLOYER, mined } from '@/sandbox/client'
import { PERMIT2 } from '@/sandbox/deploy'
import { MARKET, placeMarket } from '@/sandbox/market'
import { latestRound } from '@/sandbox/market/feeds'
import { createHeartbeat } from '@/sandbox/market/heartbeat'
import { deployTradedToken, makeStale, movePools, setPrice } from '@/test/rig/market'
import { sdkPermit, sdkSwap } from '@/test/rig/uniswap-sdk'

const TAKER = '0x1111111111111111111111111111111111111111'
const amountIn = parseUnits('2000', 6)
let chain

beforeAll(async () => {
  chain = await startChain()
  await placeMarket(chain)
  await chain.fund(DEPLOYER, { usdc: '10000' })
  const { client, usdc: address } = chain
  for (const spender of [MARKET.v2Router, MARKET.swapRouter, PERMIT2]) {
    const args = [spender, maxUint256]
    await mined(
      client,
      client.writeContract({ address, abi: tokenAbi, functionName: 'approve', args }),
    )
  }
})
afterAll(() => chain.stop())
beforeEach(async () => {
  const id = await chain.client.snapshot()
  return () => chain.client.revert({ id })
})

async function swap(terms) {
  const { value, ...call } = await sdkSwap(chain, { recipient: TAKER, amountIn, ...terms })
  await mined(
    chain.client,
    chain.client.sendTransaction({ ...call, value: BigInt(value), gas: 1_000_000n }),
  )
}
const wethTaken = async () => Number(await chain.balanceOf(TAKER, MARKET.weth)) / 1e18

test.each([
  ['v2Router', 'v2', 0.997],
  ['swapRouter', 'v2', 0.997],
  ['swapRouter', 'v3', 0.9995],
])('%s sells ETH on %s at 2,000 dollars and the fee', async (router, protocol, bought) => {
  await swap({ router, protocol, path: [chain.usdc, MARKET.weth] })
  expect(await wethTaken()).toBeCloseTo(bought, 4)
})

test('the Universal Router draws on a Permit2 permit, and takes the coin', async () => {
  const router = 'universalRouter'
  const { permit, typedData } = await sdkPermit(chain, { token: chain.usdc, amount: amountIn })
  const inputTokenPermit = { ...permit, signature: await chain.client.signTypedData(typedData) }
  await swap({ router, path: [chain.usdc, MARKET.weth], inputTokenPermit })
  expect(await wethTaken()).toBeCloseTo(0.9995, 4)
  await swap({ router, protocol: 'v2', path: ['ETH', chain.usdc], amountIn: parseEther('1') })
  expect(Number(await chain.balanceOf(TAKER)) / 1e6).toBeCloseTo(1994, 0)
})

test.each([
  [2500, 'v3'],
  [1600, 'v2'],
])('the pools can be moved to %d dollars, as %s shows', async (dollars, protocol) => {
  await movePools(chain, dollars)
  await swap({ protocol, path: [chain.usdc, MARKET.weth] })
  expect(await wethTaken()).toBeCloseTo(2000 / dollars, 2)
})

test('a route can pass through another token', async () => {
  const other = await deployTradedToken(chain)
  await swap({ protocol: ['v3', 'v2'], path: [chain.usdc, other, MARKET.weth] })
  expect(await wethTaken()).toBeCloseTo(0.9925, 3)
})

test('a kept chain keeps its pools and prices, and its feeds are fresh again', async () => {
  const { client } = chain
  expect((await latestRound(client, MARKET.ethUsdFeed)).answer).toBe(2000_0000_0000n)
  await movePools(chain, 2500)
  await setPrice(chain, 2500)
  const { timestamp } = await client.getBlock()
  await client.increaseTime({ seconds: 86_400 })
  await placeMarket(chain)
  const { answer, updatedAt } = await latestRound(client, MARKET.ethUsdFeed)
  expect(answer).toBe(2500_0000_0000n)
  expect(updatedAt).toBeGreaterThanOrEqual(timestamp + 86_400n)
  await swap({ path: [chain.usdc, MARKET.weth] })
  expect(await wethTaken()).toBeCloseTo(0.8, 2)
})

async function ethFeed() {
  const { timestamp } = await chain.client.getBlock({ blockTag: 'pending' })
  const { answer, updatedAt } = await latestRound(chain.client, MARKET.ethUsdFeed)
  return { dollars: Number(answer) / 1e8, isFresh: timestamp - updatedAt < 300n }
}

test('a heartbeat repeats the answer that the user set', async () => {
  await setPrice(chain, 1234)
  await makeStale(chain, MARKET.ethUsdFeed, 660)
  await createHeartbeat(chain.client)()
  expect(await ethFeed()).toEqual({ dollars: 1234, isFresh: true })
})

test.each([
  ['made stale by hand', () => makeStale(chain)],
  ['left behind by the chain’s clock', () => chain.client.increaseTime({ seconds: 86_400 })],
])('a feed that is %s stays so for a whole beat, and then recovers', async (_, age) => {
  const beat = createHeartbeat(chain.client)
  await age()
  await beat()
  expect(await ethFeed()).toEqual({ dollars: 2000, isFresh: false })
  await beat()
  expect(await ethFeed()).toEqual({ dollars: 2000, isFresh: true })
})
