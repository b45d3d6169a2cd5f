import { mkdir, writeFile } from 'node:fs/promises'
import { paidFetch } from '@/bridge/fetch'
import { openConnection } from '@/bridge/link/connection'
import { tokenAbi } from '@/sandbox/abi'
import { createChainClient, mined } from '@/sandbox/client'
import { openOwnerPort } from '@/sandbox/owner-port'
import { dappIn } from './fixtures/dapp'
import { npmStart } from './fixtures/npm-start'
import { A, paymentsIn, units } from './fixtures/payments'
import { approve, button, openPopup, review } from './fixtures/popup'
import { test as base, expect } from './fixtures/test'

const FROZEN = { code: 4100, reason: 'AGENT_FROZEN' }

const test = base.extend({
  async start({ extension: _built }, use) {
    const runs = []
    await use(async (...args) => {
      const run = npmStart(args)
      runs.push(run)
      const { info, context, page } = await run.ready
      const client = createChainClient(info.rpc, info.chainId)
      const token = { address: info.usdc, abi: tokenAbi }
      return {
        info,
        client,
        interrupt: run.interrupt,
        dapp: dappIn(page),
        usdc: paymentsIn({ address: info.usdc, name: 'USD Coin' }, info.agent.address),
        openPopup: () => openPopup(context, info.extensionId),
        balanceOf: (holder) =>
          client.readContract({ ...token, functionName: 'balanceOf', args: [holder] }),
      }
    })
    for (const run of runs) await run.interrupt()
  },
})

test.slow()

test('an agent pays inside its policy, the owner approves the rest, and one button stops it', async ({
  start,
  outsideHosts,
}) => {
  const { info, dapp, balanceOf, openPopup, interrupt } = await start()
  const loopback = expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+\/?$/)
  const address = expect.stringMatching(/^0x[0-9a-fA-F]{40}$/)
  expect(info).toMatchObject({
    ready: true,
    cdp: loopback,
    popup: `chrome-extension://${info.extensionId}/popup.html`,
    password: expect.any(String),
    page: loopback,
    rpc: loopback,
    chainId: 31337,
    usdc: address,
    contracts: {
      escrow: address,
      allowances: address,
      vault: address,
      weth: address,
      swapRouter: address,
      universalRouter: address,
      ethUsdFeed: address,
    },
    owner: address,
    agent: { id: expect.any(String), address },
    mcp: { command: process.execPath, args: [expect.any(String), 'mcp'] },
    facilitatorUrl: expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+$/),
    paidUrl: expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+\//),
  })
  expect(await balanceOf(info.agent.address)).toBe(units(10_000))
  const tab = await dapp.page.context().newPage()
  const view = await (await openOwnerPort(tab, info.extensionId, info.password)).view()
  await tab.close()
  const { uniswap } = view.networks.find(({ chainId }) => chainId === info.chainId)
  const { weth, swapRouter, universalRouter } = info.contracts
  expect(uniswap).toMatchObject({ weth, swapRouter, universalRouters: [universalRouter] })
  const feedOf = (symbol) =>
    view.pricing.find(({ asset, isOwn }) => isOwn && asset.symbol === symbol)?.feed.address
  const { ethUsdFeed, solUsdFeed, btcUsdFeed } = info.contracts
  expect(['ETH', 'SOL', 'BTC'].map(feedOf)).toEqual([ethUsdFeed, solUsdFeed, btcUsdFeed])
  const pay = (amount) => dapp.page.getByRole('button', { name: `Pay ${amount} USDC` }).click()

  await pay(5)
  await expect.poll(() => balanceOf(A)).toBe(units(5))

  await pay(250)
  const popup = await openPopup()
  // It has never paid in these, and its policies are what leads the wallet to them.
  await expect(popup.getByRole('region', { name: 'Holdings' })).toContainText('10 SOL · 1 BTC')
  await expect(review(popup)).toHaveAccessibleName(/^Send 250 USDC to 0x1111/)
  expect(await balanceOf(A)).toBe(units(5))
  await approve(popup)
  await expect.poll(() => balanceOf(A)).toBe(units(255))

  const payOn = (to, amount, asset) => dapp.request('aesp_pay', [{ to, amount, asset }])
  const held = async (chain) =>
    (await dapp.request('aesp_getBalance', [{ chain }])).balances.map(({ amount }) => amount)
  expect(await held(info.solana.chain)).toEqual(['10', '10000'])
  expect(await held(info.bitcoin.chain)).toEqual(['1'])
  for (const paid of [
    await payOn(info.solana.owner, '0.5', 'SOL'),
    await payOn(info.bitcoin.owner, '0.005', 'BTC'),
  ])
    expect(paid.hash).toEqual(expect.any(String))
  const { REINS_HOME: home, REINS_TOKEN: token } = info.mcp.env
  const program = openConnection({ home, token })
  const bought = await paidFetch(program, { url: info.solana.paidUrl }, { home })
  program.close()
  expect(bought).toMatchObject({ status: 'paid', payment: { chain: info.solana.chain } })

  await button(popup, 'Freeze all').click()
  await expect(popup.getByText('Every agent is frozen.')).toBeVisible()
  await pay(5)
  await expect(dapp.page.getByRole('log')).toContainText('AGENT_FROZEN')
  expect(await balanceOf(A)).toBe(units(255))

  // Every test ends by checking that no public node was asked. This shows that one would be seen.
  await popup.evaluate(() => fetch('https://node.invalid/').catch(() => {}))
  expect(outsideHosts).toContain('node.invalid')

  const { stdout, family, survivors } = await interrupt()
  expect(stdout).toBe(`${JSON.stringify(info)}\n`)
  expect(family.length).toBeGreaterThan(4)
  await expect.poll(survivors).toEqual([])
})

test('--profile keeps the chain, the total, the policy and a freeze', { tag: '@extended' }, async ({
  start,
}) => {
  const profile = test.info().outputPath('profile')
  const policy = test.info().outputPath('policy.json')
  await mkdir(profile, { recursive: true })
  await writeFile(policy, JSON.stringify({ conditions: { maxAmountPerDay: '70' } }))

  const first = await start('--profile', profile, '--policy', policy)
  await mined(first.client, first.dapp.request(...first.usdc.transfer(A, 30)))
  const popup = await first.openPopup()
  await button(popup, 'Freeze all').click()
  await expect(popup.getByText('Every agent is frozen.')).toBeVisible()
  await first.interrupt()

  const { info, dapp, usdc, balanceOf } = await start('--profile', profile)
  expect(info.agent).toEqual(first.info.agent)
  expect(await balanceOf(A)).toBe(units(30))
  expect(info.solana.owner).toBe(first.info.solana.owner)
  for (const [chain, amount] of [
    [info.solana.chain, '10'],
    [info.bitcoin.chain, '1'],
  ]) {
    const { balances } = await dapp.request('aesp_getBalance', [{ chain }])
    expect(balances[0].amount, 'kept, and not funded again').toBe(amount)
  }
  expect(await dapp.today()).toMatchObject({ limit: '70', used: '30' })
  await expect(dapp.request(...usdc.transfer(A, 1))).rejects.toMatchObject(FROZEN)

  const { REINS_HOME: home, REINS_TOKEN: token } = info.mcp.env
  expect(token).toBe(first.info.mcp.env.REINS_TOKEN)
  const { privateHosts } = await openConnection({ home, token }).request('aesp_getStatus')
  expect(privateHosts).toContain(new URL(info.paidUrl).origin)
})
