// @module-tag extended
import { keccak256, parseGwei } from 'viem'
import { describe, expect, test } from 'vitest'
import { OWNER } from '@/lib/core/agents/agent'
import { placeMulticall } from '@/sandbox/rough'
import { usdc } from '@/test/rig/requests'
import { A, blocking, createRig, policy, reasonOf, useChain } from '@/test/rig/rig'
import { count, pay, raiseBaseFee, receiptOf, settle } from './kit'

useChain()

const create = () => createRig(blocking({ maxAmountPerDay: 1000 }))
const limited = { error: { code: -32016, message: 'over rate limit' } }

test.each(['eth_estimateGas', 'eth_sendRawTransaction', 'eth_getTransactionReceipt'])(
  'a payment waits out a rate limit on %s',
  async (method) => {
    const rig = await create()
    rig.node.faults[method] = () => (count(rig, method) === 1 ? limited : undefined)
    await rig.page.pay(A, 5)
    await settle(rig)
    expect([await rig.statuses(), await rig.chain.balanceOf(A)]).toEqual([['confirmed'], usdc(5)])
  },
)

describe('calls to the node', () => {
  test('are at most 8 for a token transfer, from request to confirmed', async () => {
    const rig = await create()
    await receiptOf(rig, await pay(rig, A, 1))
    const before = rig.node.calls.length
    const receipt = await pay(rig, A, 1)
    await settle(rig)
    expect(await rig.statuses()).toEqual(['confirmed', 'confirmed'])
    expect(rig.node.calls.slice(before).length, receipt.hash).toBeLessThanOrEqual(8)
  })

  test('for 60 waiting transactions are no more than for one', async () => {
    const rig = await create()
    await rig.chain.client.setAutomine(false)
    await Promise.all(Array.from({ length: 60 }, () => rig.page.pay(A, 1)))
    const before = rig.node.calls.length
    for (let second = 0; second < 15; second++) await rig.browser.advance(1000)
    expect(count(rig, 'eth_sendRawTransaction') - 60).toBeLessThanOrEqual(15)
    expect(rig.node.calls.length - before).toBeLessThan(100)
    await rig.chain.client.mine({ blocks: 1 })
    await settle(rig)
    expect(new Set(await rig.statuses())).toEqual(new Set(['confirmed']))
  })

  test('for 100 open authorizations are under one a second', async () => {
    const rig = await create()
    await placeMulticall(rig.chain.client)
    await Promise.all(Array.from({ length: 100 }, () => rig.page.authorize(A, 1)))
    await rig.browser.advance(2000)
    const before = rig.node.calls.length
    for (let second = 0; second < 30; second++) await rig.browser.advance(1000)
    expect(rig.node.calls.length - before).toBeGreaterThan(0)
    expect(rig.node.calls.length - before).toBeLessThanOrEqual(30)
  })
})

test('a queue that the node has lost is sent again, all of it', async () => {
  const rig = await create()
  await rig.chain.client.setAutomine(false)
  await Promise.all(Array.from({ length: 15 }, () => rig.page.pay(A, 1)))
  await rig.chain.client.request({ method: 'anvil_dropAllTransactions' })
  for (let round = 0; round < 3; round++) await rig.travel(5)
  expect(await rig.chain.balanceOf(A)).toBe(usdc(15))
})

test('a flood of new payments does not hold up the one whose turn has come', async () => {
  const rig = await create()
  const slow = Promise.withResolvers()
  const firstData = rig.page.tokenCall('transfer', A, usdc(1)).data
  rig.node.faults.eth_estimateGas = ({ params }) =>
    params[0].data === firstData ? undefined : slow.promise
  const full = Promise.withResolvers()
  rig.node.faults.eth_getTransactionCount = () => full.promise
  const first = rig.page.pay(A, 1)
  await expect.poll(() => count(rig, 'eth_getTransactionCount')).toBe(1)
  const flood = Array.from({ length: 60 }, () => reasonOf(rig.page.allow(A, 2)))
  await expect.poll(() => count(rig, 'eth_estimateGas')).toBeGreaterThan(23)
  full.resolve()
  await first
  expect(await rig.chain.balanceOf(A)).toBe(usdc(1))
  await rig.owner('freeze')
  slow.resolve()
  await Promise.all(flood)
})

test.each([
  ['transfers, which are tried together,', 'pay', 0],
  ['other calls', 'allow', 10],
])(
  'a freeze refuses a long queue of %s without asking the node about it',
  async (_, ask, underway) => {
    const rig = await create()
    const slow = Promise.withResolvers()
    rig.node.faults.eth_estimateGas = () => slow.promise
    const payments = Array.from({ length: 300 }, () => reasonOf(rig.page[ask](A, 1)))
    await expect.poll(() => count(rig, 'eth_estimateGas')).toBeGreaterThan(underway)
    await rig.owner('freeze')
    slow.resolve()
    expect(new Set(await Promise.all(payments))).toEqual(new Set(['AGENT_FROZEN']))
    expect(count(rig, 'eth_estimateGas')).toBeLessThanOrEqual(24)
    expect(count(rig, 'eth_simulateV1')).toBeLessThanOrEqual(1)
  },
)

test('a freeze stops a lost queue from being sent again', async () => {
  const rig = await create()
  rig.node.faults.eth_sendRawTransaction = ({ params }) => ({ result: keccak256(params[0]) })
  for (let sent = 0; sent < 5; sent += 1) await rig.page.pay(A, 10)
  const answer = Promise.withResolvers()
  const before = count(rig, 'eth_sendRawTransaction')
  rig.node.faults.eth_sendRawTransaction = () => answer.promise
  const pass = rig.browser.advance(5000)
  await expect.poll(() => count(rig, 'eth_sendRawTransaction')).toBeGreaterThan(before)
  await rig.owner('freeze')
  answer.resolve()
  await pass
  await settle(rig)
  expect(await rig.chain.balanceOf(A)).toBe(usdc(10))
})

test('the owner’s send after a freeze leaves the nonce of a waiting payment alone', async () => {
  const rig = await create()
  // Only what a node that limits its rate has said is remembered.
  const answers = [limited]
  rig.node.faults.eth_estimateGas = () => answers.pop()
  await rig.chain.client.setAutomine(false)
  await rig.page.pay(A, 5)
  await rig.owner('freeze')
  const items = [{ assetId: 'eip155:31337/slip44:60', amount: '0.1' }]
  await rig.owner('account.send', { accountId: rig.page.agentId, chainId: 31337, to: A, items })
  await rig.approveNext()
  const entries = await rig.wallet.ledger.after(0, 5)
  expect(entries.map(({ payload }) => payload.transaction.nonce)).toEqual([0, 1])
})

describe('when the base fee rises', () => {
  const cap = (rig, perTransaction) =>
    rig.setGuards({ feeCaps: { ETH: { perTransaction, perDay: '1' } } })

  test('during a review, one approval pays it', async () => {
    const rig = await createRig(policy({ maxAmountPerTx: 1 }))
    const paying = rig.page.pay(A, 5)
    await rig.reviews()
    await raiseBaseFee(rig, parseGwei('10'))
    await rig.approveNext()
    const { status } = await rig.chain.client.getTransactionReceipt({ hash: await paying })
    expect(status).toBe('success')
  })

  test('past the cap during a review, the owner is shown the new fee first', async () => {
    const rig = await createRig(policy({ maxAmountPerTx: 1 }))
    const paying = rig.page.pay(A, 5)
    const [shown] = await rig.reviews()
    await raiseBaseFee(rig, parseGwei('200'))
    expect(await reasonOf(rig.approve(shown))).toBe('REVIEW_CHANGED')
    expect(rig.browser.signed).toEqual([])
    const revised = await rig.approveNext()
    expect(revised.fee.amount).toBeGreaterThan(shown.fee.amount)
    expect(JSON.stringify(revised.findings)).toContain('over the cap')
    await paying
    expect(await rig.chain.balanceOf(A)).toBe(usdc(5))
  })

  test('past the cap during the owner’s own review, they are shown it too', async () => {
    const rig = await create()
    const items = [{ assetId: 'eip155:31337/slip44:60', amount: '0.1' }]
    await rig.owner('account.send', { accountId: rig.page.agentId, chainId: 31337, to: A, items })
    const [shown] = await rig.reviews()
    await raiseBaseFee(rig, parseGwei('500'))
    expect(await reasonOf(rig.approve(shown))).toBe('REVIEW_CHANGED')
    await rig.approveNext()
    expect(await rig.chain.client.getBalance({ address: A })).toBe(10n ** 17n)
  })

  test('during the review of a sweep, the higher fee comes out of it', async () => {
    const rig = await create()
    const items = [{ assetId: 'eip155:31337/slip44:60', amount: null }]
    await rig.chain.fund(rig.view.owner.address, { eth: '1' })
    await rig.owner('account.send', { accountId: OWNER, chainId: 31337, to: A, items })
    await raiseBaseFee(rig, parseGwei('20'))
    await rig.approveNext()
    expect(await rig.chain.client.getBalance({ address: A })).toBeGreaterThan(999n * 10n ** 15n)
  })

  async function stuck(rig, send) {
    await rig.chain.client.setAutomine(false)
    const sent = await send()
    await raiseBaseFee(rig, parseGwei('10'))
    await rig.browser.advance(5000)
    return sent
  }
  const sends = (rig, number) => expect.poll(() => rig.browser.signed.length).toBe(number)
  async function land(rig, transactions) {
    const { client } = rig.chain
    await expect
      .poll(async () => {
        await client.mine({ blocks: 1 })
        return client.getTransactionCount({ address: rig.page.address })
      })
      .toBe(transactions)
    await settle(rig)
  }

  test('after sending, each is repriced, paid once, and found by its first hash', async () => {
    const rig = await create()
    const [hash] = await stuck(rig, () => Promise.all([rig.page.pay(A, 5), rig.page.pay(A, 7)]))
    await sends(rig, 4)
    await land(rig, 2)
    expect([await rig.page.used(), await rig.statuses()]).toEqual([
      '12',
      ['confirmed', 'confirmed'],
    ])
    expect(await rig.chain.balanceOf(A)).toBe(usdc(12))
    const receipt = await rig.page.request('eth_getTransactionReceipt', [hash])
    expect(receipt).toMatchObject({
      status: '0x1',
      transactionHash: (await rig.activity())[1].hash,
    })
    expect(receipt.transactionHash).not.toBe(hash)
    const { rows } = await rig.owner('activity.search', { filter: { text: hash }, limit: 5 })
    expect(rows).toMatchObject([{ hash: receipt.transactionHash }])
  })

  test('and falls again, the first attempt may still be the one that is mined', async () => {
    const rig = await create()
    let first
    rig.node.faults.eth_sendRawTransaction = ({ params }) => {
      first ??= params[0]
      return 'down'
    }
    const receipt = await stuck(rig, () => pay(rig, A, 5))
    await sends(rig, 2)
    await expect.poll(async () => (await rig.activity())[0].hash).not.toBe(receipt.hash)
    await raiseBaseFee(rig, 1n)
    await rig.chain.client.sendRawTransaction({ serializedTransaction: first })
    await land(rig, 1)
    expect(await receiptOf(rig, receipt)).toMatchObject({ status: 'confirmed', hash: receipt.hash })
  })

  test('past the cap after sending, nothing is signed, and the owner and the caller are told', async () => {
    const rig = await create()
    await cap(rig, '0.0004')
    const receipt = await stuck(rig, () => pay(rig, A, 5))
    await expect.poll(async () => (await rig.activity())[0].holdUp).toContain('over the fee cap')
    expect((await receiptOf(rig, receipt)).message).toContain('over the fee cap')
    await expect.poll(() => rig.view.stuck).toBe(1)
    expect(rig.browser.signed).toHaveLength(1)

    await cap(rig, '0.005')
    await rig.browser.advance(5000)
    await land(rig, 1)
    expect((await rig.activity())[0]).toMatchObject({ status: 'confirmed', holdUp: undefined })
  })

  test.each([
    ['its caller named the price', (rig) => rig.page.pay(A, 5, { maxFeePerGas: '0x77359400' })],
    ['the agent is frozen', (rig) => rig.page.pay(A, 5).then(() => rig.owner('freeze'))],
  ])('nothing is repriced if %s', async (_, send) => {
    const rig = await create()
    await stuck(rig, () => send(rig))
    // An approval takes its turn after any repricing.
    const items = [{ assetId: 'eip155:31337/slip44:60', amount: '0.1' }]
    await rig.owner('account.send', { accountId: rig.page.agentId, chainId: 31337, to: A, items })
    await rig.approveNext()
    expect(rig.browser.signed.filter(({ transaction }) => transaction.value === 0n)).toHaveLength(1)
  })
})

test('a batch’s status follows the owner’s speed-up', async () => {
  const rig = await create()
  await rig.chain.client.setAutomine(false)
  const calls = [1, 2].map((amount) => rig.page.tokenCall('transfer', A, usdc(amount)))
  const { id } = await rig.page.batch(calls)
  await rig.owner('activity.speedUp', { entryId: (await rig.activity())[1].id })
  await rig.approveNext()
  await rig.chain.client.mine({ blocks: 1 })
  await settle(rig)
  const { status, receipts } = await rig.page.request('wallet_getCallsStatus', [id])
  expect([status, receipts.length, await rig.chain.balanceOf(A)]).toEqual([200, 2, usdc(3)])
  expect(receipts[0].transactionHash).toBe((await rig.activity())[0].hash)
})
