import { formatEther, formatUnits, parseAbi, parseEther } from 'viem'
import { expect, test } from 'vitest'
import { MINUTE } from '@/lib/base/time/duration'
import { OWNER } from '@/lib/core/agents/agent'
import { mined } from '@/sandbox/client'
import { deploy, deployToken } from '@/sandbox/deploy'
import { MARKET_MAKER } from '@/sandbox/market/addresses'
import { openPools } from '@/sandbox/market/uniswap'
import { placeMulticall } from '@/sandbox/rough'
import { createAssistedTrader } from '@/test/rig/assisted-trader'
import {
  deployFeed,
  give,
  MARKET,
  makeStale,
  movePools,
  nameFeed,
  readUniswap,
  refreshFeeds,
} from '@/test/rig/market'
import { usdc } from '@/test/rig/requests'
import { proof, refusal, useChain } from '@/test/rig/rig'
import { trading } from '@/test/rig/trader'

useChain({ market: true })

const PATIENCE = { timeout: 30_000 }
const buyEth = { sell: 'USDC', buy: 'ETH', amount: '100' }
const buyWeth = { ...buyEth, buy: 'WETH' }

test('an assistant swaps both ways, and is told what the chain moved', async () => {
  const { rig, chain, address, swap, call, allowance, sent } = await createAssistedTrader(trading())
  const bought = await swap({ ...buyWeth, reason: 'Rebalance' })
  const weth = await chain.balanceOf(address, MARKET.weth)
  expect(bought).toMatchObject({
    status: 'confirmed',
    sold: { amount: '100', asset: 'USDC', usd: '100' },
    bought: { amount: formatEther(weth), asset: 'WETH' },
  })
  expect(weth).toBeGreaterThan(parseEther('0.0499'))
  expect([await allowance(), await sent()]).toEqual([0n, 2])
  await expect.poll(rig.page.used).toBe('100')

  const sold = await swap({ sell: 'eth', buy: chain.usdc, amount: '$20' })
  const gained = (await chain.balanceOf(address)) - usdc(9900)
  expect(sold).toMatchObject({
    sold: { amount: '0.01', asset: 'ETH', usd: '20' },
    bought: { amount: formatUnits(gained, 6), asset: 'USDC' },
  })

  const { payments, totals } = await call('reins_history')
  expect(payments).toMatchObject([
    { sold: sold.sold, bought: sold.bought, hash: sold.hash },
    { summary: bought.summary, reason: 'Rebalance', requestId: bought.requestId },
  ])
  expect(totals).toEqual([])
})

test('ETH is bought as the coin, wrapped and unwrapped', async () => {
  const { chain, address, swap } = await createAssistedTrader(trading())
  const { bought } = await swap(buyEth)
  expect(Number(bought.amount)).toBeCloseTo(0.05, 3)
  expect(bought.asset).toBe('ETH')
  expect(await chain.balanceOf(address, MARKET.weth)).toBe(0n)

  await swap({ sell: 'ETH', buy: 'WETH', amount: '0.1 ETH' })
  expect(await chain.balanceOf(address, MARKET.weth)).toBe(parseEther('0.1'))
  expect(await swap({ sell: 'WETH', buy: 'ETH', amount: 'all' })).toMatchObject({
    bought: { amount: '0.1', asset: 'ETH' },
  })
  expect(await chain.balanceOf(address, MARKET.weth)).toBe(0n)
})

test('a quote signs and charges nothing, and says what the policy would', async () => {
  const { rig, chain, swap, sent } = await createAssistedTrader(
    trading({ maxAmountPerDay: 50_000 }),
  )
  const quoteOf = (rest) => swap({ ...buyEth, priceOnly: true, ...rest })
  const fair = await quoteOf()
  expect(fair).toMatchObject({
    status: 'quoted',
    decision: 'allow',
    quote: { sell: { usd: '100' }, lossPercent: 0.05, fee: { asset: 'ETH' } },
  })
  const { expected, minimum, route } = fair.quote
  expect(route).toBe('Uniswap v3, USDC to ETH, pool fee 0.05%')
  expect(minimum.amount / expected.amount).toBeCloseTo(0.995, 8)

  // The policy's 1 % from the feeds is then the tighter bound.
  expect(await quoteOf({ maxSlippage: '3%' })).toMatchObject({
    decision: 'allow',
    quote: { minimum: { amount: '0.0495' } },
  })
  expect(await quoteOf({ amount: '20000' })).toMatchObject({
    decision: 'deny',
    findings: [{ rule: 'funds' }],
    quote: { sell: { amount: '20000' } },
  })
  await movePools(chain, 2100)
  const bad = await quoteOf()
  expect(bad).toMatchObject({ decision: 'review', findings: [{ rule: 'maxSlippage' }] })
  expect(bad.quote.lossPercent).toBeCloseTo(4.8, 1)
  expect([await sent(), await rig.page.used(), rig.view.reviews]).toEqual([0, '0', []])
})

test('a quote close to the policy’s bound still passes it', async () => {
  const { chain, swap } = await createAssistedTrader(trading())
  await movePools(chain, 2016)
  expect(await swap(buyEth)).toMatchObject({ status: 'confirmed' })
})

test('a child’s minimum meets its parent’s bound, once that is the tighter', async () => {
  const { rig } = await createAssistedTrader(trading())
  const { agentId } = rig.page
  const child = await rig.addAgent('Child', [trading()], 'https://child.example', {
    parentId: agentId,
  })
  const policies = [trading({}, { maxSlippage: 0.2 })]
  await rig.owner('agent.setPolicies', { agentId, policies }, proof)
  expect(await child.request('aesp_swap', [{ ...buyEth, priceOnly: true }])).toMatchObject({
    decision: 'allow',
    quote: { minimum: { amount: '0.0499' } },
  })
})

test('a key swaps once, and swaps at once do not share an approval', async () => {
  const { rig, chain, address, swap } = await createAssistedTrader(trading())
  const keys = ['a', 'a', 'b', 'c']
  const results = await Promise.all(
    keys.map((idempotencyKey) => swap({ ...buyEth, idempotencyKey })),
  )
  expect(results.map(({ status }) => status)).toEqual(keys.map(() => 'confirmed'))
  expect(results.filter(({ replay }) => replay)).toHaveLength(1)
  expect(await chain.balanceOf(address)).toBe(usdc(9700))
  await expect.poll(rig.page.used).toBe('300')
  const other = await swap({ ...buyEth, amount: '5', idempotencyKey: 'a' })
  expect(other.error.reason).toBe('INVALID_PARAMS')
})

test('an approval that covers a swap is used, but not while another swap may draw on it', async () => {
  const methods = { allowListMethods: ['swap', 'approve'] }
  const { rig, chain, address, swap, library, sent, allowance } = await createAssistedTrader(
    trading(methods),
  )
  await rig.page.allow(MARKET.swapRouter, 250)
  await rig.browser.advance(20_000)
  await swap(buyWeth)
  expect([await sent(), await allowance()]).toEqual([2, usdc(150)])

  await chain.client.setAutomine(false)
  const ask = () => library.swap({ ...buyWeth, waitSeconds: 0 })
  await Promise.all([ask(), ask()])
  await chain.client.mine({ blocks: 1 })
  expect(await chain.balanceOf(address)).toBe(usdc(9700))
})

test('a bad price waits with its loss, is not asked twice, and a rejection holds nothing', async () => {
  const { rig, chain, swap, call, sent } = await createAssistedTrader(trading())
  await movePools(chain, 2200)
  const first = await swap(buyEth)
  expect(first).toMatchObject({ status: 'pending', message: expect.stringContaining('allows 1 %') })
  const { requestId } = first
  expect(await swap(buyEth)).toMatchObject({ duplicate: true, requestId })
  const [review] = await rig.reviews(1)
  await rig.owner('review.reject', { reviewId: review.id })
  expect(await call('reins_status', { requestId })).toMatchObject({ status: 'refused' })
  expect([await sent(), await rig.page.used()]).toEqual([0, '0'])
})

test('a swap that is approved after its deadline gets a new one', async () => {
  const { rig, chain, swap, library } = await createAssistedTrader(trading({ maxAmountPerTx: 50 }))
  const { requestId } = await swap(buyEth)
  await rig.travel(25 * 60)
  await refreshFeeds(chain)
  await rig.wallet.gate.refresh((await rig.reviews())[0].id)
  expect((await library.status(requestId)).message).not.toContain('Cancel it')
  await rig.approve(rig.view.reviews[0], {}, proof)
  expect(await library.status(requestId, { waitSeconds: 30 })).toMatchObject({
    status: 'confirmed',
    sold: { amount: '100' },
  })
})

test('one whose pool has moved meanwhile is not sent, and its next step works', async () => {
  const { rig, chain, swap, call, sent } = await createAssistedTrader(
    trading({ maxAmountPerTx: 50 }),
  )
  const { requestId } = await swap(buyEth)
  await movePools(chain, 2015)
  expect((await refusal(rig.approveNext())).reason).toBe('WOULD_REVERT')
  expect(await sent()).toBe(0)
  expect((await call('reins_status', { requestId })).message).toContain('Cancel it, and ask again')
  await call('reins_cancel', { requestId })
  const again = await swap(buyEth)
  await expect.poll(() => rig.view.reviews.at(0)?.obstacle).toBeUndefined()
  await rig.approveNext()
  await expect
    .poll(() => call('reins_status', { requestId: again.requestId }))
    .toHaveProperty('bought')
})

/** Sends a swap whose approval is mined, and whose own transaction comes after its deadline. */
async function revertedSwap({ chain, library }, meanwhile = async () => {}) {
  const { client } = chain
  await client.setAutomine(false)
  const { requestId } = await library.swap({ ...buyEth, waitSeconds: 0 })
  await meanwhile()
  await client.increaseTime({ seconds: 21 * 60 })
  await client.mine({ blocks: 1 })
  await client.setAutomine(true)
  return library.status(requestId, { waitSeconds: 30 })
}

test('the approval of a swap that reverts is taken back, and its budget with it', async () => {
  const trader = await createAssistedTrader(trading())
  const { rig, allowance, swap } = trader
  expect(await revertedSwap(trader)).toMatchObject({
    status: 'failed',
    message: expect.stringContaining('ask again'),
  })
  await expect.poll(allowance, PATIENCE).toBe(0n)
  await expect.poll(rig.page.used, PATIENCE).toBe('0')
  expect(await swap(buyEth)).toMatchObject({ status: 'confirmed' })
})

test('under a freeze nothing is swapped or signed, and the approval is taken back after it', async () => {
  const trader = await createAssistedTrader(trading())
  const { rig, allowance, swap, sent } = trader
  const { agentId } = rig.page
  await revertedSwap(trader, () => rig.owner('freeze', { agentId }))
  expect((await swap(buyEth)).error.reason).toBe('AGENT_FROZEN')
  expect([await allowance(), await sent()]).toEqual([usdc(100), 2])
  await rig.owner('unfreeze', { agentId }, proof)
  await rig.browser.advance(5 * MINUTE)
  await expect.poll(allowance, PATIENCE).toBe(0n)
})

test('it is taken back for an agent that has no connection left', async () => {
  const { rig, chain, library, allowance, sent } = await createAssistedTrader(trading())
  await chain.client.setAutomine(false)
  await library.swap({ ...buyEth, waitSeconds: 0 })
  for (const { id } of rig.wallet.sites.all()) await rig.owner('site.disconnect', { siteId: id })
  await rig.travel(21 * 60)
  await chain.client.setAutomine(true)
  await rig.wallet.tracker.catchUp(rig.page.agentId, chain.chainId)
  await expect.poll(sent, PATIENCE).toBe(3)
  expect(await allowance()).toBe(0n)
})

test('an assistant’s swap is not sent twice for one reason within the hour, unless it says so', async () => {
  const { rig, chain, address, swap } = await createAssistedTrader(trading())
  const asked = { ...buyEth, reason: 'Rebalance' }
  const { requestId } = await swap(asked)
  expect(await swap({ ...asked, sell: 'usdc', amount: 100 })).toMatchObject({
    duplicate: true,
    requestId,
    message: expect.stringContaining('NOT SENT AGAIN'),
  })
  await swap({ ...asked, again: true })
  await rig.travel(61 * 60)
  await refreshFeeds(chain)
  await swap(asked)
  expect(await chain.balanceOf(address)).toBe(usdc(9700))
})

test('an agent with no ETH swaps on the owner’s gas', async () => {
  const { rig, chain, address, swap } = await createAssistedTrader(trading())
  await chain.client.setBalance({ address, value: 0n })
  await chain.fund(rig.wallet.addressAt({ accountId: OWNER, chainId: chain.chainId }), { eth: '1' })
  expect(await swap({ ...buyEth, priceOnly: true })).toMatchObject({ decision: 'allow' })
  expect(await swap(buyWeth)).toMatchObject({ status: 'confirmed', sold: { amount: '100' } })
})

test('a token like USDT has its approval reset, and goes through WETH when it must', async () => {
  const { rig, chain, address, swap, allowance } = await createAssistedTrader(trading())
  const { client, chainId } = chain
  const token = await deploy(client, 'TetherLikeToken', [])
  for (const holder of [MARKET_MAKER, address]) await give(chain, token, holder, usdc(4_000_000))
  await give(chain, MARKET.weth, MARKET_MAKER, parseEther('2000'))
  const ether = { token: MARKET.weth, amount: parseEther('500') }
  await openPools(client, { token, amount: usdc(1_000_000) }, ether)
  await rig.owner('token.add', { chainId, address: token }, proof)
  const assetId = `eip155:${chainId}/erc20:${token.toLowerCase()}`
  await nameFeed(rig, { assetId, address: await deployFeed(chain, 'USDT / USD', 1) })
  await rig.page.transact({ ...rig.page.tokenCall('approve', MARKET.swapRouter, 1n), to: token })

  const asked = { sell: 'USDT', buy: 'USDC', amount: '$50' }
  const { quote } = await swap({ ...asked, priceOnly: true })
  expect(quote.route).toBe('Uniswap v3, USDT to WETH to USDC, pool fee 0.05% and 0.05%')
  expect(await swap(asked)).toMatchObject({ status: 'confirmed', sold: { amount: '50' } })
  expect(await allowance(token)).toBe(0n)
})

test('a v2 pair is used where it gives more, and its quote is exact', async () => {
  const { chain, address, swap } = await createAssistedTrader(trading())
  const pair = await readUniswap(chain, 'v2Factory', 'getPair', [chain.usdc, MARKET.weth])
  await give(chain, MARKET.weth, pair, parseEther('500'))
  const sync = { address: pair, abi: parseAbi(['function sync()']), functionName: 'sync' }
  await mined(chain.client, chain.client.writeContract(sync))
  const { quote } = await swap({ ...buyWeth, priceOnly: true })
  expect(quote.route).toContain('Uniswap v2')
  await swap(buyWeth)
  expect(formatEther(await chain.balanceOf(address, MARKET.weth))).toBe(quote.expected.amount)
})

test('what cannot be swapped is refused with its cause', async () => {
  const { chain, swap, sent } = await createAssistedTrader(trading({ maxAmountPerDay: 50_000 }))
  const lonely = await deployToken(chain.client, { name: 'Lonely', symbol: 'LON', decimals: 18 })
  for (const [asked, reason, said] of [
    [{ buy: 'SOL' }, 'UNSUPPORTED_CHAIN', /cannot swap on Solana/],
    [{ sell: 'BTC' }, 'UNSUPPORTED_CHAIN', /cannot swap on Bitcoin/],
    [{ chain: 'tempo' }, 'UNSUPPORTED_CHAIN', /cannot swap on Tempo/],
    [{ buy: 'PEPE' }, 'INVALID_PARAMS', /^buy: "PEPE" is not listed/],
    [{ sell: '0x12' }, 'INVALID_PARAMS', /^sell: /],
    [{ buy: 'usdc' }, 'INVALID_PARAMS', /^buy: is the asset that is sold/],
    [{ buy: lonely }, 'WOULD_REVERT', /No Uniswap v2 or v3 pool/],
    [{ amount: '10001' }, 'INSUFFICIENT_FUNDS', /holds 10,000 USDC/],
    [{ amount: '0' }, 'INVALID_PARAMS', /above 0/],
    [{ amount: '0.1 ETH' }, 'INVALID_PARAMS', /Give how much USDC to sell/],
    [{ sell: 'ETH', buy: 'USDC', amount: 'all' }, 'INVALID_PARAMS', /pays the network fee/],
    [{ sell: 'WETH', amount: 'all' }, 'INSUFFICIENT_FUNDS', /holds no WETH/],
    [{ maxSlippage: 50 }, 'INVALID_PARAMS', /"50%" or "50 bps"/],
  ]) {
    const { error } = await swap({ ...buyEth, ...asked })
    expect(error, JSON.stringify(asked)).toMatchObject({
      reason,
      message: expect.stringMatching(said),
    })
  }
  await makeStale(chain)
  const unpriced = await swap({ sell: 'ETH', buy: 'USDC', amount: '$20' })
  expect(unpriced.error.message).toContain('ETH has no price')
  expect(await swap(buyEth)).toMatchObject({ status: 'pending' })
  expect(await sent()).toBe(0)
})

test('the command and the library quote and swap', async () => {
  const { chain, reins, library } = await createAssistedTrader(trading({ maxAmountPerTx: 150 }))
  expect(await reins.run('swap', '100', 'USDC', 'ETH', '--dry-run')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Sell +100 USDC \(\$100.00\).*0.05% worse.*would be allowed/s),
  })
  expect(await reins.json('swap', '$100', 'USDC', 'ETH', '--max-slippage', '30 bps')).toMatchObject(
    {
      exit: 0,
      status: 'confirmed',
      bought: { asset: 'ETH' },
    },
  )
  expect(await reins.json('swap', '200', 'USDC', 'ETH', '--wait', '0')).toMatchObject({ exit: 4 })
  expect(await reins.json('swap', '1', 'USDC', 'DOGE')).toMatchObject({ exit: 2 })
  expect((await reins.run('payments')).stdout).toMatch(
    /confirmed +Swapped 100 USDC for 0\.04\d+ ETH/,
  )

  const { quote } = await library.quoteSwap(buyWeth)
  expect((await library.swap(buyWeth)).bought).toEqual(quote.expected)
  expect(await chain.balanceOf(library.address)).toBe(usdc(9800))
})

test('with Multicall3, a swap takes few calls to the node', async () => {
  const { rig, chain } = await createAssistedTrader(trading())
  await placeMulticall(chain.client)
  // The wallet has learned that there is none.
  await rig.restart()
  const ask = (rest) => rig.page.request('aesp_swap', [{ ...buyEth, ...rest }])
  await ask({ priceOnly: true })
  async function callsOf(act) {
    rig.node.calls.length = 0
    await act()
    return rig.node.calls.length
  }
  expect(await callsOf(() => ask({ priceOnly: true }))).toBeLessThanOrEqual(12)
  expect(await callsOf(() => ask())).toBeLessThanOrEqual(16)
})
