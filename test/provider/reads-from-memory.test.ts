import { expect, test } from 'vitest'
import { DAY, HOUR } from '@/lib/base/time/duration'
import { countReads } from '@/test/rig/disk'
import { createMarketRig } from '@/test/rig/market'
import { A, createRig, policy, useChain } from '@/test/rig/rig'

useChain({ market: true })

const limits = { maxAmountPerDay: 100, maxAmountPerWeek: 500, maxAmountPerMonth: 1000 }
const READS = ['aesp_getBudget', 'aesp_getStatus', 'aesp_listAgents']

const usedToday = async ({ page }) =>
  (await page.request('aesp_getBudget')).budgets[0].windows[0].used

async function costOf(rig, methods = READS) {
  const [calls, reads] = [rig.node.calls.length, countReads()]
  const before = reads()
  for (const method of methods) await rig.page.request(method, [{}])
  return { calls: rig.node.calls.slice(calls), reads: reads() - before }
}
const nothing = { calls: [], reads: 0 }

/** Moves the wallet's clock and the chain's, and runs no timer, as when the computer has slept. */
async function sleep(rig, time) {
  await rig.chain.client.increaseTime({ seconds: time / 1000 })
  await rig.chain.client.mine({ blocks: 1 })
  rig.browser.offset += time
}

test.for(['USDC', 'USD'])(
  'with history and after a payment, a budget in %s costs no call and no disk',
  async (asset) => {
    const rig = await createMarketRig(policy(limits, { extensions: { asset } }))
    for (const seconds of [3 * 86_400, 3600]) {
      await rig.page.pay(A, 2)
      await rig.travel(seconds)
      await rig.travel(1200)
    }
    expect(await usedToday(rig)).toBe('2')

    await rig.page.authorize(A, 3)
    expect(await costOf(rig)).toEqual(nothing)
    expect(await usedToday(rig)).toBe('5')
    await rig.page.pay(A, 4)
    expect(await costOf(rig)).toEqual(nothing)
    expect(Math.floor(await usedToday(rig))).toBe(9)
  },
)

test('what can be spent asks the node only for balances', async () => {
  const rig = await createRig(policy(limits))
  await costOf(rig, ['aesp_getSpendable'])
  await rig.page.authorize(A, 3)
  expect((await costOf(rig, ['aesp_getSpendable'])).calls).toEqual(['eth_call'])
})

test('a permission that has run out is given back before the tracker comes to it', async () => {
  const rig = await createRig(policy(limits))
  await rig.page.authorize(A, 3, 20)
  expect(await usedToday(rig)).toBe('3')
  await sleep(rig, 30_000)
  expect(await usedToday(rig)).toBe('0')
  expect(await costOf(rig)).toEqual(nothing)
})

test('an approval that the agent has just taken back is given back at once', async () => {
  const rig = await createRig(policy(limits))
  await rig.page.allow(A, 3)
  await rig.travel(2)
  expect(await usedToday(rig)).toBe('3')
  await rig.page.allow(A, 0)
  expect(await usedToday(rig)).toBe('0')
})

test('a payment that the tracker missed while the computer slept is settled first', async () => {
  const rig = await createRig(policy(limits))
  await rig.page.pay(A, 3)
  await sleep(rig, 2 * DAY)
  expect(await usedToday(rig)).toBe('0')
})

test('the chain’s time is read only where it matters, and a clock that jumps frees nothing', async () => {
  const rig = await createRig(policy(limits))
  await rig.page.pay(A, 3)
  await rig.travel(2)
  expect(await usedToday(rig)).toBe('3')
  rig.browser.offset += HOUR
  expect((await costOf(rig)).calls).toEqual([])
  rig.browser.offset += 2 * DAY
  expect(await usedToday(rig)).toBe('3')
  expect(await costOf(rig)).toEqual(nothing)
})
