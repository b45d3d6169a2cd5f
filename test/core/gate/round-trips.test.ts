import { getAddress, toHex } from 'viem'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { deployGasPriceOracle } from '@/sandbox/deploy'
import { placeMulticall } from '@/sandbox/rough'
import { count, settle } from '@/test/core/ledger/kit'
import { createGasless } from '@/test/rig/gasless'
import { usdc } from '@/test/rig/requests'
import { A, B, blocking, createRig, reasonOf, useChain } from '@/test/rig/rig'

useChain()

const payee = (index) => getAddress(toHex(0xabc000 + index, { size: 20 }))
const payees = (length) => Array.from({ length }, (_, index) => payee(index))
const missing = { error: { code: -32601, message: 'the method does not exist' } }

async function create(conditions = { maxAmountPerDay: 100_000 }) {
  const rig = await createRig(blocking(conditions))
  await placeMulticall(rig.chain.client)
  return rig
}

/** Sends the requests while an earlier payment's estimate is held, so that they are tried together. */
async function together(rig, requests) {
  const held = Promise.withResolvers()
  rig.node.faults.eth_estimateGas = () => held.promise
  const first = rig.page.pay(B, 1)
  await vi.waitFor(() => expect(count(rig, 'eth_estimateGas')).toBeGreaterThan(0), 10_000)
  const sent = requests.map((request) => request())
  // It reads the ledger, so it is answered after the requests before it have done so.
  await rig.activity()
  held.resolve()
  await first
  return sent
}

test('a transfer asks for all that it reads at once, on a rollup too, and then sends', async () => {
  const rig = await create()
  await deployGasPriceOracle(rig.chain.client)
  const reads = [
    'eth_call',
    'eth_estimateGas',
    'eth_getBlockByNumber',
    'eth_getTransactionCount',
    'eth_maxPriorityFeePerGas',
  ]
  const held = Promise.withResolvers()
  rig.node.faults.any = () => held.promise
  const before = rig.node.calls.length
  const paying = rig.page.pay(A, 1)
  await vi.waitFor(() => expect(rig.node.calls.slice(before).sort()).toEqual(reads), 10_000)
  held.resolve()
  await paying
  expect(rig.node.calls.slice(before + reads.length)).toEqual(['eth_sendRawTransaction'])
})

test('an agent whose last fee was paid for it has the relay quoted beside its own trial', async () => {
  const rig = await createGasless(blocking({ maxAmountPerDay: 100 }))
  await rig.pay(A, 1)
  const held = Promise.withResolvers()
  rig.node.faults.eth_estimateGas = () => held.promise
  const before = count(rig, 'eth_estimateGas')
  const paying = rig.pay(A, 2)
  await vi.waitFor(() => expect(count(rig, 'eth_estimateGas')).toBe(before + 2), 10_000)
  held.resolve()
  await paying
  expect(await rig.chain.balanceOf(A)).toBe(usdc(3))
})

describe('transfers that are asked for together', () => {
  test.each([
    ['share their trials', undefined, 10],
    ['are each tried alone on a node that cannot simulate', () => missing, 32],
  ])('%s', async (_, fault, limit) => {
    const rig = await create()
    rig.node.faults.eth_simulateV1 = fault
    const all = payees(30)
    const paying = all.map((to, at) => () => rig.page.pay(to, at + 1))
    await Promise.all(await together(rig, paying))
    expect(count(rig, 'eth_estimateGas')).toBeLessThan(limit)
    expect(await Promise.all(all.map((to) => rig.chain.balanceOf(to)))).toEqual(
      all.map((_, at) => usdc(at + 1)),
    )
  })

  test('leave those that would revert unsigned', async () => {
    const rig = await create()
    await rig.chain.client.setAutomine(false)
    // After the first, the other two fail alike in the simulation. The last fails alone too.
    const amounts = [6000, 5000, 20_000]
    const paying = amounts.map((amount, at) => () => rig.page.pay(payee(at), amount))
    const [first, second, tooMuch] = await together(rig, paying)
    second.catch(() => {})
    expect(await reasonOf(tooMuch)).toBe('WOULD_REVERT')
    await first
    expect(await reasonOf(second)).toBe('INSUFFICIENT_FUNDS')
    expect(count(rig, 'eth_simulateV1')).toBe(1)
  })

  test('have gas enough when the first to a new payee is denied', async () => {
    const rig = await create({ maxAmountPerTx: 10 })
    // The known payee's address has no zero bytes, so its transfer is the costlier of the cheap two.
    await rig.chain.fund(A, { usdc: '1' })
    const orders = [
      [A, 1],
      [payee(0), 11],
      [payee(0), 2],
    ]
    const paying = orders.map((order) => () => rig.page.pay(...order))
    const [known, denied, allowed] = await together(rig, paying)
    expect(await reasonOf(denied)).toBe('POLICY_DENIED')
    await Promise.all([known, allowed])
    expect(count(rig, 'eth_simulateV1')).toBe(1)
    expect(await rig.chain.balanceOf(payee(0))).toBe(usdc(2))
  })
})

test('on a node that limits its rate, a burst is sent before its receipts are asked for', async () => {
  const rig = await create()
  const limited = { error: { code: -32016, message: 'over rate limit' } }
  rig.node.faults.eth_estimateGas = () => (count(rig, 'eth_estimateGas') > 1 ? undefined : limited)
  // Only the test moves the wallet's clock.
  vi.setSystemTime(Date.now())
  onTestFinished(vi.useRealTimers)
  for (const to of payees(3)) await rig.page.pay(to, 1)
  await rig.browser.advance(1500)
  expect(count(rig, 'eth_getTransactionReceipt')).toBe(0)
  await rig.browser.advance(1500)
  expect(await rig.statuses()).toEqual(Array(3).fill('confirmed'))
})

test.each([
  ['by the block', undefined, 5],
  ['one by one on a node that gives no block’s', () => missing, 21],
])('the receipts of a burst are read %s', async (_, fault, limit) => {
  const rig = await create()
  rig.node.faults.eth_getBlockReceipts = fault
  await rig.chain.client.setAutomine(false)
  for (const some of [payees(10), payees(10)]) {
    await Promise.all(some.map((to) => rig.page.pay(to, 1)))
    await rig.chain.client.mine({ blocks: 1 })
  }
  await settle(rig)
  expect(await rig.statuses()).toEqual(Array(20).fill('confirmed'))
  expect(count(rig, 'eth_getTransactionReceipt')).toBeLessThan(limit)
})
