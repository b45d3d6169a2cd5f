/** Calldata from Uniswap's own SDKs is read, and what is read holds on the real contracts. */
import { parseEther, parseUnits } from 'viem'
import { describe, expect, test } from 'vitest'
import { percent, sdkPermit, sdkSwap } from '@/test/rig/uniswap-sdk'
import { ETH, FEE_TAKER, ME, STRANGER, useBench, WETH } from './bench'

const bench = useBench()
const usdc = (dollars) => parseUnits(`${dollars}`, 6)
const addressOf = (name) =>
  ({ USDC: bench.usdc, WETH, ETH, DAI: bench.dai, EVIL: bench.evil })[name]
/** Two hundred dollars of each. */
const worth = { USDC: usdc(200), WETH: parseEther('0.1'), ETH: parseEther('0.1') }

async function swapBy({ route, exact = 'in', ...terms }) {
  const names = route.split(' ')
  const amount = exact === 'in' ? { amountIn: worth[names[0]] } : { amountOut: worth[names.at(-1)] }
  const path = names.map((name) => (name === 'ETH' ? name : addressOf(name)))
  const call = await sdkSwap(bench.chain, { path, recipient: ME, ...amount, ...terms })
  const swap = await bench.read(call)
  expect(swap.kind).toBe('swap')
  expect(await bench.check(call, swap)).toBe(true)
  return swap
}

const percentOf = (part, whole) => Number((part * 10_000n) / whole) / 100

describe.each([
  ['v2Router', 'v2', 'uniswap-v2', 'router'],
  ['swapRouter', 'v2', 'swap-router-02', 'router'],
  ['swapRouter', 'v3', 'swap-router-02', 'router'],
  ['universalRouter', 'v2', 'universal-router', 'permit2'],
  ['universalRouter', 'v3', 'universal-router', 'permit2'],
])('%s on %s', (router, protocol, venue, through) => {
  const routes = ['USDC WETH', 'WETH USDC', 'USDC ETH', 'ETH USDC', 'ETH DAI USDC', 'USDC DAI ETH']
  test.each(routes.flatMap((route) => ['in', 'out'].map((exact) => [route, exact])))(
    '%s, exact %s, is read to within its slippage and the pools’ fees',
    async (route, exact) => {
      const deadline = 2 ** 32
      const swap = await swapBy({ router, protocol, route, exact, deadline })
      const [sold, ...rest] = route.split(' ')
      const bought = rest.pop()
      expect(swap).toMatchObject({ venue, exact, others: [], validUntil: deadline * 1000 })
      expect(swap.recipient).toBeUndefined()
      expect(swap.drawsThrough).toBe(sold === 'ETH' ? undefined : through)
      expect([swap.asset, ...swap.through, swap.returns.asset].map(({ id }) => id)).toEqual(
        route.split(' ').map(addressOf),
      )
      const paid = percentOf(swap.amount, worth[sold])
      const got = percentOf(swap.returns.amount, worth[bought])
      expect(exact === 'in' ? paid : got).toBe(100)
      expect(paid - got).toBeGreaterThan(0.5)
      expect(paid - got).toBeLessThan(1.2)
    },
  )

  test.each(['USDC WETH', 'USDC ETH'])('%s names a stranger who gets it', async (route) => {
    const swap = await swapBy({ router, protocol, route, recipient: STRANGER })
    expect(swap).toMatchObject({ recipient: STRANGER, others: [] })
  })

  test('a path through an unlisted token names it', async () => {
    const swap = await swapBy({ router, protocol, route: 'USDC EVIL WETH' })
    expect(swap.through).toMatchObject([{ id: bench.evil, listed: false }])
  })
})

describe.each(['swapRouter', 'universalRouter'])('%s', (router) => {
  const fee = { fee: percent(0.25), recipient: FEE_TAKER }

  test.each(['USDC WETH', 'USDC ETH', 'ETH USDC'])('%s names who takes a fee', async (route) => {
    const swap = await swapBy({ router, route, fee })
    expect(swap.others).toEqual([FEE_TAKER])
    expect(swap.recipient).toBeUndefined()
  })

  test('a route from v2 into v3 is one swap', async () => {
    const swap = await swapBy({ router, route: 'USDC DAI WETH', protocol: ['v2', 'v3'] })
    expect(swap).toMatchObject({ amount: worth.USDC, others: [], through: [{ id: bench.dai }] })
    expect(percentOf(swap.returns.amount, worth.WETH)).toBeGreaterThan(99)
  })
})

test('SwapRouter02 takes its fee after it checks the minimum, so less returns', async () => {
  const plain = await swapBy({ route: 'USDC WETH' })
  const fee = { fee: percent(1), recipient: FEE_TAKER }
  const { returns } = await swapBy({ route: 'USDC WETH', fee })
  expect(returns.amount).toBe(plain.returns.amount - plain.returns.amount / 100n)
})

test('a Permit2 permit in the call is part of the swap', async () => {
  const amount = usdc(300)
  const { permit, typedData } = await sdkPermit(bench.chain, { token: bench.usdc, amount })
  const signature = await bench.chain.client.signTypedData(typedData)
  const inputTokenPermit = { ...permit, signature }
  const swap = await swapBy({ router: 'universalRouter', route: 'USDC ETH', inputTokenPermit })
  expect(swap).toMatchObject({ amount: worth.USDC, permit: amount })
})

test('the parameters of Universal Router 2.1.1 are read', async () => {
  const terms = { router: 'universalRouter', route: 'USDC WETH', deadline: 2 ** 32 }
  expect(await swapBy({ ...terms, urVersion: '2.1.1' })).toEqual(await swapBy(terms))
})
