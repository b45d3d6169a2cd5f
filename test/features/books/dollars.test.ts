import { parseEther, toHex } from 'viem'
import { expect, test } from 'vitest'
import { movementLine, movementsHeader } from '@/lib/api/books/csv'
import { formatWorth } from '@/lib/base/asset/worth'
import { createMarketRig, makeStale, nameFeed, refreshFeeds, setPrice } from '@/test/rig/market'
import { A, createRig, policy, useChain } from '@/test/rig/rig'
import { movementsOf, sync } from './kit'

useChain({ market: true })

const policies = [
  policy({ maxAmountPerDay: 100 }),
  policy({ maxAmountPerDay: 5 }, { extensions: { asset: 'ETH' } }),
]
const payEth = ({ page }, amount) => page.transact({ to: A, value: toHex(parseEther(amount)) })
const inEth = async (rig, wanted) =>
  (await movementsOf(rig)).filter(({ symbol, kind }) => symbol === 'ETH' && kind === wanted)

async function start() {
  const rig = await createMarketRig(...policies)
  await setPrice(rig.chain, 2000)
  return rig
}

test.each([
  [2_450_754_999n, 'real', '$2,450.75'],
  [-1_005_000n, 'real', '−$1.01'],
  [1n, 'real', 'under $0.01'],
  [0n, 'real', '$0.00'],
  [12_500_000n, 'play', '$12.50 (play)'],
])('%s millionths of %s money read as %s', (dollars, money, text) => {
  expect(formatWorth(dollars, money)).toBe(text)
})

test('payments, fees and income keep the price of their own time, not today’s', async () => {
  const rig = await start()
  const { chain, page } = rig
  await nameFeed(rig, { heartbeatSeconds: 86_400 })
  await sync(rig)
  await payEth(rig, '0.5')
  await page.pay(A, 3)
  await rig.browser.advance(20_000)
  await rig.travel(7200)
  await setPrice(chain, 3000)
  await chain.client.sendTransaction({ to: page.address, value: parseEther('2') })
  await payEth(rig, '0.5')
  await rig.browser.advance(20_000)
  await rig.travel(7200)
  await setPrice(chain, 9000)
  await sync(rig)

  expect((await inEth(rig, 'payment')).map(({ usd }) => usd)).toEqual(['-1000', '-1500'])
  expect(await inEth(rig, 'income')).toMatchObject([{ amount: '2', usd: '6000' }])
  const fees = await inEth(rig, 'fee')
  const prices = fees.map(({ usd, amount }) => Math.round(usd / amount / 100) * 100)
  expect(prices).toEqual([2000, 2000, 3000])

  const [chart] = await rig.owner('agent.spending', { agentId: page.agentId, span: 'day' })
  expect(chart).toMatchObject({ pool: 'dollars play', unpriced: [] })
  expect(chart.fees.steps.filter(Boolean)).toHaveLength(2)

  const { dollars } = await rig.owner('books.statement', {})
  const fee = fees.reduce((sum, { usd }) => sum + BigInt(Math.round(usd * 1e6)), 0n)
  expect(dollars).toMatchObject([{ money: 'play', byKind: { payment: -2_503_000_000n, fee } }])
  const [payment] = await inEth(rig, 'payment')
  expect(movementsHeader).toMatch(/\(unverified\)"?,"?Value in USD"?,"?Value in play USD"?\r?\n$/)
  expect(movementLine(payment)).toMatch(/,("")?,"?-1000"?\r?\n$/)
})

test('a movement with no price says so, is left out of the totals, and gains one with a feed', async () => {
  const rig = await createRig(...policies)
  await setPrice(rig.chain, 2000)
  await payEth(rig, '0.5')
  await rig.page.pay(A, 3)
  await sync(rig)
  const [payment] = await inEth(rig, 'payment')
  expect(payment.usd).toBeUndefined()
  expect(movementLine(payment)).toContain('no price')
  const [totals] = (await rig.owner('books.statement', {})).dollars
  expect(totals.byKind.payment).toBe(-3_000_000n)
  expect(totals.leftOut).toMatchObject([{ symbol: 'ETH', network: 'Local' }])

  await nameFeed(rig)
  await sync(rig)
  expect(await inEth(rig, 'payment')).toMatchObject([{ usd: '-1000' }])
})

test('what moved while the feed was stale has no price, even once it answers again', async () => {
  const rig = await start()
  await rig.travel(3 * 3600)
  await payEth(rig, '0.5')
  await rig.browser.advance(20_000)
  await rig.travel(600)
  await refreshFeeds(rig.chain)
  await sync(rig)
  expect((await inEth(rig, 'payment')).map(({ usd }) => usd)).toEqual([undefined])
})

test('holdings give a price, or why there is none', async () => {
  const rig = await start()
  const quote = async () => (await rig.owner('holdings.get')).prices['eip155:31337/slip44:60']
  await expect.poll(quote).toMatchObject({ usd: parseEther('2000') })
  await rig.travel(2 * 3600)
  await makeStale(rig.chain)
  await expect.poll(quote).toMatchObject({ problem: expect.stringContaining('stale') })
})

test('a review that needed no price to decide still gets one to show', async () => {
  const rig = await start()
  payEth(rig, '6').catch(() => {})
  await rig.reviews()
  await expect
    .poll(() => rig.view.reviews[0].prices['eip155:31337/slip44:60'])
    .toMatchObject({ usd: parseEther('2000') })
})
