import { expect, test } from 'vitest'
import { usdc } from '@/test/rig/requests'
import { blocking, refusal, useChain } from '@/test/rig/rig'
import { balance, slotOf, startedAt } from './backends'
import { createSolanaRig, someone } from './rig'

useChain()

async function create() {
  const rig = await createSolanaRig(blocking({ maxAmountPerDay: 100 }))
  const theirs = await rig.accountOf(rig.other.address)
  return Object.assign(rig, {
    theirs,
    paying: (amount) => rig.usdcTo(theirs, amount),
    used: () => rig.settled().then(() => rig.page.used()),
  })
}

const callsTo = ({ node }, method) => node.calls.filter((each) => each === method).length

test.each([
  ['the wallet', () => ({})],
  ['someone else', ({ other }) => ({ payer: other.address })],
])('a backend without the history cannot drop a payment whose fee %s paid', async (_, options) => {
  const rig = await create()
  const { net, other } = rig
  const wire = await rig.sign(rig.paying(10), options(rig))
  await rig.land(wire, options(rig).payer ? [other] : [])
  await rig.sign(rig.paying(20), options(rig))
  net.expireBlockhashes()

  // Asked by itself, the question of how far back the node goes reaches a backend that has it all.
  const fresh = startedAt(slotOf(net))
  balance(net, ({ method }) => (method === 'getFirstAvailableBlock' ? undefined : fresh))
  expect(await rig.used()).toBe('30')
  expect(await rig.statuses()).toEqual(['unknown', 'unknown'])

  balance(net, () => undefined)
  expect(await rig.used()).toBe('10')
  expect(await rig.statuses()).toEqual(['confirmed', 'dropped'])
})

test('on a node that takes no batches, an older transaction in the list is the proof', async () => {
  const rig = await create()
  const { net } = rig
  net.node.largestBatch = 0
  await rig.sign(rig.paying(20))
  net.expireBlockhashes()
  expect((await rig.settled()).status).toBe('unknown')

  await rig.pay(rig.other.address, 1)
  net.advance(100)
  await rig.sign(rig.paying(30))
  net.expireBlockhashes()
  expect((await rig.settled()).status).toBe('dropped')
})

test('a failure is known from its status, though no backend shows the transaction', async () => {
  const rig = await create()
  const payment = rig.paying(10)
  const failing = { ...payment, data: payment.data.with(-1, 9) }
  await rig.land(await rig.sign(failing), [], { skipPreflight: true })
  rig.net.node.faults.getTransaction = () => ({ result: null })
  rig.net.expireBlockhashes()
  expect(await rig.used()).toBe('0')
  expect(await rig.statuses()).toEqual(['reverted'])
})

test('a status that is not final settles nothing, and proves that nothing was dropped', async () => {
  const rig = await create()
  const { net } = rig
  await rig.sign(rig.paying(10))
  const status = { slot: slotOf(net), err: null, confirmationStatus: 'processed' }
  net.node.faults.getSignatureStatuses = () => ({ result: { context: status, value: [status] } })
  net.expireBlockhashes()
  expect((await rig.settled()).status).toBe('handed')
})

test('a fee payer that buries a payment, early or late, does not get it refunded', async () => {
  const rig = await create()
  const { net, other, address } = rig
  const dust = async (count) => {
    for (let sent = 0; sent < count; sent++)
      await net.rpc.requestAirdrop(address, 1_000_000n).send()
  }
  const wire = await rig.sign(rig.paying(10), { payer: other.address })
  await dust(50)
  const hash = await rig.land(wire, [other])
  await dust(70)
  net.expireBlockhashes()
  await dust(30)
  expect((await rig.settled()).status).toBe('handed')
  expect(await rig.settled()).toMatchObject({ status: 'confirmed', hash })
  expect(callsTo(net, 'getTransaction')).toBe(51)
})

test('the same bytes are signed once, whether they wait or have landed', async () => {
  const rig = await create()
  const ask = { kind: 'solana-transaction', transaction: await rig.compose(rig.paying(5)) }
  const wire = await rig.ask({ ...ask, handBack: true })
  const again = async () => (await refusal(rig.ask(ask))).message
  expect(await again()).toContain('signed before')
  await rig.land(wire)
  await rig.settled()
  await rig.restart()
  expect(await again()).toContain('signed before')
  expect([await rig.used(), await rig.statuses()]).toEqual(['5', ['confirmed']])
})

test('two equal payments do not become one by getting the same fresh blockhash', async () => {
  const rig = await create()
  const drafts = [someone(), someone()].map((blockhash) =>
    rig.compose(rig.paying(5), { blockhash }),
  )
  const [first, second] = (await Promise.all(drafts)).map((transaction) => ({
    kind: 'solana-transaction',
    transaction,
    handBack: true,
    restamp: true,
  }))
  const wire = await rig.ask(first)
  expect((await refusal(rig.ask(second))).message).toContain('signed before')
  rig.net.advance()
  expect(await rig.ask(second)).not.toBe(wire)
})

test('a backend that has not seen the blockhash refuses neither the request nor the broadcast', async () => {
  const rig = await create()
  const { faults } = rig.net.node
  const once = (method, answer) => {
    faults[method] = () => delete faults[method] && answer
  }
  once('isBlockhashValid', { result: { context: { slot: 1 }, value: false } })
  const message = 'Transaction simulation failed: Blockhash not found'
  once('sendTransaction', { error: { code: -32002, message } })
  await rig.send(rig.paying(5))
  expect(await rig.statuses()).toEqual(['pending'])
  await rig.browser.advance(10_000)
  await expect.poll(async () => (await rig.settled()).status).toBe('confirmed')
})

test('once a payment is settled, no balance is taken from before it', async () => {
  const rig = await create()
  const { net, chainId } = rig
  const read = () => rig.page.request('aesp_getBalance', [{ asset: 'USDC', chain: chainId }])
  const before = new Map()
  net.node.faults.getMultipleAccounts = async ({ params }, forward) => {
    before.set(String(params[0]), await forward())
  }
  await read()
  delete net.node.faults.getMultipleAccounts
  await rig.pay(rig.other.address, 5)
  await rig.settled()

  let isBehind = true
  net.node.faults.getMultipleAccounts = ({ params: [addresses, { minContextSlot }] }) => {
    const old = isBehind && before.get(String(addresses))
    if (!old) return undefined
    if (!minContextSlot) return old
    isBehind = false
    return { error: { code: -32016, message: 'Minimum context slot has not been reached' } }
  }
  expect((await read()).balances[0].amount).toBe('995')
  expect(isBehind).toBe(false)
})

test('the priority fee is the one for the accounts that the payment writes', async () => {
  const rig = await create()
  const { net, address, tokens, theirs } = rig
  let named
  net.node.faults.getRecentPrioritizationFees = ({ params: [accounts = []] }) => {
    named = accounts
    return { result: [{ slot: 1, prioritizationFee: accounts.includes(theirs) ? 100_000 : 0 }] }
  }
  const held = net.lamportsOf(address)
  await rig.pay(rig.other.address, 5)
  expect(named).toEqual(expect.arrayContaining([address, tokens, theirs]))
  // Besides those, only the same two under the other token program.
  expect(named).toHaveLength(5)
  expect(held - net.lamportsOf(address)).toBe(5000n + 3060n)
  expect((await rig.settled()).fee.amount).toBe(8060n)
})

test('many payments share their reads, and one look settles them all', async () => {
  const rig = await create()
  const { net, other } = rig
  const paying = Array.from({ length: 20 }, () => rig.pay(other.address, 1))
  await Promise.all(paying)
  expect(callsTo(net, 'getMultipleAccounts')).toBeLessThan(20)
  await rig.settled()
  expect(await rig.statuses()).toEqual(Array(20).fill('confirmed'))
  expect(await net.balanceOf(other.address)).toBe(usdc(1020))
  expect(callsTo(net, 'getTransaction')).toBe(0)
})

test('a budget renews by the cluster’s time, not by the computer’s', async () => {
  const rig = await create()
  const { net, other } = rig
  await rig.pay(other.address, 100)
  await rig.settled()
  const aDay = 25 * 3600_000
  await rig.browser.advance(aDay)
  expect((await refusal(rig.pay(other.address, 100))).data.rule).toBe('maxAmountPerDay')
  net.settings.clockOffset += aDay
  net.advance()
  expect(await rig.pay(other.address, 100)).toHaveProperty('hash')
})

test('a transaction that is in a block is not sent again while it waits to be final', async () => {
  const rig = await create()
  const { net } = rig
  net.node.faults.getSignatureStatuses = async (_, forward) => {
    const { result } = await forward()
    const value = result.value.map((status) => ({ ...status, confirmationStatus: 'confirmed' }))
    return { result: { ...result, value } }
  }
  for (let paid = 0; paid < 5; paid++) await rig.pay(rig.other.address, 1)
  net.node.calls.length = 0
  await rig.browser.advance(10_000)
  expect(net.node.calls).toEqual(['getEpochInfo', 'getSignatureStatuses'])
})
