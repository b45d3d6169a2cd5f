/** A policy in dollars, with the features that have limits or approvals of their own. */
import { parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { tierForApproval } from '@/lib/owner/approval-tier'
import { startMppShopping } from '@/test/bridge/fetch/mpp-shop'
import { inDollars, sendEth, setPolicies } from '@/test/core/gate/dollars'
import { createMarket } from '@/test/features/deals/commitment/deals'
import { noArbitrator } from '@/test/rig/deals'
import { createGrantRig, grantTo } from '@/test/rig/grants'
import { createMarketRig, give, MARKET, nameFeed, refreshFeeds, setPrice } from '@/test/rig/market'
import { hasNtfy, pairPhone, useNtfy } from '@/test/rig/phone'
import { createMachine } from '@/test/rig/remote'
import { A, policy, proof, refusal, useChain } from '@/test/rig/rig'
import { permit } from '@/test/rig/typed-data'

useChain({ market: true })

const asking = (conditions) => policy(conditions, { extensions: { asset: 'USD' } })

test('a commitment is charged once, and the next must fit what is left', async () => {
  const dealing = { ...inDollars({ maxAmountPerDay: 40 }, noArbitrator), scope: 'commitment' }
  const { buyer, accepted, funded } = await createMarket(dealing, dealing)
  await funded()
  expect(await buyer.page.used()).toBe('24')
  const next = await accepted()
  expect((await refusal(next.buyer('commit'))).data.rule).toBe('maxAmountPerDay')
})

test('an MPP purchase counts', async () => {
  const { agent, buy, sellByMpp } = await startMppShopping(inDollars({ maxAmountPerDay: 0.03 }))
  const { url } = await sellByMpp()
  expect(await buy({ url })).toMatchObject({ status: 'paid' })
  expect(await agent.used()).toBe('0.02')
  expect((await refusal(buy({ url }))).message).toContain('$0.01 left')
})

test('a pre-approval is used once, and is charged at the price of its use', async () => {
  const rig = await createMarketRig(asking({ maxAmountPerTx: 10, maxAmountPerDay: 1000 }))
  const { page, chain } = rig
  await give(chain, MARKET.weth, page.address, parseEther('1'))
  function ask(amount, nonce) {
    const terms = { owner: page.address, spender: A, value: `${parseEther(amount)}`, nonce }
    return page.signTyped(permit(MARKET.weth, { ...terms, deadline: page.inSeconds(600) }))
  }
  const first = ask('0.1', 0)
  const [{ id, digest }] = await rig.reviews()
  await rig.owner('review.modify', { reviewId: id, digest, amount: '0.01' })
  expect((await refusal(first)).data.reason).toBe('MODIFIED')
  await setPrice(chain, 3000)
  await ask('0.01', 0)
  expect(await page.used()).toBe('30')
  ask('0.01', 1)
  await expect.poll(() => rig.wallet.queue.all()).toHaveLength(1)
})

test('a passkey’s threshold goes by the asset, and not by its worth', async () => {
  const rig = await createMarketRig(asking({ maxAmountPerTx: 10 }))
  await rig.owner('passkey.setThreshold', { asset: 'ETH', money: 'play', amount: '0.5' }, proof)
  sendEth(rig.page, '1')
  await rig.reviews()
  const [review] = rig.wallet.queue.all()
  const tiers = [undefined, '0.1'].map((amount) => tierForApproval(rig.wallet, review, amount))
  expect(tiers).toEqual(['biometric', 'review'])
})

test('a remote agent pays under a grant, and the wallet counts that in dollars', async () => {
  const rig = await createGrantRig()
  await refreshFeeds(rig.chain)
  await nameFeed(rig)
  await setPolicies(rig, inDollars({ maxAmountPerDay: 500 }))
  const machine = await createMachine(rig)
  await rig.chain.fund(machine.address, { eth: '1' })
  const terms = { isCoin: true, amount: parseEther('0.1'), period: 0 }
  await machine.use(await grantTo(rig, machine.address, terms))
  await (await machine.connect()).pay({ to: A, amount: '0.04' })
  await expect.poll(() => rig.chain.client.getBalance({ address: A })).toBe(parseEther('0.04'))
  await rig.wallet.tracker.catchUp(rig.page.agentId, rig.chain.chainId)
  expect(await rig.page.used()).toBe('200')
})

describe.skipIf(!hasNtfy)('a phone', () => {
  useNtfy()

  test('approves within its limit for the asset, and no asset that it has none for', async () => {
    const rig = await createMarketRig(asking({ maxAmountPerTx: 10, maxAmountPerDay: 1000 }))
    const phone = await pairPhone(rig, { most: '100' })
    const paying = rig.page.pay(A, 60)
    expect((await phone.approve((await rig.reviews())[0])).failure).toBeUndefined()
    await paying
    await rig.reviews(0)
    sendEth(rig.page, '0.01')
    const { failure } = await phone.approve((await rig.reviews())[0])
    expect(failure.message).toContain('no limit for ETH')
    expect(await rig.page.used()).toBe('60')
  })
})
