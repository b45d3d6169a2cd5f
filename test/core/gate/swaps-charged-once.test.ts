import fc from 'fast-check'
import { encodeFunctionData, maxUint256, parseEther, toHex } from 'viem'
import { expect, test } from 'vitest'
import { permit2Calls } from '@/lib/chains/evm/decode/permit2'
import { mined } from '@/sandbox/client'
import { PERMIT2 } from '@/sandbox/deploy'
import { give, MARKET, movePools } from '@/test/rig/market'
import { usdc } from '@/test/rig/requests'
import { A, policy, refusal, useChain } from '@/test/rig/rig'
import { approveUnseen, approving, createTrader, trading, wethCall } from '@/test/rig/trader'
import { sdkPermit } from '@/test/rig/uniswap-sdk'

useChain({ market: true })

const blocking = { escalation: 'block' }
/** With a gas limit the wallet does not try the call first. */
const gas = toHex(400_000)

test.each(['v2Router', 'swapRouter'])(
  'an approval and its swap are charged once, apart or in a batch: %s',
  async (router) => {
    const { page, chain, approve, swap, batchOf, settled } = await createTrader(
      trading({ maxAmountPerDay: 200, maxAmountPerTx: 100, allowListAddresses: [A] }, {}, blocking),
    )
    await approve(100, MARKET[router])
    await swap(100, { router })
    expect(await settled()).toBe(100)
    await page.batch(await batchOf(100, { router }))
    expect(await settled()).toBe(200)
    expect(await chain.balanceOf(page.address)).toBe(usdc(9800))
    expect((await refusal(approve(1, MARKET[router]))).message).toContain('daily budget')
  },
)

test('a Permit2 permit is the charge, whether the swap carries it or a call sets it', async () => {
  const { page, chain, swap, swapOf, settled } = await createTrader(trading({}, {}, blocking))
  const router = 'universalRouter'
  await page.allow(PERMIT2, 500)
  const { permit, typedData } = await sdkPermit(chain, { token: chain.usdc, amount: usdc(100) })
  const signature = await page.signTyped(typedData)
  await swap(60, { router, inputTokenPermit: { ...permit, signature } })
  await swap(40, { router })
  expect(await settled()).toBe(100)

  const args = [chain.usdc, MARKET.universalRouter, usdc(50), page.inSeconds(600)]
  const data = encodeFunctionData({ abi: permit2Calls, functionName: 'approve', args })
  await page.batch([{ to: PERMIT2, data }, await swapOf(50, { router })])
  expect(await settled()).toBe(150)
  expect(await chain.balanceOf(page.address)).toBe(usdc(9850))
})

test('swaps sent at once take no more than their one approval', async () => {
  const { page, chain, approve, swapOf, settled } = await createTrader()
  await approve(100)
  const call = { ...(await swapOf(40)), gas }
  await Promise.allSettled([1, 2, 3, 4].map(() => page.transact(call)))
  expect(await settled()).toBe(100)
  expect(await chain.balanceOf(page.address)).toBe(usdc(9920))
})

test('a swap that fails leaves its approval charged, until that is revoked', async () => {
  const { rig, page, chain, approve, swapOf, settled } = await createTrader()
  await approve(100)
  const call = { ...(await swapOf(100)), gas }
  await movePools(chain, 2200)
  await page.transact(call)
  expect(await settled()).toBe(100)
  expect(await rig.statuses()).toEqual(['live', 'reverted'])
  await approve(0)
  expect(await settled()).toBe(0)
})

test.each(['v2Router', 'swapRouter', 'universalRouter'])(
  'the coin that an exact output did not need goes back to the budget: %s',
  async (router) => {
    const { page, chain, swapOf, settled } = await createTrader(
      trading({ maxAmountPerDay: 1 }, { asset: 'ETH' }, blocking),
      policy(),
    )
    const call = await swapOf(0, { router, path: ['ETH', chain.usdc], amountOut: usdc(200) })
    const coin = () => chain.client.getBalance({ address: page.address })
    const had = await coin()
    const receipt = await mined(chain.client, page.transact(call))
    const paid = had - (await coin()) - receipt.gasUsed * receipt.effectiveGasPrice
    await settled()
    expect(paid).toBeLessThan(BigInt(call.value))
    expect(parseEther(await page.used())).toBe(paid)
    expect(await chain.balanceOf(page.address)).toBe(usdc(10_200))
  },
)

test('a swap on an approval that the wallet does not know is charged itself, for what it used', async () => {
  const trader = await createTrader(trading({ maxAmountPerDay: 250 }, {}, blocking))
  const { page, chain, swap, settled } = trader
  await approveUnseen(trader, maxUint256)
  // It adds a charged sum to the ledger, and leaves the unknown one in force.
  await page.permit(MARKET.swapRouter, 100, { seconds: 60 })
  await swap(0, { amountOut: parseEther('0.05') })
  const sold = usdc(10_000) - (await chain.balanceOf(page.address))
  await settled()
  expect(usdc(await page.used())).toBe(usdc(100) + sold)
  expect((await refusal(swap(100))).message).toContain('daily budget')
})

test('a swap under an unlimited approval is charged itself', async () => {
  const { rig, approve, swap, settled } = await createTrader()
  const approval = approve(maxUint256)
  const { findings } = await rig.approveNext()
  expect(findings[0].message).toBe('An unlimited approval always needs your review.')
  await approval
  await swap(100)
  await swap(100)
  expect(await settled()).toBe(200)
})

test('a swap whose approval was replaced while it waited is charged when it is approved', async () => {
  const trader = await createTrader()
  const { rig, approve, swap, settled } = trader
  await approve(100)
  const asked = swap(100, { slippage: 20 })
  const [review] = await rig.reviews()
  expect(review.effects[0].prepaid).toBe(true)
  await approve(0)
  expect(await settled()).toBe(0)
  await approveUnseen(trader, maxUint256)
  await rig.approve(review)
  await asked
  expect(await settled()).toBe(100)
})

test('wrapping and unwrapping draw on one budget in ETH', async () => {
  const { page, settled } = await createTrader(
    trading({ maxAmountPerDay: 1 }, { asset: 'ETH' }, blocking),
  )
  await page.transact({ ...wethCall('deposit'), value: toHex(parseEther('0.6')) })
  await page.transact(wethCall('withdraw', parseEther('0.4')))
  expect(await settled()).toBe(1)
  const more = page.transact(wethCall('withdraw', parseEther('0.1')))
  expect((await refusal(more)).message).toContain('daily budget')
})

const move = fc.record({
  act: fc.constantFrom('approve', 'swap', 'swap', 'batch', 'batch', 'revoke', 'exact'),
  sellsWeth: fc.boolean(),
  dollars: fc.constantFrom(30, 60, 120),
})

test.each(
  fc
    .sample(fc.array(move, { minLength: 14, maxLength: 14 }), { numRuns: 4, seed: 7 })
    .map((moves) => [moves]),
)('churning cannot sell more than the budget (%#)', async (moves) => {
  const budget = 400
  const { page, chain, swapOf, settled } = await createTrader(
    trading({ maxAmountPerDay: budget }, {}, blocking),
  )
  await give(chain, MARKET.weth, page.address, parseEther('1'))
  let sold = 0
  for (const { act, sellsWeth, dollars } of moves) {
    const sides = [
      { token: chain.usdc, perDollar: usdc(1) },
      { token: MARKET.weth, perDollar: parseEther('0.0005') },
    ]
    const [from, to] = sellsWeth ? sides.toReversed() : sides
    const amountIn = BigInt(dollars) * from.perDollar
    const amountOut = act === 'exact' ? (BigInt(dollars) * to.perDollar) / 2n : undefined
    const call = {
      ...(await swapOf(0, { path: [from.token, to.token], amountIn, amountOut })),
      gas,
    }
    const approval = approving(from.token, call.to, act === 'revoke' ? 0n : amountIn)
    const calls = { approve: [approval], revoke: [approval], swap: [call] }[act]
    const had = await chain.balanceOf(page.address, from.token)
    await page.batch(calls ?? [approval, call]).catch(({ data }) => {
      expect(['POLICY_DENIED', 'WOULD_REVERT']).toContain(data.reason)
    })
    const used = await settled()
    sold += Number(had - (await chain.balanceOf(page.address, from.token))) / Number(from.perDollar)
    expect(used).toBeGreaterThanOrEqual(Math.floor(sold))
    expect(used).toBeLessThanOrEqual(budget)
  }
  expect(sold).toBeGreaterThan(budget / 4)
})
