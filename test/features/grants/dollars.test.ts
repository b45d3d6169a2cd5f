/** What outlasts a request, under a budget in dollars: grants, recurring allowances and backups. */
import { parseEther } from 'viem'
import { expect, test } from 'vitest'
import { openBackup, writeBackup } from '@/components/backup/file'
import { grantsOverLimit } from '@/lib/features/grants/limits'
import { inDollars, sendEth, wethCall } from '@/test/core/gate/dollars'
import { settle } from '@/test/core/ledger/kit'
import { createGrantRig, DAY, grantTo } from '@/test/rig/grants'
import {
  createMarketRig,
  give,
  MARKET,
  makeStale,
  nameFeed,
  refreshFeeds,
  setPrice,
} from '@/test/rig/market'
import { reinstall } from '@/test/rig/reinstall'
import { usdc } from '@/test/rig/requests'
import { A, policy, proof, refusal, useChain } from '@/test/rig/rig'
import { denialOf } from './kit'

useChain({ market: true })

const daily = (maxAmountPerDay) => inDollars({ maxAmountPerDay })
const inEth = (amount) => ({ isCoin: true, amount: parseEther(amount) })

async function pricedRig(...policies) {
  const rig = await createGrantRig(...policies)
  await refreshFeeds(rig.chain)
  await nameFeed(rig)
  return rig
}

test('grants in USDC and in ETH reserve their worth, and one that would not fit says what would', async () => {
  const rig = await pricedRig(daily(100))
  const { page, holder } = rig
  await grantTo(rig, holder.address, { amount: usdc(10) })
  await grantTo(rig, holder.address, inEth('0.01'))
  expect(await page.used()).toBe('60')
  expect((await denialOf(rig, A, inEth('0.02'))).message).toBe(
    'This grant could take 0.04 ETH ($80) in a day, since one day can reach into 2 of its periods. That is over the daily budget: $40 left. $60 is reserved for grants. An amount of 0.01 ETH would fit.',
  )
  const { policies } = rig.wallet.accounts.agent(page.agentId)
  const asked = { accountId: page.agentId, policyId: policies[0].id, chainId: rig.chain.chainId }
  expect(await rig.owner('grant.draft', asked)).toMatchObject({
    assetId: expect.stringContaining(rig.chain.usdc.toLowerCase()),
    amount: '20',
  })
})

test('a grant in ETH is refused while ETH has no price', async () => {
  const rig = await pricedRig(daily(100))
  await makeStale(rig.chain)
  expect((await denialOf(rig, A, inEth('0.01'))).data.rule).toBe('noPrice')
})

test('a rise fills the budget and ends no grant, a fall frees nothing, and a lower limit ends it', async () => {
  const rig = await pricedRig(daily(100))
  const { page, holder, chain } = rig
  const { agentId } = page
  const grant = await grantTo(rig, holder.address, inEth('0.02'))
  await holder.redeem(grant, A, parseEther('0.01'))
  await settle(rig)
  await setPrice(chain, 4000)
  await rig.travel(660)
  await expect.poll(() => page.used()).toBe('140')
  expect((await refusal(page.pay(A, 1))).message).toContain('$0 left')
  expect(await grantsOverLimit(rig.wallet, agentId)).toEqual([])
  await setPrice(chain, 500)
  await rig.travel(660)
  expect(await page.used()).toBe('140')

  const [kept] = rig.wallet.accounts.agent(agentId).policies
  const revokedBy = (maxAmountPerDay) =>
    rig.owner('grant.revokedBy', {
      agentId,
      policies: [{ ...kept, conditions: { maxAmountPerDay } }],
    })
  expect([await revokedBy(101), await revokedBy(99)]).toEqual([0, 1])
})

test('a total in dollars ends no grant for lack of a price', async () => {
  const rig = await createGrantRig(policy({}, { extensions: { asset: 'ETH' } }))
  const { agentId } = rig.page
  await grantTo(rig, A, inEth('0.01'))
  await refreshFeeds(rig.chain)
  await nameFeed(rig)
  const totals = [{ asset: 'USD', money: 'play', timeZone: 'UTC', maxAmountPerDay: 100 }]
  const guards = { ...rig.wallet.accounts.agent(agentId).guards, totals }
  expect(await rig.owner('grant.revokedBy', { agentId, guards })).toBe(0)
})

test('a recurring allowance counts each period that the wallet did not see, at its highest price', async () => {
  const terms = policy({ maxAmountPerWeek: 500 }, { extensions: { asset: 'USD' } })
  const rig = await createMarketRig(terms)
  const { page, chain } = rig
  await give(chain, MARKET.weth, page.address, parseEther('1'))
  await page.request('aesp_createAllowance', [
    { to: A, amount: '0.01', asset: MARKET.weth, frequency: 'daily', expiresInSeconds: 30 * DAY },
  ])
  await rig.approveNext()
  expect(await page.used('week')).toBe('20')
  await setPrice(chain, 1000)
  await rig.travel(660)
  rig.node.faults.any = () => 'down'
  await rig.travel(2 * DAY)
  expect(await page.used('week')).toBe('60')
})

test('a backup brings back each price', async () => {
  const rig = await createMarketRig(daily(500))
  const { page, chain } = rig
  await sendEth(page, '0.01')
  await page.transact(wethCall('approve', A, parseEther('0.01')))
  for (const dollars of [4000, 1000]) {
    await setPrice(chain, dollars)
    await sendEth(page, '0.01')
    await settle(rig)
  }
  await expect.poll(() => page.used()).toBe('110')
  const file = new Blob([await writeBackup(rig.owner, () => {})])
  await reinstall(rig)
  const { fileId } = await openBackup(rig.owner, file, () => {})
  await rig.owner('backup.restore', { fileId }, proof)
  await expect.poll(() => rig.view.agents[0]?.budgets[0]?.windows[0].used).toBe(usdc(110))
})
