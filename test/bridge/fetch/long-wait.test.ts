import { utimes } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { heldRequests } from '@/bridge/fetch/held'
import { tidyByAge, tidyForAll } from '@/bridge/fetch/sweep'
import { savePairing } from '@/bridge/pairings'
import { DAY, HOUR } from '@/lib/base/time/duration'
import { A, policy, useChain } from '@/test/rig/rig'
import { approveAfter, catchUp, waitAWeek } from '@/test/rig/waiting'
import { startMppShopping } from './mpp-shop'
import { startShopping } from './shop'

useChain()

const cheap = () => policy({ maxAmountPerTx: '0.01' })

test.each([
  ['EIP-3009', undefined],
  ['Permit2', { assetTransferMethod: 'permit2' }],
])('purchases by %s that are approved after days are collected hours later', async (_, extra) => {
  const { rig, bridge, agent, terms, sell, buy, resume } = await startShopping(cheap())
  await waitAWeek(rig)
  const server = await sell(() => [terms({ maxTimeoutSeconds: 60, ...(extra && { extra }) })])
  const first = await buy({ url: `${server.url}/one` })
  const second = await buy({ url: `${server.url}/two`, idempotencyKey: 'two' })
  expect(first.message).toContain('look again about every 10 minutes')

  await approveAfter(rig, 7 * DAY - HOUR, 2)
  await rig.travel(20 * 3600)
  catchUp(rig)
  await tidyByAge(bridge.home)
  const paid = { status: 'paid', response: { body: 'goods' } }
  for (const { requestId } of [first, second, first])
    expect(await resume(requestId)).toMatchObject(paid)
  expect(await buy({ url: `${server.url}/two`, idempotencyKey: 'two' })).toMatchObject(paid)
  expect(await rig.chain.balanceOf(A)).toBe(40_000n)
  expect(await rig.chain.client.getTransactionCount(agent)).toBeLessThanOrEqual(extra ? 1 : 0)
  expect(await heldRequests(bridge.home).ids()).toEqual([])
  expect((await buy({ url: server.url })).status).toBe('pending')
})

test('an approval is used up by its purchase, though the budget has room again by then', async () => {
  const { rig, terms, sell, buy, resume } = await startShopping(policy({ maxAmountPerDay: '0.03' }))
  await waitAWeek(rig)
  const { url } = await sell(() => [terms()])
  await buy({ url })
  const { requestId } = await buy({ url })
  await rig.travel(60)
  await approveAfter(rig, 2 * DAY)
  catchUp(rig)
  expect([(await resume(requestId)).status, (await buy({ url })).status]).toEqual([
    'paid',
    'pending',
  ])
})

test('an MPP purchase is paid on a new challenge, days after its own', async () => {
  const { rig, bridge, buy, resume, sellByMpp, takings } = await startMppShopping(cheap())
  await waitAWeek(rig)
  const { requestId } = await buy({ url: (await sellByMpp()).url })
  await approveAfter(rig, 6 * DAY)
  await rig.travel(3 * 3600)
  catchUp(rig)
  await tidyByAge(bridge.home)
  expect([(await resume(requestId)).status, await takings()]).toEqual(['paid', 20_000n])
})

test('the host erases a request once the owner says no, and one that can no longer be approved', async () => {
  const { rig, bridge, agent, terms, sell, buy } = await startShopping(cheap())
  const { home } = bridge
  const held = heldRequests(home)
  const { name, token, agentId, label, address } = agent
  await savePairing(home, { name, token, agentId, label, address })
  await waitAWeek(rig)
  for (const amount of ['20000', '30000', '40000'])
    await buy({ url: (await sell(() => [terms({ amount })])).url })
  const [review] = await rig.reviews(3)
  await rig.owner('review.reject', { reviewId: review.id })
  await tidyForAll(home)
  const [misdated, ...others] = await held.ids()
  expect(others).toHaveLength(1)

  const nextYear = new Date(Date.now() + 365 * DAY)
  await utimes(join(held.folder, `request-${misdated}`), nextYear, nextYear)
  await tidyByAge(home)
  expect(await held.ids()).toEqual(others)

  rig.browser.offset += 8 * DAY + 4 * HOUR
  catchUp(rig)
  await tidyByAge(home)
  expect(await held.ids()).toEqual([])
})
