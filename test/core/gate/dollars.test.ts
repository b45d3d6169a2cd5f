/** One budget in dollars, through the real wallet. ETH starts at $2,000, SOL at $100 and BTC at $50,000. */
import { encodeFunctionData, erc20Abi, parseEther, toHex } from 'viem'
import { describe, expect, onTestFinished, test } from 'vitest'
import { coinOf } from '@/lib/chains/network'
import { spendingOf } from '@/lib/features/books/spending'
import { deployToken, mint } from '@/sandbox/deploy'
import { startPaidServer } from '@/sandbox/paid-server'
import { startShopping } from '@/test/bridge/fetch/shop'
import { SHOP, start as startBitcoin } from '@/test/chains/bitcoin/setup'
import { someone } from '@/test/chains/solana/rig'
import { settle } from '@/test/core/ledger/kit'
import { createHolder } from '@/test/rig/grants'
import {
  createMarketRig,
  give,
  MARKET,
  makeStale,
  nameFeed,
  refreshFeeds,
  setPrice,
} from '@/test/rig/market'
import { A, B, blocking, createRig, policy, proof, refusal, useChain } from '@/test/rig/rig'
import { addSolana } from '@/test/rig/solana'
import { addTempo } from '@/test/rig/tempo'
import { inDollars, sendEth, setPolicies, wethCall } from './dollars'

useChain({ market: true })

const daily = (limit, extensions) => inDollars({ maxAmountPerDay: limit }, extensions)
const asking = (maxAmountPerDay) => policy({ maxAmountPerDay }, { extensions: { asset: 'USD' } })
const inEth = (conditions) => blocking(conditions, { extensions: { asset: 'ETH' } })
const ruleOf = async (request) => (await refusal(request)).data.rule
const messageOf = async (request) => (await refusal(request)).message
const budgetsOf = async (page) => (await page.request('aesp_getBudget')).budgets
const total = (maxAmountPerDay) => ({
  totals: [{ asset: 'USD', money: 'play', timeZone: 'UTC', maxAmountPerDay }],
})

async function listToken(rig, symbol) {
  const { chain, page } = rig
  const token = await deployToken(chain.client, { name: symbol, symbol, decimals: 6 })
  await mint(chain.client, token, page.address, 10n ** 9n)
  await rig.owner('token.add', { chainId: chain.chainId, address: token }, proof)
  const data = encodeFunctionData({ abi: erc20Abi, functionName: 'transfer', args: [A, 10n ** 6n] })
  return { id: `eip155:${chain.chainId}/erc20:${token.toLowerCase()}`, call: { to: token, data } }
}

describe('a policy in dollars', () => {
  test('counts ETH and USDC together, and says so in both units', async () => {
    const { page } = await createMarketRig(daily(100))
    await sendEth(page, '0.01')
    await page.pay(A, 30)
    expect(await page.used()).toBe('50')
    expect(await messageOf(sendEth(page, '0.03'))).toMatch(
      /^0\.03 ETH \(\$60\) is over the daily budget: \$50 left\. It would fit on \d+ \w+ at/,
    )
    expect(await messageOf(page.pay(A, 50.5))).toMatch(
      /^50\.5 USDC is over the daily budget: \$50 left/,
    )
    await sendEth(page, '0.025')
    expect(await page.used()).toBe('100')
  })

  test('holds all the assets of a batch against the limit per payment', async () => {
    const { page } = await createMarketRig(inDollars({ maxAmountPerTx: 30 }))
    const calls = [
      page.tokenCall('transfer', A, 15_000_000n),
      { to: A, value: toHex(parseEther('0.01')) },
    ]
    expect(await messageOf(page.batch(calls))).toBe(
      '15 USDC plus 0.01 ETH ($35) is over the limit of $30 per payment.',
    )
  })

  test('keeps each charge at its price, until it leaves the window', async () => {
    const rig = await createMarketRig(inDollars({ maxAmountPerDay: 100, maxAmountPerWeek: 500 }))
    const { page, chain } = rig
    await sendEth(page, '0.01')
    await setPrice(chain, 4000)
    await sendEth(page, '0.01')
    await setPrice(chain, 100)
    await sendEth(page, '0.01')
    await settle(rig)
    await rig.restart()
    expect(await page.used()).toBe('61')
    await rig.travel(86_500)
    expect([await page.used(), await page.used('week')]).toEqual(['0', '61'])
  })

  test('lets exactly 5 of 20 parallel payments in ETH and USDC through', async () => {
    const { page } = await createMarketRig(daily(100))
    const payments = Array.from({ length: 20 }, (_, index) =>
      index % 2 ? sendEth(page, '0.01') : page.authorize(A, 20),
    )
    const outcomes = await Promise.allSettled(payments)
    expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(5)
    expect(await page.used()).toBe('100')
  })

  test('spans Solana, Bitcoin and Tempo', async () => {
    const { rig, chainId } = await startBitcoin(['0.01'], daily(100))
    const [solana, { tempo }] = await Promise.all([addSolana(rig), addTempo(rig)])
    const { page, wallet } = rig
    await refreshFeeds(rig.chain)
    const coin = (id) => coinOf(wallet.registry.network(id)).id
    await nameFeed(rig, { assetId: coin(solana.chain), address: MARKET.solUsdFeed })
    await nameFeed(rig, { assetId: coin(chainId), address: MARKET.btcUsdFeed })
    await tempo.fund(page.address, '100')
    const send = (terms) => page.request('aesp_pay', [terms])
    const inSol = (amount) => send({ to: someone(), amount, asset: 'SOL', chain: solana.chain })
    const inBtc = (amount) => send({ to: SHOP.address, amount, asset: 'BTC', chain: chainId })
    await inSol('0.2')
    await inBtc('0.001')
    await send({ to: A, amount: '10', asset: 'USDC', chain: 'tempo-testnet' })
    expect(await page.used()).toBe('80')
    expect(await messageOf(inSol('0.21'))).toContain('0.21 SOL ($21) is over the daily budget: $20')
    expect(await messageOf(inBtc('0.0005'))).toContain('0.0005 BTC ($25) is over')
  })

  test('pays for x402 purchases and deposits', async () => {
    const { rig, allow, buy } = await startShopping(daily(0.025))
    const { url, stop } = await allow(await startPaidServer(rig.chain))
    onTestFinished(stop)
    for (const path of ['', '/permit2'])
      expect(await buy({ url: url + path })).toMatchObject({ status: 'paid' })
    expect(await messageOf(buy({ url, method: 'put' }))).toContain(
      '0.01 USDC is over the daily budget: $0.005 left',
    )

    await setPolicies(
      rig,
      inDollars({ maxAmountPerDay: 100, allowListAddresses: [rig.chain.contracts.vault] }),
    )
    await rig.page.request('aesp_deposit', [{ amount: '60' }])
    expect(await rig.page.used()).toBe('60.02')
  })

  test('with a list, counts and allows only those assets', async () => {
    const rig = await createMarketRig(
      daily(100, { assets: ['eth'] }),
      blocking({ maxAmountPerTx: 70 }),
    )
    await rig.page.pay(A, 70)
    expect(await ruleOf(rig.page.pay(A, 71))).toBe('maxAmountPerTx')
    await sendEth(rig.page, '0.05')
    expect(await rig.page.used()).toBe('100')
  })

  test('refuses what cannot be meant, and takes the unit as people write it', async () => {
    const rig = await createRig()
    for (const [conditions, extensions, problem] of [
      [{ minBalanceAfter: 5 }, {}, 'cannot be in dollars'],
      [{ maxAmountPerDay: '0.0000001' }, {}, 'decimal places'],
      [{}, { asset: 'ETH', assets: ['ETH'] }, 'needs "asset": "USD"'],
      [{}, { assets: [] }, 'is empty'],
      [{}, { assets: ['USD'] }, 'must be USDC, ETH'],
      [{}, { assets: ['eip155:1/slip44:60', 'eip155:31337/slip44:60'] }, 'mixes real and test'],
    ])
      expect(await messageOf(setPolicies(rig, inDollars(conditions, extensions)))).toContain(
        problem,
      )
    await setPolicies(rig, ...['usd', ' $ ', 'US$', 'dollars'].map((asset) => daily(1, { asset })))
    expect((await budgetsOf(rig.page)).map(({ asset }) => asset)).toEqual(Array(4).fill('USD'))
  })
})

describe('without a price', () => {
  test('a stale feed stops ETH, and not USDC', async () => {
    const { page, chain } = await createMarketRig(daily(100))
    await sendEth(page, '0.01')
    await makeStale(chain)
    expect(await refusal(sendEth(page, '0.01'))).toMatchObject({
      data: { rule: 'noPrice' },
      message: expect.stringMatching(
        /^ETH has no price, so it cannot be counted in dollars\. .* is stale/,
      ),
    })
    await page.pay(A, 5)
    expect(await page.used()).toBe('25')
  })

  test('what the owner approves counts at the latest known one', async () => {
    const rig = await createMarketRig(asking(100))
    const { page, chain } = rig
    await sendEth(page, '0.01')
    await makeStale(chain)
    const sending = sendEth(page, '0.01')
    await rig.approveNext()
    await sending
    expect(await page.used()).toBe('40')
  })

  test('a token with no feed is not covered, and the refusal says why', async () => {
    const rig = await createMarketRig(daily(100))
    const { call } = await listToken(rig, 'GEM')
    expect(await refusal(rig.page.transact(call))).toMatchObject({
      data: { rule: 'noPolicy' },
      message: expect.stringContaining('It has no price feed, so it cannot be counted in dollars.'),
    })
  })

  test('a total passes over a token with no feed, but not over a feed that fails', async () => {
    const rig = await createMarketRig()
    const { id, call } = await listToken(rig, 'GEM')
    await setPolicies(rig, inEth({}), blocking({}, { extensions: { asset: id } }))
    await rig.setGuards(total(100))
    await rig.page.transact(call)
    await makeStale(rig.chain)
    expect(await ruleOf(sendEth(rig.page, '0.001'))).toBe('noPrice')
  })

  test('earlier spending stops the budget until its asset has had a price', async () => {
    const rig = await createRig(inEth({}))
    const { page, chain } = rig
    await sendEth(page, '0.02')
    await refreshFeeds(chain)
    await nameFeed(rig)
    await makeStale(chain)
    await setPolicies(rig, daily(100))
    expect(await messageOf(page.authorize(A, 1))).toContain(
      'spending in ETH, whose price is not yet known',
    )
    await setPrice(chain, 3000)
    expect(await messageOf(page.authorize(A, 41))).toContain('$40 left')
  })
})

describe('a live permission', () => {
  async function withAllowance(terms = daily(100)) {
    const rig = await createMarketRig(terms)
    const spender = await createHolder(rig)
    await give(rig.chain, MARKET.weth, rig.page.address, parseEther('1'))
    await rig.page.transact(wethCall('approve', spender.address, parseEther('0.02')))
    await settle(rig)
    const draw = async (amount) => {
      await spender.send(wethCall('transferFrom', rig.page.address, B, parseEther(amount)))
      await settle(rig)
    }
    const revoke = async () => {
      await rig.page.transact(wethCall('approve', spender.address, 0n))
      await settle(rig)
    }
    /** The wallet learns of it with no request. */
    async function drift(dollars) {
      await setPrice(rig.chain, dollars)
      await rig.travel(660)
    }
    return { rig, page: rig.page, draw, revoke, drift }
  }

  test('is valued anew and never lower, and what is drawn keeps that price', async () => {
    const { rig, page, draw, revoke, drift } = await withAllowance()
    await draw('0.005')
    expect(await page.used()).toBe('40')
    await drift(4000)
    await expect.poll(() => page.used()).toBe('70')
    await drift(1000)
    await rig.restart()
    await draw('0.005')
    expect(await page.used()).toBe('70')
    await revoke()
    expect(await page.used()).toBe('30')
    expect(Object.keys(rig.wallet.ledger.totals.pools(page.agentId)).join()).not.toContain('live ')
  })

  test('keeps a peak that was seen only for a moment', async () => {
    const { rig, page } = await withAllowance()
    const { registry, prices } = rig.wallet
    for (const dollars of [4000, 1000]) {
      await setPrice(rig.chain, dollars)
      await prices.read([coinOf(registry.network(rig.chain.chainId))])
    }
    await expect.poll(() => page.used()).toBe('80')
  })

  test('is valued anew for a transaction in USDC', async () => {
    const { rig, page } = await withAllowance()
    await setPrice(rig.chain, 4000)
    expect(await messageOf(page.pay(A, 21))).toContain('$20 left')
  })

  test('makes no authorization in USDC call a node', async () => {
    const { rig, page } = await withAllowance()
    await page.authorize(A, 1)
    const before = rig.node.calls.length
    await page.authorize(A, 1)
    expect(rig.node.calls.slice(before)).toEqual([])
  })

  test('has its price read only while a limit in dollars counts it', async () => {
    const { rig, revoke, drift } = await withAllowance(
      inEth({ allowListMethods: ['approve', 'swap'] }),
    )
    const weth = rig.wallet.registry.listedToken(rig.wallet.registry.network(31337), MARKET.weth)
    async function isNoticed(dollars) {
      await drift(dollars)
      return rig.wallet.prices.lastKnown(weth)?.usd === parseEther(`${dollars}`)
    }
    expect(await isNoticed(2001)).toBe(false)
    await setPolicies(rig, daily(100))
    expect([await isNoticed(2002), await isNoticed(2003)]).toEqual([true, true])
    await revoke()
    expect(await isNoticed(2004)).toBe(false)
  })
})

describe('beside other limits', () => {
  test('spending counts in each shared budget that covers it, and an own budget in no other', async () => {
    const own = inDollars({ maxAmountPerDay: 50, allowListAddresses: [B] }, { budget: 'own' })
    const { page } = await createMarketRig(daily(100), blocking({ maxAmountPerDay: 30 }), own)
    await page.pay(A, 10)
    await sendEth(page, '0.01')
    await sendEth(page, '0.02', B)
    await page.pay(B, 5)
    expect((await budgetsOf(page)).map(({ windows }) => windows[0].used)).toEqual([
      '30',
      '10',
      '45',
    ])
  })

  test('a total in dollars binds policies in single assets', async () => {
    const rig = await createMarketRig(
      inEth({ maxAmountPerDay: 1 }),
      blocking({ maxAmountPerDay: 500 }),
    )
    const { page } = rig
    await rig.setGuards(total(100))
    await sendEth(page, '0.03')
    await settle(rig)
    expect(await messageOf(page.pay(A, 41))).toMatch(
      /over the agent’s daily total: \$40 left\. It would fit/,
    )
    expect((await budgetsOf(page)).map(({ windows }) => windows[0].remaining)).toEqual([
      '0.02',
      '40',
    ])
  })

  test('a parent in dollars binds a child in ETH, and a parent in USDC a child in dollars', async () => {
    const rig = await createMarketRig(daily(100))
    const parentId = rig.page.agentId
    const child = await rig.addAgent(
      'Child',
      [inEth({ maxAmountPerDay: 1 })],
      'https://child.example',
      { parentId },
    )
    await sendEth(child, '0.04')
    expect(await messageOf(sendEth(child, '0.011'))).toContain(
      'A parent agent’s rule: 0.011 ETH ($22) is over',
    )
    expect([await rig.page.used(), (await budgetsOf(child))[0].windows[0].remaining]).toEqual([
      '80',
      '0.01',
    ])

    await setPolicies(rig, blocking({ maxAmountPerDay: 10 }))
    await rig.owner('agent.setPolicies', { agentId: child.agentId, policies: [daily(100)] }, proof)
    expect(await ruleOf(child.pay(A, 11))).toBe('maxAmountPerDay')
    expect((await budgetsOf(child))[0].windows[0]).toMatchObject({ used: '80', remaining: '10' })
  })

  test('an approval outside the budget, or for less, counts as that', async () => {
    const rig = await createMarketRig(asking(50))
    const { page } = rig
    const outside = sendEth(page, '0.1')
    await rig.approveNext({ outsideBudget: true })
    await outside
    expect(await page.used()).toBe('0')
    const lowered = sendEth(page, '0.1')
    const [{ id, digest }] = await rig.reviews()
    await setPrice(rig.chain, 3000)
    await rig.owner('review.modify', { reviewId: id, digest, amount: '0.01' })
    await lowered
    expect(await page.used()).toBe('30')
  })
})

test('the chart and the replay of a draft go by each charge’s price', async () => {
  const rig = await createMarketRig(daily(100))
  const { page, chain, wallet } = rig
  await sendEth(page, '0.01')
  await setPrice(chain, 4000)
  await sendEth(page, '0.01')
  await page.pay(A, 5)
  await settle(rig)
  const agent = wallet.accounts.agent(page.agentId)
  const [chart, ...byAsset] = await spendingOf(wallet, agent, 'day')
  expect(byAsset.map(({ hasPolicy }) => hasPolicy)).toEqual([true, true])
  expect([chart.asset.symbol, chart.limit, chart.held]).toEqual(['USD', 100_000_000n, 0n])
  expect(chart.steps.reduce((sum, { spent }) => sum + spent, 0n)).toBe(65_000_000n)
  const under = async (limit) =>
    (await wallet.policies.replay(agent, wallet.policies.draft(agent, [daily(limit)]))).map(
      ({ after }) => after.verdict,
    )
  expect(await under(64)).toEqual(['deny', 'allow', 'allow'])
  expect(await under(59)).toEqual(['deny', 'deny', 'allow'])
})
