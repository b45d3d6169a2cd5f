import { encodeFunctionData, formatEther, formatUnits, parseAbi, parseEther, toHex } from 'viem'
import { expect, onTestFinished, test } from 'vitest'
import { PERMIT2 } from '@/sandbox/deploy'
import { CALM, proxyEvm } from '@/sandbox/rough'
import { createMarketRig, deployTradedToken, MARKET } from '@/test/rig/market'
import { usdc } from '@/test/rig/requests'
import { A, B, policy, proof, useChain } from '@/test/rig/rig'
import { percent, sdkSwap } from '@/test/rig/uniswap-sdk'
import { upgraded } from '@/test/rig/upgraded'
import { briefly, movementsOf, sync } from './kit'

useChain({ market: true })

const { weth } = MARKET
const abi = parseAbi([
  'function deposit()',
  'function withdraw(uint256)',
  'function approve(address, address, uint160, uint48)',
])
const call = (to, functionName, ...args) => ({
  to,
  data: encodeFunctionData({ abi, functionName, args }),
})

async function start({ hasCoin = true } = {}) {
  const allowListMethods = ['swap', 'transfer']
  const rig = await createMarketRig(
    policy({ maxAmountPerDay: 5000, allowListMethods }),
    policy({ maxAmountPerDay: 5, allowListMethods }, { extensions: { asset: 'ETH' } }),
  )
  const { page, chain } = rig
  const scope = { accountId: page.agentId }
  if (!hasCoin) await chain.client.setBalance({ address: page.address, value: 0n })
  await sync(rig)

  /** The books must not depend on who allowed it, so the owner approves whatever waits. */
  async function through(request) {
    let isDone = false
    const done = request.finally(() => {
      isDone = true
    })
    done.catch(() => {})
    await expect.poll(() => isDone || rig.view.reviews.length > 0, { timeout: 20_000 }).toBe(true)
    if (!isDone) await rig.approve(rig.view.reviews[0], {}, proof)
    await rig.reviews(0)
    return done
  }
  const callOf = (swap) => sdkSwap(chain, { recipient: page.address, ...swap })
  const held = async (address = page.address) => ({
    USDC: await chain.balanceOf(address),
    WETH: await chain.balanceOf(address, weth),
    ETH: await chain.client.getBalance({ address }),
  })
  const opening = await held()

  /** The statement closes at the chain's balances, with no movement of any other kind. */
  async function closes(...kinds) {
    expect(await sync(rig)).toEqual([])
    const { balances } = await rig.owner('books.statement', scope)
    const now = await held()
    for (const [symbol, amount] of Object.entries(now)) {
      const { closing = 0n, byKind = {} } = balances.find((b) => b.asset.symbol === symbol) ?? {}
      expect([symbol, closing, byKind.unexplained]).toEqual([symbol, amount, undefined])
    }
    const movements = await movementsOf(rig, scope)
    const own = movements.filter(({ kind }) => !['opening', 'income', 'fee'].includes(kind))
    expect(new Set(own.map(({ kind }) => kind))).toEqual(new Set(kinds))
    const fees = movements
      .filter(({ kind }) => kind === 'fee')
      .reduce((sum, { units }) => sum + BigInt(units), 0n)
    const gained = {
      USDC: formatUnits(now.USDC - opening.USDC, 6),
      WETH: formatEther(now.WETH - opening.WETH),
      ETH: formatEther(now.ETH - opening.ETH - fees),
    }
    return { own, gained, movements }
  }

  async function approveFor(router, amount) {
    if (router !== 'universalRouter') return through(page.allow(MARKET[router], amount))
    await through(page.allow(PERMIT2, amount))
    const terms = [chain.usdc, MARKET[router], usdc(amount), page.inSeconds(600)]
    return through(page.transact(call(PERMIT2, 'approve', ...terms)))
  }
  const swap = async (terms) => through(page.transact(await callOf(terms)))
  return { rig, page, chain, through, callOf, swap, approveFor, closes, held }
}

const cases = ['v2Router', 'swapRouter', 'universalRouter'].flatMap((router) => [
  [router, 'USDC', 'WETH', { amountIn: usdc(100) }],
  [router, 'USDC', 'ETH', { amountIn: usdc(100) }],
  [router, 'USDC', 'ETH', { amountOut: parseEther('0.05') }],
  [router, 'ETH', 'USDC', { amountOut: usdc(100) }],
])

test.each(cases)('%s, %s for %s, %o: both legs are the chain’s', async (router, from, to, sum) => {
  const { rig, chain, swap, approveFor, closes } = await start()
  const tokens = { USDC: chain.usdc, WETH: weth, ETH: 'ETH' }
  if (from === 'USDC') await approveFor(router, 150)
  const hash = await swap({ router, path: [tokens[from], tokens[to]], ...sum })

  const { own, gained } = await closes('swap')
  expect(Object.fromEntries(own.map(({ symbol, amount }) => [symbol, amount]))).toEqual({
    [from]: gained[from],
    [to]: gained[to],
  })
  expect(own.map((each) => each.hash)).toEqual([hash, hash])
  for (const { usd } of own) expect(Math.abs(Number(usd))).toBeCloseTo(100, -0.5)
  await rig.browser.advance(600_000)
  expect((await rig.owner('holdings.get')).spent).toEqual([])
})

test('wrapping and unwrapping move the coin and WETH, though neither logs a transfer', async () => {
  const { page, through, closes } = await start()
  await through(page.transact({ ...call(weth, 'deposit'), value: toHex(parseEther('1')) }))
  await through(page.transact(call(weth, 'withdraw', parseEther('0.25'))))
  const { own } = await closes('swap')
  expect(briefly(own, 'ETH')).toEqual(['swap -1', 'swap 0.25'])
  expect(briefly(own, 'WETH')).toEqual(['swap -0.25', 'swap 1'])
})

test('the swaps of one atomic batch each have their own legs, apart from its payment', async () => {
  const { rig, page, chain, through, callOf, closes } = await start()
  await upgraded(rig)
  const path = [chain.usdc, weth]
  const calls = [
    page.tokenCall('approve', MARKET.swapRouter, usdc(400)),
    await callOf({ path, amountIn: usdc(100) }),
    page.tokenCall('transfer', A, usdc(7)),
    await callOf({ path, amountIn: usdc(300) }),
  ]
  await through(page.batch(calls, { atomicRequired: true }))
  const { own } = await closes('swap', 'payment')
  expect(briefly(own)).toEqual(['payment -7', 'swap -100', 'swap -300'])
  const bought = own.filter(({ symbol }) => symbol === 'WETH').map(({ amount }) => Number(amount))
  expect(bought).toEqual([expect.closeTo(0.05, 3), expect.closeTo(0.15, 3)])
})

test('coin from a swap stands, when a transfer from outside has its block searched', async () => {
  const { page, chain, swap, approveFor, closes } = await start()
  await approveFor('swapRouter', 200)
  await chain.client.setAutomine(false)
  onTestFinished(() => chain.client.setAutomine(true))
  await swap({ path: [chain.usdc, 'ETH'], amountIn: usdc(100) })
  await swap({ path: [chain.usdc, 'ETH'], amountIn: usdc(100) })
  await chain.client.sendTransaction({ to: page.address, value: parseEther('3') })
  await chain.client.mine({ blocks: 1 })
  await chain.client.setAutomine(true)
  const { own, movements } = await closes('swap')
  expect(own).toHaveLength(4)
  expect(briefly(movements, 'ETH')).toContain('income 3')
})

test('a swap that reverts costs its fee and nothing else', async () => {
  const { rig, page, chain, through, callOf, closes } = await start()
  const swap = await callOf({ path: ['ETH', chain.usdc], amountIn: parseEther('0.1') })
  await chain.client.setAutomine(false)
  onTestFinished(() => chain.client.setAutomine(true))
  await through(page.transact(swap))
  await rig.travel(3600)
  await chain.client.mine({ blocks: 1 })
  await chain.client.setAutomine(true)
  const { movements } = await closes()
  expect(await rig.statuses()).toEqual(['reverted'])
  expect(movements.filter(({ kind }) => kind === 'fee')).toHaveLength(1)
})

test.each(['WETH', 'ETH'])('%s that is bought for a stranger is a payment', async (symbol) => {
  const { rig, chain, swap, approveFor, closes, held } = await start()
  await approveFor('swapRouter', 100)
  const before = await held(B)
  const path = [chain.usdc, symbol === 'ETH' ? symbol : weth]
  await swap({ path, amountIn: usdc(100), recipient: B })
  const { own } = await closes('swap', 'payment')
  const got = formatEther((await held(B))[symbol] - before[symbol])
  expect(briefly(own, symbol)).toEqual([`payment -${got}`, `swap ${got}`])
  await rig.browser.advance(600_000)
  expect((await rig.owner('holdings.get')).spent).toMatchObject([{ amount: usdc(100) }])
})

test('a fee that the router takes out of the coin is not counted as bought', async () => {
  const { chain, swap, approveFor, closes } = await start()
  await approveFor('swapRouter', 100)
  const fee = { fee: percent(1), recipient: B }
  await swap({ path: [chain.usdc, 'ETH'], amountIn: usdc(100), fee })
  const { own, gained } = await closes('swap')
  expect(briefly(own, 'ETH')).toEqual([`swap ${gained.ETH}`])
})

test('an agent with no coin swaps on the owner’s gas, which passes through its books', async () => {
  const { rig, chain, swap, approveFor, closes } = await start({ hasCoin: false })
  await chain.fund(rig.view.owner.address, { eth: '1' })
  await rig.setGuards({ sponsoredFees: { ETH: '0.1' } })
  await approveFor('swapRouter', 100)
  await swap({ path: [chain.usdc, weth], amountIn: usdc(100) })
  const { own, gained } = await closes('swap', 'internal')
  expect(briefly(own, 'WETH')).toEqual([`swap ${gained.WETH}`])
})

test('a node with short log ranges and no old state changes nothing', async () => {
  const { rig, chain, swap, approveFor, closes } = await start()
  const node = await proxyEvm(chain.rpcUrl, { ...CALM, logRange: 10, stateDepth: 8 })
  onTestFinished(node.stop)
  await rig.owner('network.setNode', { chainId: chain.chainId, rpcUrl: node.url }, proof)
  await approveFor('v2Router', 100)
  await swap({ router: 'v2Router', path: [chain.usdc, 'ETH'], amountIn: usdc(100) })
  await chain.client.mine({ blocks: 40 })
  const { own, gained } = await closes('swap')
  expect(briefly(own, 'ETH')).toEqual([`swap ${gained.ETH}`])
})

test('a token that is not listed stays in sight once it is bought, and a recall takes it back', async () => {
  const { rig, page, chain, swap, approveFor } = await start()
  const token = await deployTradedToken(chain)
  await approveFor('swapRouter', 200)
  await swap({ path: [chain.usdc, token], amountIn: usdc(100) })
  await swap({ path: [chain.usdc, weth], amountIn: usdc(100) })
  await rig.browser.advance(60_000)
  const bought = [
    await chain.balanceOf(page.address, token),
    await chain.balanceOf(page.address, weth),
  ]
  await expect
    .poll(async () => (await rig.owner('holdings.get')).positions)
    .toContainEqual(expect.objectContaining({ amount: bought[0], accountId: page.agentId }))

  const { id: planId } = await rig.owner('recall.plan', { agentId: page.agentId })
  await rig.owner('recall.run', { planId })
  const { address } = rig.view.owner
  await expect
    .poll(
      async () => {
        await rig.browser.advance(5000)
        return [await chain.balanceOf(address, token), await chain.balanceOf(address, weth)]
      },
      { timeout: 20_000 },
    )
    .toEqual(bought)
})
