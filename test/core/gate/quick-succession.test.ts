import { getAddress, toHex } from 'viem'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { placeMulticall } from '@/sandbox/rough'
import { count, pay, settle } from '@/test/core/ledger/kit'
import { issue } from '@/test/features/allowances/tokens'
import { usdc } from '@/test/rig/requests'
import { A, B, blocking, createRig, reasonOf, refusal, useChain } from '@/test/rig/rig'

useChain()

/** So long that no reading ages while a test runs. */
const BLOCK_TIME = 120_000
const limits = { maxAmountPerDay: 100_000 }
const payee = (index) => getAddress(toHex(0xabc000 + index, { size: 20 }))

async function create() {
  const rig = await createRig(blocking(limits))
  await placeMulticall(rig.chain.client)
  const { registry, journal } = rig.wallet
  const network = { ...registry.network(rig.chain.chainId), blockTime: BLOCK_TIME }
  await journal.commit(() => registry.saveNetwork(network))
  // From here on, a call that is answered has also been heard by the wallet.
  const answers = vi.spyOn(registry.nodes(network).pool, 'send')
  async function quiet() {
    for (let seen = -1; seen < answers.mock.results.length; await rig.activity()) {
      seen = answers.mock.results.length
      await Promise.allSettled(answers.mock.results.map(({ value }) => value))
    }
  }
  /** Two transfers to a payee that has a balance, and so takes less gas than a new one. */
  async function warm(send = () => rig.page.pay(A, 1)) {
    await rig.chain.fund(A, { usdc: '1' })
    for (let times = 0; times < 2; times++) await send().then(quiet)
  }
  return Object.assign(rig, { quiet, warm })
}

/** Whether a request fails when the node refuses every trial, as one that waits for its own does. */
async function waitsForTrial(rig, request) {
  rig.node.faults.eth_estimateGas = () => ({ error: { code: -32000, message: 'no trial' } })
  const error = await request().then(
    () => undefined,
    (error) => error,
  )
  await rig.quiet()
  rig.node.faults.eth_estimateGas = undefined
  if (error) expect(error.message).toContain('no trial')
  return error !== undefined
}

/** Moves the clock by which readings age. */
function age(milliseconds) {
  const now = performance.now.bind(performance)
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => now() + milliseconds)
  onTestFinished(() => spy.mockRestore())
}

async function outcomes(rig) {
  age(BLOCK_TIME)
  await rig.travel((2 * BLOCK_TIME) / 1000)
  await settle(rig)
  return rig.statuses()
}

test.each([
  ['aesp_pay', (rig, to) => pay(rig, to, 2)],
  ['eth_sendTransaction', (rig, to) => rig.page.pay(to, 2)],
])(
  'the third transfer by %s waits only for its send, and has gas for a new payee',
  async (_, send) => {
    const rig = await create()
    await rig.warm()
    for (const to of [payee(0), payee(1)]) {
      const held = Promise.withResolvers()
      for (const method of new Set(rig.node.calls))
        if (method !== 'eth_sendRawTransaction') rig.node.faults[method] = () => held.promise
      await send(rig, to)
      held.resolve()
      await rig.quiet()
      await vi.waitFor(async () => expect(await rig.chain.balanceOf(to)).toBe(usdc(2)), 10_000)
    }
  },
)

describe('a transfer waits for its own trial', () => {
  test('once the trial before it has failed', async () => {
    const rig = await create()
    await rig.warm()
    expect(await waitsForTrial(rig, () => rig.page.pay(B, 1))).toBe(false)
    expect(await waitsForTrial(rig, () => rig.page.pay(B, 1))).toBe(true)
  })

  test.each([
    ['when the reading is old', () => age(5 * BLOCK_TIME), 1],
    ['when it takes over half of the balance', () => {}, 5000],
    ['when an authorization may take the tokens', (rig) => rig.page.authorize(B, 9000), 600],
    ['after another kind of transaction', (rig) => rig.page.allow(B, 1), 1],
    ['for an amount of 0', () => {}, 0],
  ])('%s', async (_, change, amount) => {
    const rig = await create()
    await rig.warm()
    await change(rig)
    expect(await waitsForTrial(rig, () => rig.page.pay(B, amount))).toBe(true)
  })
})

test('a pause costs one fee and no budget, and the next transfer is refused unsigned', async () => {
  const rig = await create()
  const token = await issue([rig], 'usdt')
  rig.page = await rig.addAgent('Holder', [token.policy(limits)], 'https://t.example')
  await token.mint(rig.page.address, 1000)
  const send = () => pay(rig, A, 1, { asset: token.id, idempotencyKey: crypto.randomUUID() })
  await rig.warm(send)
  await token.set('setPaused', true)
  await send().then(rig.quiet)
  expect(await reasonOf(send())).toBe('WOULD_REVERT')
  expect(count(rig, 'eth_sendRawTransaction')).toBe(3)
  expect((await outcomes(rig)).slice(0, 3)).toEqual(['confirmed', 'confirmed', 'reverted'])
  expect(await rig.page.used()).toBe('2')
})

test('a nonce that was used elsewhere pays nothing, and holds up no later transfer', async () => {
  const rig = await create()
  await rig.warm()
  await rig.chain.client.setNonce({ address: rig.page.address, nonce: 3 })
  const { data } = await refusal(rig.page.pay(payee(0), 1))
  expect(data).toMatchObject({ reason: 'NODE_REFUSED', outcomeUnknown: true })
  await rig.page.pay(payee(1), 1)
  await vi.waitFor(async () => expect(await rig.chain.balanceOf(payee(1))).toBe(usdc(1)), 10_000)
  expect(await rig.chain.balanceOf(payee(0))).toBe(0n)
})

describe('transfers that each fit the balance', () => {
  test.each([
    ['unmined', false, undefined],
    ['mined at once', true, undefined],
    ['with their own gas limits', false, { gas: '0x20000' }],
  ])('are signed only as far as they fit it together: %s', async (_, automine, fields) => {
    const rig = await createRig(blocking(limits))
    await rig.chain.client.setAutomine(automine)
    const paying = [6000, 5000, 4000].map((sum, at) => rig.page.pay(payee(at), sum, fields))
    const ends = await Promise.allSettled(paying)
    expect(ends.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled'])
    expect(count(rig, 'eth_sendRawTransaction')).toBe(2)
    await rig.chain.client.mine({ blocks: 1 })
    expect(await rig.chain.balanceOf(rig.page.address)).toBe(0n)
  })

  test('are told what is on its way out', async () => {
    const rig = await createRig(blocking(limits))
    await rig.chain.client.setAutomine(false)
    await rig.page.pay(A, 6000)
    const { message, data } = await refusal(rig.page.pay(B, 5000, { gas: '0x20000' }))
    expect(data.reason).toBe('INSUFFICIENT_FUNDS')
    expect(message).toContain('6,000 USDC of the account’s 10,000 USDC is already on its way out')
  })
})
