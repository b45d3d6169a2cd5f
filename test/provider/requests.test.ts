import { verifyTypedData, zeroAddress } from 'viem'
import { describe, expect, test } from 'vitest'
import { csvLines } from '@/components/activity/csv'
import {
  balanceSchema,
  budgetSchema,
  receiptSchema,
  statusSchema,
} from '@/lib/api/provider/payments'
import { startBridge } from '../rig/bridge'
import { usdc } from '../rig/requests'
import { A, B, blocking, createRig, policy, proof, reasonOf, refusal, useChain } from '../rig/rig'
import { authorization, permit2Transfer } from '../rig/typed-data'

useChain()

const limits = { maxAmountPerTx: 5, maxAmountPerDay: 100 }
const receipt = (name) => async (caller, fields) =>
  receiptSchema.parse(await caller.request(name, [fields]))
const [pay, submit] = [receipt('aesp_pay'), receipt('aesp_submit')]
const look = (caller, { requestId }, rest) =>
  receipt('aesp_getRequest')(caller, { requestId, ...rest })
const cancel = (caller, { requestId }) => receipt('aesp_cancelRequest')(caller, { requestId })

function authorizing({ page, chain }, amount, seconds) {
  const data = authorization(chain.usdc, {
    from: page.address,
    to: A,
    value: String(usdc(amount)),
    validBefore: page.inSeconds(seconds),
    nonce: `0x${String(amount).padStart(64, '0')}`,
  })
  return { method: 'eth_signTypedData_v4', params: [page.address, data] }
}

describe('a payment', () => {
  test('is read as people write it, and what is unclear is refused by name', async () => {
    const rig = await createRig(policy(limits))
    const check = (fields) =>
      rig.page.request('aesp_check', [
        { method: 'aesp_pay', params: [{ to: A, amount: '1.5', ...fields }] },
      ])
    const token = rig.chain.usdc
    for (const fields of [
      { amount: 1.5, asset: null },
      { amount: ' 1,50 ', asset: 'usdc', chain: 'LOCAL' },
      { asset: token.toLowerCase(), chain: 31337 },
      { asset: `eip155:31337/erc20:${token}`, chain: '0x7a69' },
      { to: ` ${A} `, chain: 'eip155:31337' },
    ])
      expect(await check(fields)).toMatchObject({
        decision: 'allow',
        summary: 'Send 1.5 USDC to 0x111111…111111',
      })
    expect((await check({ asset: 'native', amount: 1e-7 })).summary).toContain('0.0000001 ETH')

    for (const [fields, field] of [
      [{ amount: '1,500' }, 'amount'],
      [{ amount: 0.1 + 0.2 }, 'amount'],
      [{ amount: -1 }, 'amount'],
      [{ amount: 0 }, 'amount'],
      [{ amount: '0.0000001' }, 'amount'],
      [{ amount: '9'.repeat(90) }, 'amount'],
      [{ to: '0x833589fcD6eDb6E08f4c7C32D4f71b54bdA02913' }, 'to'],
      [{ to: zeroAddress }, 'to'],
      [{ to: token }, 'to'],
      [{ asset: 'DOGE' }, 'asset'],
      [{ asset: B }, 'asset'],
      [{ asset: `eip155:31337/erc20:${token}`, chain: 'Base Sepolia' }, 'asset'],
      [{ reason: 'x'.repeat(501) }, 'params[0].reason'],
      [{ idempotency_key: 'a' }, 'params[0].idempotency_key'],
    ])
      expect((await refusal(check(fields))).data).toEqual({ reason: 'INVALID_PARAMS', field })
    expect(await reasonOf(check({ chain: 'atlantis' }))).toBe('UNKNOWN_CHAIN')
    expect(rig.browser.signed).toEqual([])
  })

  test('is made once for a key: in parallel, from another connection and after a restart', async () => {
    const rig = await createRig(policy(limits))
    const second = await rig.connect(rig.page.agentId, 'https://second.example')
    const other = await rig.addAgent('Other', [policy(limits)], 'https://other.example')
    const order = { to: A, amount: 2, idempotencyKey: 'order 1' }
    const receipts = await Promise.all([rig.page, second, rig.page].map((by) => pay(by, order)))
    await rig.restart()
    receipts.push(await pay(second, { ...order, amount: '2.0', asset: 'USDC', reason: 'Again' }))
    expect(new Set(receipts.map(({ requestId, hash }) => requestId + hash)).size).toBe(1)
    const [first] = receipts
    await rig.chain.client.waitForTransactionReceipt({ hash: first.hash })
    await expect.poll(async () => (await look(second, first)).status).toBe('confirmed')
    expect((await refusal(pay(second, { ...order, to: B }))).data.field).toBe('idempotencyKey')
    expect((await cancel(second, first)).message).toContain('cannot be cancelled')
    expect(await rig.chain.balanceOf(A)).toBe(usdc(2))

    expect(await reasonOf(look(other, first))).toBe('NOT_FOUND')
    expect(await reasonOf(cancel(other, first))).toBe('NOT_FOUND')
    expect((await pay(other, order)).hash).not.toBe(first.hash)
  })

  test('keeps its key free while nothing is signed, and taken once something is', async () => {
    const rig = await createRig(blocking(limits))
    const order = { to: A, amount: 1, idempotencyKey: 'k' }
    await rig.owner('wallet.lock')
    expect(await reasonOf(pay(rig.page, order))).toBe('WALLET_LOCKED')
    await rig.owner('wallet.unlock', proof)
    rig.node.faults.any = () => 'down'
    expect(await reasonOf(pay(rig.page, order))).toBe('NODE_UNAVAILABLE')
    delete rig.node.faults.any
    expect(await reasonOf(pay(rig.page, { ...order, amount: 6 }))).toBe('POLICY_DENIED')

    rig.node.faults.eth_sendRawTransaction = () => ({ error: { code: -32000, message: 'no' } })
    const turnedAway = await pay(rig.page, order)
    expect(turnedAway).toMatchObject({ status: 'unknown', error: { reason: 'NODE_REFUSED' } })
    expect(await pay(rig.page, order)).toMatchObject({
      ...turnedAway,
      replay: true,
      message: expect.stringContaining(turnedAway.message),
    })
    expect(rig.browser.signed).toHaveLength(1)
  })

  test('is not called sent while a freeze holds it back', async () => {
    const rig = await createRig(policy(limits))
    await rig.chain.client.setAutomine(false)
    const slow = await pay(rig.page, { to: A, amount: 1 })
    await rig.owner('freeze', { agentId: rig.page.agentId })
    expect(await look(rig.page, slow)).toEqual({
      ...slow,
      message: expect.stringContaining('until the freeze is lifted'),
    })
    await rig.chain.client.mine({ blocks: 1 })
    await expect.poll(() => look(rig.page, slow)).not.toHaveProperty('message')
  })

  test('is still the same request after the owner speeds it up', async () => {
    const rig = await createRig(policy(limits))
    await rig.chain.client.setAutomine(false)
    const slow = await pay(rig.page, { to: A, amount: 1 })
    expect(slow.status).toBe('submitted')
    await rig.owner('activity.speedUp', { entryId: (await rig.activity())[0].id })
    expect(await look(rig.page, slow)).toEqual(slow)
    await rig.approveNext()
    await rig.chain.client.mine({ blocks: 1 })
    await expect.poll(async () => (await look(rig.page, slow)).status).toBe('confirmed')
    expect((await look(rig.page, slow)).hash).not.toBe(slow.hash)
  })
})

describe('a request that needs review', () => {
  test('outlives its call, its connection and the service worker (case 11)', async () => {
    const rig = await createRig(policy(limits))
    const bridge = await startBridge(rig)
    const client = await bridge.pair()
    const reason = '=Dinner <b>for two</b>'
    const order = { to: A, amount: 7, idempotencyKey: 'dinner', reason, waitSeconds: 0.01 }
    const [pending, repeat] = await Promise.all([pay(client, order), pay(client, order)])
    expect(pending.status).toBe('pending')
    expect(repeat).toMatchObject({ status: 'pending', requestId: pending.requestId })
    client.close()
    await bridge.restart()
    await rig.travel(90)

    const later = bridge.connect(client.token)
    const waiting = look(later, pending, { waitSeconds: 60 })
    expect((await rig.approveNext()).said).toEqual({ reason })
    const { hash } = await waiting
    await rig.chain.client.waitForTransactionReceipt({ hash })
    expect((await pay(later, order)).hash).toBe(hash)
    expect(await rig.chain.balanceOf(A)).toBe(usdc(7))
    const { rows } = await rig.owner('activity.search', { filter: { text: 'dinner' }, limit: 5 })
    expect(rows.map(csvLines)).toEqual([expect.stringContaining(`"'${reason}"`)])

    expect(await later.request('aesp_freeze', [{ all: true }])).toMatchObject({ all: true })
    expect(rig.wallet.freezes.areAllFrozen()).toBe(true)
  })

  test('stays rejected, withdrawn or expired, but may be asked again after a freeze', async () => {
    const rig = await createRig(policy(limits))
    const ask = (key, rest) => pay(rig.page, { to: A, amount: 7, idempotencyKey: key, ...rest })
    const rejected = reasonOf(ask('a', { waitSeconds: 60 }))
    await rig.owner('review.reject', { reviewId: (await rig.reviews())[0].id })
    expect([await rejected, await reasonOf(ask('a'))]).toEqual(['REJECTED', 'REJECTED'])

    expect((await cancel(rig.page, await ask('b'))).error.reason).toBe('REVIEW_CANCELLED')
    const forgotten = await ask('c')
    await rig.travel(31 * 60)
    expect((await look(rig.page, forgotten, { waitSeconds: 5 })).status).toBe('expired')

    const stopped = await ask('d')
    await rig.page.request('aesp_freeze')
    expect((await look(rig.page, stopped)).error.reason).toBe('AGENT_FROZEN')
    await rig.wallet.freezes.unfreeze(rig.page.agentId)
    expect((await ask('d')).status).toBe('pending')
    const [{ id, digest }] = rig.wallet.queue.all()
    await rig.owner('review.modify', { reviewId: id, digest, amount: '3' }, proof)
    expect(await ask('d')).toMatchObject({
      summary: expect.stringContaining('3 USDC'),
      message: expect.stringContaining('lowered'),
    })
    expect(rig.browser.signed).toHaveLength(1)
  })

  test('with restamp gets a new deadline at approval, and no other change', async () => {
    const rig = await createRig(policy(limits))
    const { page, chain } = rig
    const resource = 'https://me:secret@api.example/report?id=1#top'
    const permit = permit2Transfer({
      permitted: { token: chain.usdc, amount: String(usdc(8)) },
      spender: B,
      nonce: 1,
      deadline: page.inSeconds(60),
    })
    const plain = await submit(page, authorizing(rig, 6, 60))
    const asks = [
      [authorizing(rig, 7, 60), 'validBefore'],
      [{ method: 'eth_signTypedData_v4', params: [page.address, permit] }, 'deadline'],
    ]
    const pendings = []
    for (const [ask] of asks) pendings.push(await submit(page, { ...ask, resource, restamp: true }))
    await rig.travel(600)
    expect((await look(page, plain, { waitSeconds: 5 })).status).toBe('expired')

    // Two reviews also showed earlier, when the plain one was among them.
    await expect
      .poll(() => rig.view.reviews.map(({ validFor }) => validFor > 0))
      .toEqual([true, true])
    for (const [index, review] of (await rig.reviews(2)).entries()) {
      expect(review.said).toEqual({ resource: 'https://api.example/report' })
      expect(await reasonOf(rig.approve({ ...review, digest: '0x00' }))).toBe('REVIEW_CHANGED')
      const earliest = page.inSeconds(review.validFor)
      await rig.approve(review)
      const [{ params }, field] = asks[index]
      const { signature, typedData } = await look(page, pendings[index])
      const deadline = Number(typedData.message[field])
      expect(review.validFor).toBeLessThanOrEqual(60)
      expect(deadline).toBeGreaterThanOrEqual(earliest)
      expect(deadline).toBeLessThanOrEqual(page.inSeconds(review.validFor + 1))
      const message = { ...params[1].message, [field]: deadline }
      const expected = { ...params[1], message, address: page.address, signature }
      expect(await verifyTypedData(expected)).toBe(true)
    }
    const filter = { text: 'https://api.example/report' }
    expect((await rig.owner('activity.search', { filter, limit: 5 })).rows).toHaveLength(2)

    await rig.owner('wallet.lock')
    const withheld = await look(page, pendings[0])
    expect([withheld.status, withheld.signature]).toEqual(['signed', undefined])
    expect(withheld.error.reason).toBe('WALLET_LOCKED')
  })

  test('with restamp still meets the longest validity that the policy allows by then', async () => {
    const rig = await createRig(policy(limits))
    await submit(rig.page, { ...authorizing(rig, 7, 300), restamp: true })
    await rig.travel(600)
    const { accounts, journal } = rig.wallet
    const policies = accounts.agent(rig.page.agentId).policies.map((each) => ({
      ...each,
      extensions: { ...each.extensions, maxAuthorizationSeconds: 60 },
    }))
    await journal.commit(() => accounts.change(rig.page.agentId, { policies }))
    expect(await reasonOf(rig.approveNext())).toBe('REVIEW_CHANGED')
    const [{ subject }] = rig.wallet.queue.all()
    expect(subject.findings.map(({ rule }) => rule)).toContain('maxAuthorizationSeconds')
    expect(rig.browser.signed).toEqual([])
  })
})

test('a caller signs on another chain without moving, and reads and freezes only its own subtree', async () => {
  const rig = await createRig(policy(limits, { extensions: { asset: 'ETH' } }))
  const { page } = rig
  const other = await rig.addAgent('Other', [policy(limits)], 'https://other.example')
  expect((await pay(page, { to: A, amount: 1 })).summary).toContain('1 ETH')
  await submit(page, {
    method: 'personal_sign',
    params: ['hi', page.address],
    chain: 'Base Sepolia',
  })
  expect((await rig.reviews())[0].network.chainId).toBe(84532)

  const data = { ...authorizing(rig, 1, 60).params[1], domain: { chainId: 84532 } }
  const elsewhere = { method: 'eth_signTypedData_v4', params: [page.address, data] }
  expect(await reasonOf(page.request('aesp_check', [elsewhere]))).toBe('INVALID_PARAMS')
  const verdict = await page.request('aesp_check', [{ ...elsewhere, chain: 'eip155:84532' }])
  expect(verdict.decision).toBe('review')

  const asked = { agent: `did:aesp:${page.agentId}`, asset: 'usdc' }
  const { balances } = balanceSchema.parse(await page.request('aesp_getBalance', [asked]))
  expect(balances).toMatchObject([{ symbol: 'USDC', amount: '10000' }])
  const budget = await page.request('aesp_getBudget', [{ agent: page.address.toLowerCase() }])
  expect(budgetSchema.parse(budget).agentId).toBe(page.agentId)
  for (const name of ['aesp_getBalance', 'aesp_getBudget', 'aesp_listAgents'])
    expect(await reasonOf(page.request(name, [{ agent: other.agentId }]))).toBe('NOT_CONNECTED')

  await rig.owner('wallet.lock')
  expect(await reasonOf(page.request('aesp_freeze', [{ all: true }]))).toBe('UNSUPPORTED_METHOD')
  await page.request('aesp_freeze')
  const status = await page.request('aesp_getStatus')
  expect(statusSchema.parse(status)).toMatchObject({
    wallet: 'locked',
    frozen: true,
    chainId: 31337,
  })
  expect(JSON.stringify(status)).not.toContain('secret-api-key')
  expect((await other.request('aesp_getStatus')).frozen).toBe(false)
})
