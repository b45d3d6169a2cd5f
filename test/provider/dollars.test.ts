import { expect, test } from 'vitest'
import { toolsFor } from '@/bridge/mcp/listed'
import { createMarketRig, makeStale } from '@/test/rig/market'
import { A, proof, useChain } from '@/test/rig/rig'

useChain({ market: true })

const inDollars = (conditions, extensions, rest) => ({
  conditions,
  extensions: { asset: 'USD', ...extensions },
  ...rest,
})

async function start(...policies) {
  const rig = await createMarketRig(...policies)
  const ask = (method, fields = {}) => rig.page.request(method, [fields])
  async function spendable() {
    const { summary, spendable } = await ask('aesp_getSpendable')
    return { summary, ...spendable[0] }
  }
  const decisionOn = async (amount, asset) =>
    (await ask('aesp_check', { method: 'aesp_pay', params: [{ to: A, amount, asset }] })).decision
  return { rig, ask, spendable, decisionOn }
}

test('what can be spent is in dollars, and is just what the gate allows in each asset', async () => {
  const { ask, spendable, decisionOn } = await start(
    inDollars({ maxAmountPerDay: 50 }, { assets: ['USDC', 'ETH'] }),
  )
  await ask('aesp_pay', { to: A, amount: '0.01', asset: 'ETH' })
  expect((await ask('aesp_getBudget')).budgets).toMatchObject([
    { asset: 'USD', assets: ['USDC', 'ETH'], windows: [{ used: '20', remaining: '30' }] },
  ])
  const found = await spendable()
  expect(found).toMatchObject({ asset: 'USD', total: '30', perPayment: '30', left: { day: '30' } })
  expect(found.summary).toMatch(
    /^You can spend 30 USD now without the owner\. That is one budget across USDC, ETH\..* 10000 USDC \(10000 USD\) on Local/,
  )
  const [ether] = found.balances[0].assets
  expect(ether.asset).toBe('ETH')
  expect(Number(ether.dollars)).toBeCloseTo(2000 * Number(ether.amount), 4)
  expect(Number(found.balances[0].amount)).toBeCloseTo(10_000 + Number(ether.dollars), 4)
  expect([await decisionOn('0.015', 'ETH'), await decisionOn('30')]).toEqual(['allow', 'allow'])
  expect([await decisionOn('0.0151', 'ETH'), await decisionOn('30.01')]).toEqual([
    'review',
    'review',
  ])
})

test('an asset with no price adds nothing to what can be spent', async () => {
  const { rig, spendable } = await start(inDollars({ maxAmountPerDay: 50 }, { assets: ['ETH'] }))
  await makeStale(rig.chain)
  expect(await spendable()).toMatchObject({
    total: '0',
    summary: expect.stringContaining('ETH (no price now)'),
  })
})

test('an amount that names no asset is in USDC, never in the one asset that is listed', async () => {
  const { rig, ask, decisionOn } = await start(inDollars({ maxAmountPerDay: 5000 }))
  const before = await rig.chain.balanceOf(A)
  await ask('aesp_pay', { to: A, amount: '$5' })
  await expect.poll(() => rig.chain.balanceOf(A)).toBe(before + 5_000_000n)
  expect(await ask('aesp_checkReadiness')).toMatchObject({ ready: true })

  const policies = [inDollars({ maxAmountPerDay: 5000 }, { assets: ['ETH'] })]
  await rig.owner('agent.setPolicies', { agentId: rig.page.agentId, policies }, proof)
  expect([await decisionOn('1'), await decisionOn('1', 'ETH')]).toEqual(['review', 'allow'])
  await expect(decisionOn('$1', 'ETH')).rejects.toThrow('Reins converts nothing')
  expect(await ask('aesp_checkReadiness')).toMatchObject({
    ready: true,
    asset: 'eip155:31337/slip44:60',
  })
})

test('a policy that only swaps has nothing to pay with', async () => {
  const { ask, spendable } = await start(
    inDollars({ maxAmountPerDay: 50, allowListMethods: ['swap'] }),
  )
  const { ready, links } = await ask('aesp_checkReadiness')
  expect([ready, links.at(-1)]).toMatchObject([false, { link: 'policy', state: 'skipped' }])
  expect(await spendable()).toMatchObject({
    total: '0',
    perPayment: '0',
    swaps: { total: '50', maxSlippage: 1 },
    summary: expect.stringMatching(/^You can sell 50 USD now.*swaps, and no payments/),
  })
})

test('a child may have fewer assets than its parent, and no more assets or slippage', async () => {
  const conditions = { maxAmountPerDay: 50, allowListMethods: ['swap'] }
  const { ask } = await start(inDollars(conditions, { assets: ['USDC', 'ETH'] }, { scope: 'full' }))
  const create = (extensions) =>
    ask('aesp_createChild', { label: 'Child', policy: { conditions: {}, extensions } })
  await expect(create({ assets: ['BTC'] })).rejects.toThrow('full scope for that asset')
  await expect(create({ asset: 'ETH' })).rejects.toThrow('name its assets in "assets"')
  await expect(create({ maxSlippage: 2 })).rejects.toThrow('rises from 1% to 2%')
  await create({ assets: ['ETH'] })
  const [, child] = await ask('aesp_listAgents')
  expect(child.policies).toMatchObject([
    { conditions, extensions: { asset: 'USD', assets: ['ETH'] } },
  ])
})

test('a proposed edit keeps the assets and the slippage that it leaves out', async () => {
  const extensions = { assets: ['USDC', 'ETH'], maxSlippage: 0.5 }
  const allowListMethods = ['swap']
  const { rig, ask } = await start(inDollars({ maxAmountPerDay: 50, allowListMethods }, extensions))
  const [{ policies }] = await ask('aesp_listAgents')
  const policy = { id: policies[0].id, conditions: { maxAmountPerDay: 60, allowListMethods } }
  await ask('aesp_submitProposal', { policy })
  const [{ subject }] = rig.wallet.queue.all()
  expect(subject.proposed.extensions).toMatchObject(extensions)
  expect(subject.widenings.map(({ message }) => message)).toEqual([
    'The daily budget rises from 50 dollars to 60 dollars.',
  ])
})

test('a certificate claims no total that leaves out one of the policy’s assets', async () => {
  const { rig, ask } = await start(inDollars({ maxAmountPerDay: 50 }, { assets: ['USDC', 'ETH'] }))
  const { agentId } = rig.page
  async function largestUnder(assets) {
    const total = { asset: 'USD', assets, money: 'play', timeZone: 'UTC', maxAmountPerDay: 7 }
    const guards = { ...rig.wallet.accounts.agent(agentId).guards, totals: [total] }
    await rig.owner('agent.setGuards', { agentId, guards }, proof)
    return (await ask('aesp_getCertificate')).maxAutonomousAmount
  }
  expect([await largestUnder(['ETH']), await largestUnder(undefined)]).toEqual(['50', '7'])
})

test.each([
  [true, {}, {}],
  [true, { allowListChains: ['bitcoin'] }, { assets: ['BTC'] }],
  [false, {}, { assets: ['USDC'] }],
  [false, { allowListChains: ['base'] }, {}],
  [false, { allowListMethods: ['swap'] }, {}],
])('Bitcoin’s tools are listed where the policy can use them: %s (%#)', (listed, ...terms) => {
  const names = toolsFor([{ scope: 'auto_payment', ...inDollars(...terms) }]).map(
    ({ name }) => name,
  )
  expect(names.includes('reins_sign_psbt')).toBe(listed)
})
