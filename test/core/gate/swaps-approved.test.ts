/** Swaps that someone other than the desk approves, or that are not sent in the usual way. */
import { describe, expect, test } from 'vitest'
import { MARKET } from '@/test/rig/market'
import { hasNtfy, pairPhone, useNtfy } from '@/test/rig/phone'
import { usdc } from '@/test/rig/requests'
import { proof, refusal, useChain } from '@/test/rig/rig'
import { createTrader, traderAt, trading } from '@/test/rig/trader'
import { allowBatches } from '@/test/rig/upgraded'

useChain({ market: true })

test('a parent approves a child’s swap, and both are charged once', async () => {
  const { rig, page } = await createTrader(trading({}, {}, { scope: 'full' }))
  const child = await rig.addAgent(
    'Child',
    [trading({ maxAmountPerTx: 10 }, {}, { escalation: 'ask_parent_agent' })],
    'https://child.example',
    { parentId: page.agentId },
  )
  const { batchOf, settled } = traderAt(rig, child)
  const swapping = child.batch(await batchOf(100))
  const [{ id }] = await rig.reviews()
  await Promise.all([page.request('aesp_approveReview', [id]), swapping])
  expect([await settled(), await page.used()]).toEqual([100, '100'])

  await rig.reviews(0)
  child.batch(await batchOf(100, { slippage: 20 }))
  const [lossy] = await rig.reviews()
  await refusal(page.request('aesp_approveReview', [lossy.id]))
  expect(await rig.chain.balanceOf(child.address)).toBe(usdc(9900))
})

test('an atomic batch is charged once, and its approval ends with its swap', async () => {
  const { rig, page, chain, batchOf, settled } = await createTrader()
  await allowBatches(rig)
  await page.batch(await batchOf(100), { atomicRequired: true })
  expect(await settled()).toBe(100)
  await expect.poll(rig.statuses).toEqual(['confirmed'])
  const { mined } = (await rig.wallet.ledger.newestFirst(page.agentId).next()).value
  const bought = await chain.balanceOf(page.address, MARKET.weth)
  expect(mined.swapped).toMatchObject([{ sold: usdc(100), bought }])
})

test('a private agent sells from its account, and is told of funds that lie elsewhere', async () => {
  const { rig, page, chain, settled } = await createTrader()
  const { agentId } = page
  await rig.owner('agent.setPrivacy', { agentId, paying: 'isolated', receiving: 'isolated' }, proof)
  const swap = (amount) => page.request('aesp_swap', [{ sell: 'USDC', buy: 'ETH', amount }])
  await swap('100')
  expect([await settled(), await chain.balanceOf(page.address)]).toEqual([100, usdc(9900)])
  await rig.owner(
    'agent.setPolicies',
    { agentId, policies: [trading({ maxAmountPerDay: 20_000 })] },
    proof,
  )
  expect((await refusal(swap('9901'))).message).toContain('only once they are swept')
})

describe.skipIf(!hasNtfy)('a phone', () => {
  useNtfy()

  test('counts a swap once against its limit, prepaid or not', async () => {
    const { rig, page, approve, swap, batchOf } = await createTrader()
    const phone = await pairPhone(rig, { most: '150' })
    const swapping = page.batch(await batchOf(100, { slippage: 5 }))
    expect((await phone.approve((await rig.reviews())[0])).failure).toBeUndefined()
    await swapping
    await rig.reviews(0)
    await approve(60)
    swap(60, { slippage: 5 }).catch(() => {})
    const { failure } = await phone.approve((await rig.reviews())[0])
    expect(failure.message).toContain('50 USDC of that is left')
  })
})
