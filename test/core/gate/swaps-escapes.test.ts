/** Ways in which a swap could draw on more than was charged for it, or pass what should stop it. */
import { encodeFunctionData, maxUint256, parseEther, parseGwei, toHex, zeroHash } from 'viem'
import { describe, expect, test } from 'vitest'
import { permit2Calls } from '@/lib/chains/evm/decode/permit2'
import { swapRouterCalls } from '@/lib/chains/evm/decode/uniswap/swap-router'
import { PERMIT2 } from '@/sandbox/deploy'
import { give, MARKET, nameUniswap } from '@/test/rig/market'
import { usdc } from '@/test/rig/requests'
import { A, createRig, policy, refusal, useChain } from '@/test/rig/rig'
import { approveUnseen, approving, createTrader, trading } from '@/test/rig/trader'
import { permit } from '@/test/rig/typed-data'
import { sdkPermit } from '@/test/rig/uniswap-sdk'

useChain({ market: true })

const blocking = { escalation: 'block' }
const routerCall = (functionName, ...args) =>
  encodeFunctionData({ abi: swapRouterCalls, functionName, args })

async function approveWithoutLimit({ rig, page }, token) {
  const asked = page.transact(approving(token, MARKET.swapRouter, maxUint256))
  await rig.approveNext()
  await asked
}

/** The WETH of real networks takes a call to a function that it lacks for a deposit. */
async function haveWethIgnorePermits({ client }) {
  const copy = `0x${'77'.repeat(20)}`
  await client.setCode({ address: copy, bytecode: await client.getCode({ address: MARKET.weth }) })
  const stopsAtPermit = '60003560e01c63d505accf1415601157005b'
  const proxy = `363d3d373d3d3d363d73${copy.slice(2)}5af43d82803e903d91603d57fd5bf3`
  await client.setCode({ address: MARKET.weth, bytecode: `0x${stopsAtPermit}${proxy}` })
}

test('a permit that the token ignores prepays nothing', async () => {
  const trader = await createTrader()
  const { page, chain, swapOf, settled } = trader
  const amountIn = parseEther('0.05')
  await give(chain, MARKET.weth, page.address, parseEther('1'))
  await haveWethIgnorePermits(chain)
  await approveWithoutLimit(trader, MARKET.weth)
  const terms = { owner: page.address, spender: MARKET.swapRouter, value: `${amountIn}`, nonce: 0 }
  await page.signTyped(permit(MARKET.weth, { ...terms, deadline: page.inSeconds(600) }))
  const ignored = routerCall('selfPermit', MARKET.weth, amountIn, 0n, 0, zeroHash, zeroHash)
  for (const _ of [1, 2, 3]) {
    const { to, data } = await swapOf(0, { path: [MARKET.weth, chain.usdc], amountIn })
    await page.transact({ to, data: routerCall('multicall', [ignored, data]) })
  }
  expect(await chain.balanceOf(page.address, MARKET.weth)).toBe(parseEther('0.85'))
  expect(await settled()).toBe(400)
})

test.each([
  ['known', approveWithoutLimit],
  ['unknown', (trader) => approveUnseen(trader, maxUint256)],
])(
  'a swap is charged when its approval is outbid, and an unlimited one stands: %s',
  async (_, open) => {
    const trader = await createTrader()
    const { page, chain, batchOf, settled } = trader
    await open(trader, chain.usdc)
    await settled()
    const nonce = await chain.client.getTransactionCount({ address: page.address })
    await chain.client.setAutomine(false)
    await page.batch(await batchOf(100))
    const fees = {
      maxFeePerGas: toHex(parseGwei('8')),
      maxPriorityFeePerGas: toHex(parseGwei('4')),
    }
    await page.transact({ ...approving(chain.usdc, A, 0n), nonce: toHex(nonce), ...fees })
    await chain.client.mine({ blocks: 1 })
    await chain.client.setAutomine(true)
    expect(await chain.balanceOf(page.address)).toBe(usdc(9900))
    expect(await settled()).toBe(100)
  },
)

test.each([0, 60])('a second permit hides nothing drawn on the first (%i)', async (later) => {
  const { rig, page, chain, swapOf, settled } = await createTrader()
  await page.allow(PERMIT2, 500)
  const calls = []
  const until = page.inSeconds(600)
  for (const [nonce, dollars] of [100, 1].entries()) {
    const { permit, typedData } = await sdkPermit(chain, {
      token: chain.usdc,
      amount: usdc(100),
      nonce,
    })
    for (const each of [permit, typedData.message])
      each.sigDeadline = each.details.expiration = until + nonce * later
    const inputTokenPermit = { ...permit, signature: await page.signTyped(typedData) }
    calls.push(await swapOf(dollars, { router: 'universalRouter', inputTokenPermit }))
  }
  await chain.client.setAutomine(false)
  for (const call of calls) await page.transact({ ...call, gas: toHex(400_000) })
  await chain.client.mine({ blocks: 1 })
  await chain.client.setAutomine(true)
  expect(await chain.balanceOf(page.address)).toBe(usdc(9899))
  await settled()
  await rig.travel(3600)
  expect(await settled()).toBeGreaterThanOrEqual(101)
})

test('what is left of an expired permit does not make the next swap count twice', async () => {
  const { rig, page, chain, swap, swapOf, settled } = await createTrader()
  const router = 'universalRouter'
  await page.allow(PERMIT2, 500)
  const terms = { token: chain.usdc, amount: usdc(300), lasts: 60 }
  const { permit, typedData } = await sdkPermit(chain, terms)
  const signature = await page.signTyped(typedData)
  await swap(10, { router, inputTokenPermit: { ...permit, signature } })
  await rig.travel(120)
  expect(await settled()).toBe(10)
  const args = [chain.usdc, MARKET.universalRouter, usdc(50), page.inSeconds(600)]
  const data = encodeFunctionData({ abi: permit2Calls, functionName: 'approve', args })
  await page.batch([{ to: PERMIT2, data }, await swapOf(50, { router })])
  expect(await settled()).toBe(60)
})

test('a revocation in the block of a swap gives back only what the swap left', async () => {
  const { page, chain, approve, swapOf, settled } = await createTrader()
  await approve(100)
  await settled()
  const call = await swapOf(60)
  await chain.client.setAutomine(false)
  await page.transact(call)
  await approve(0)
  await chain.client.mine({ blocks: 1 })
  await chain.client.setAutomine(true)
  expect(await settled()).toBe(60)
})

test('a router on the block list takes no swap', async () => {
  const { rig, chain, swap } = await createTrader()
  await rig.setGuards({ blockList: [MARKET.swapRouter] })
  const asked = swap(0, { path: ['ETH', chain.usdc], amountIn: parseEther('0.01') })
  expect((await refusal(asked)).data.rule).toBe('blockList')
})

test('WETH may be bought where a policy covers ETH', async () => {
  const { page, chain, approve, swap } = await createTrader(
    trading({}, { asset: 'USDC' }, blocking),
    policy({ maxAmountPerDay: 1 }, { extensions: { asset: 'ETH' } }),
  )
  await approve(100)
  await swap(100)
  expect(await chain.balanceOf(page.address, MARKET.weth)).toBeGreaterThan(parseEther('0.0499'))
})

test('what was spent of WETH as a plain token still counts once it is the wrapped coin', async () => {
  const asset = `eip155:31337/erc20:${MARKET.weth.toLowerCase()}`
  const rig = await createRig(
    policy({ maxAmountPerDay: 1 }, { ...blocking, extensions: { asset } }),
  )
  const { page, chain } = rig
  await give(chain, MARKET.weth, page.address, parseEther('2'))
  const pay = () =>
    page.transact({ ...page.tokenCall('transfer', A, parseEther('0.6')), to: MARKET.weth })
  await pay()
  await nameUniswap(rig)
  expect((await refusal(pay())).message).toContain('daily budget')
})

describe('a swap that its agent could hold back', () => {
  const low = { maxFeePerGas: toHex(parseGwei('3')), maxPriorityFeePerGas: '0x1' }
  const high = { maxFeePerGas: toHex(parseGwei('8')), maxPriorityFeePerGas: toHex(parseGwei('4')) }
  const endless = { deadlineOrPreviousBlockhash: undefined }
  const ruleOf = async (request) => (await refusal(request)).data.rule

  async function approved() {
    const trader = await createTrader(trading({}, {}, blocking))
    await trader.approve(100)
    await trader.settled()
    return { ...trader, idle: approving(trader.chain.usdc, A, 0n) }
  }

  test('by its own fee needs a near deadline', async () => {
    const { page, swapOf } = await approved()
    const send = async (terms) => page.transact({ ...(await swapOf(10, terms)), ...low })
    expect((await refusal(send(endless))).message).toMatch(/prices have moved.*It never expires/)
    expect(await ruleOf(send({ deadline: page.inSeconds(86_400) }))).toBe('maxAuthorizationSeconds')
    await send({ deadline: page.inSeconds(1800) })
  })

  test('by a transaction ahead of it needs one too, until that is in a block', async () => {
    const { page, chain, swapOf, idle } = await approved()
    const call = await swapOf(10, endless)
    await chain.client.setAutomine(false)
    await page.transact({ ...idle, ...low })
    expect(await ruleOf(page.transact(call))).toBe('maxAuthorizationSeconds')
    await chain.client.mine({ blocks: 1 })
    await chain.client.setAutomine(true)
    await page.transact(call)
    expect(await chain.balanceOf(page.address)).toBe(usdc(9990))
  })

  test('by replacing what is ahead of it is left alone, and can itself be replaced', async () => {
    const { page, chain, swap, idle } = await approved()
    const nonce = await chain.client.getTransactionCount({ address: page.address })
    await chain.client.setAutomine(false)
    await page.transact(idle)
    await swap(10, endless)
    const replace = (at) => page.transact({ ...idle, ...high, nonce: toHex(at) })
    expect((await refusal(replace(nonce))).message).toContain('could hold it back')
    await replace(nonce + 1)
  })
})

test('an unlimited permit is not signed while prepaid swaps wait', async () => {
  const { rig, page, chain, approve, swapOf, settled } = await createTrader()
  await approve(100)
  await settled()
  const call = { ...(await swapOf(100)), gas: toHex(400_000) }
  await chain.client.setAutomine(false)
  for (const _ of [1, 2, 3]) await page.transact(call)
  const terms = { owner: page.address, spender: MARKET.swapRouter, value: `${maxUint256}` }
  const asked = page.signTyped(
    permit(chain.usdc, { ...terms, nonce: 0, deadline: page.inSeconds(600) }),
  )
  expect((await refusal(rig.approveNext())).message).toContain('no budget would count it')
  await chain.client.mine({ blocks: 1 })
  await chain.client.setAutomine(true)
  await rig.approveNext()
  await asked
  expect([await chain.balanceOf(page.address), await settled()]).toEqual([usdc(9900), 100])
})
