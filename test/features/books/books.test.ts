import { getAddress, parseEther } from 'viem'
import { expect, onTestFinished, test } from 'vitest'
import { openBackup, writeBackup } from '@/components/backup/file'
import { movementLine } from '@/lib/api/books/csv'
import { DAY, HOUR, MINUTE } from '@/lib/base/time/duration'
import { OWNER } from '@/lib/core/agents/agent'
import { tokenAbi } from '@/sandbox/abi'
import { mined } from '@/sandbox/client'
import { deploy } from '@/sandbox/deploy'
import { CALM, proxyEvm } from '@/sandbox/rough'
import { lookAt } from '@/test/features/backup/look'
import { createMarket } from '@/test/features/deals/commitment/deals'
import { withLevels } from '@/test/features/privacy/levels'
import { addNetwork, reinstall } from '@/test/rig/reinstall'
import { usdc } from '@/test/rig/requests'
import { A, B, createRig, policy, proof, reasonOf, useChain } from '@/test/rig/rig'
import { authorization } from '@/test/rig/typed-data'
import { balanceIn, briefly, draw, movementsOf, payIn, sync } from './kit'

useChain()

const HASH = expect.stringMatching(/^0x[0-9a-f]{64}$/)

async function start() {
  const rig = await createRig(policy({ maxAmountPerDay: 1000 }))
  const accountId = rig.page.agentId
  const pay = (to, amount, rest?) => rig.page.request('aesp_pay', [{ to, amount, ...rest }])
  const list = async (symbol?) => briefly(await movementsOf(rig, { accountId }), symbol)
  return { rig, accountId, pay, list }
}

/** Points the wallet at a node with short log ranges and no old state. */
async function forgetful(rig) {
  const node = await proxyEvm(rig.chain.rpcUrl, { ...CALM, logRange: 10, stateDepth: 8 })
  onTestFinished(node.stop)
  await rig.owner('network.setNode', { chainId: rig.chain.chainId, rpcUrl: node.url }, proof)
  return node
}

test('what a spender draws while it is being paid is a draw, and no fee', async () => {
  const limits = [{}, { extensions: { asset: 'ETH' } }]
  const rig = await createRig(...limits.map((rest) => policy({ maxAmountPerDay: 100 }, rest)))
  const grabber = await deploy(rig.chain.client, 'Grabber', [rig.chain.usdc])
  await rig.page.allow(grabber, 30)
  await rig.browser.advance(20_000)
  await rig.page.transact({ to: grabber, value: '0x1', gas: '0x40000' })
  await rig.browser.advance(20_000)
  expect(await sync(rig)).toEqual([])
  const movements = await movementsOf(rig, { accountId: rig.page.agentId })
  expect(briefly(movements)).toEqual(['draw -30', 'income 10000'])
})

test('funding, a payment, an income, a vault and a draw each show once, on their dates, by kind', async () => {
  const { rig } = await start()
  const { chain } = rig
  const spender = getAddress(chain.client.account.address)
  const allowListAddresses = [chain.contracts.vault, A, spender]
  const policies = [policy({ maxAmountPerDay: 500, allowListAddresses })]
  const { agentId: parentId } = await rig.addAgent('Parent', policies, 'https://parent.example')
  const { agentId } = await rig.owner('agent.create', { label: 'Saver', policies, parentId }, proof)
  const saver = await rig.connect(agentId, 'https://saver.example')
  const owner = await rig.connect(OWNER, 'https://owner.example')
  await chain.fund(owner.address, { usdc: '1000', eth: '1' })
  await chain.fund(saver.address, { eth: '1' })
  await rig.owner('contact.save', { name: 'Acme', address: A })

  const funding = owner.pay(saver.address, 200)
  await rig.approveNext()
  await funding
  const paid = await saver.request('aesp_pay', [{ to: A, amount: '5', reason: 'Invoice 42' }])
  await chain.fund(saver.address, { usdc: '75' })
  await saver.request('aesp_deposit', [{ amount: '100' }])
  await saver.request('aesp_redeem', [{ shares: '100' }])
  await saver.allow(spender, 30)
  await rig.browser.advance(20_000)
  await rig.travel(2 * 86_400)
  await draw(rig, saver.address, spender, 20)
  expect(await sync(rig)).toEqual([])

  const movements = await movementsOf(rig, { accountId: agentId })
  expect(briefly(movements)).toEqual(
    ['internal 200', 'payment -5', 'income 75', 'vault -100', 'vault 100', 'draw -20'].sort(),
  )
  const inUsdc = movements.filter(({ symbol }) => symbol === 'USDC')
  expect(inUsdc.map(({ hash }) => hash)).toEqual(Array(6).fill(HASH))
  const { hash, requestId } = paid
  expect(inUsdc.find(({ kind }) => kind === 'payment')).toMatchObject({
    ...{ hash, requestId, otherName: 'Acme', reason: 'Invoice 42' },
  })
  expect(inUsdc.find(({ kind }) => kind === 'internal').otherName).toBe('Your account')

  const from = rig.browser.now() - DAY
  expect(await balanceIn(rig, 'USDC', { accountId: agentId, from })).toMatchObject({
    opening: usdc(270),
    byKind: { draw: usdc(-20) },
    closing: await chain.balanceOf(saver.address),
    standing: 'matches',
  })
  const { payees } = await rig.owner('books.statement', { accountId: agentId, until: from })
  expect(payees[0]).toMatchObject({ address: A, name: 'Acme', paid: usdc(5), count: 1 })
  expect(await balanceIn(rig, 'USDC', { accountId: parentId })).toMatchObject({
    closing: usdc(10_250),
  })
  expect((await balanceIn(rig, 'USDC')).byKind.internal).toBe(0n)
  expect((await balanceIn(rig, 'ETH', { accountId: agentId })).closing).toBe(
    await chain.client.getBalance(saver),
  )
})

test('an authorization counts once, whether the chain or the ledger tells first', async () => {
  const { rig, list } = await start()
  await sync(rig)
  await (await rig.page.authorize(A, 3))()
  while (!(await rig.owner('books.sync')).done);
  expect(await list()).toEqual(['income 10000', 'payment -3'])
  await (await rig.page.authorize(A, 3))()
  await rig.travel(60)
  await sync(rig)
  await rig.restart()
  await sync(rig)
  expect(await list()).toEqual(['income 10000', 'payment -3', 'payment -3'])
})

test('a payment that a reorganisation takes back leaves the books', async () => {
  const { rig, accountId, pay, list } = await start()
  const { client } = rig.chain
  await sync(rig)
  const id = await client.snapshot()
  await (await rig.page.authorize(A, 3))()
  await rig.travel(20)
  await sync(rig)
  expect(await list()).toContain('payment -3')
  await client.revert({ id })
  await client.mine({ blocks: 3 })
  await rig.travel(120)
  await expect.poll(() => rig.statuses()).toEqual(['live'])
  await pay(B, '1')
  await sync(rig)
  expect(await list()).toEqual(['income 10000', 'payment -1'])
  expect((await balanceIn(rig, 'USDC', { accountId })).standing).toBe('matches')
})

test('money from a payee is a refund up to what it was paid, and income beyond that', async () => {
  const { rig, pay, list } = await start()
  await pay(rig.chain.client.account.address, '10')
  await payIn(rig, rig.page.address, 4)
  await payIn(rig, rig.page.address, 7)
  await sync(rig)
  expect(await list()).toEqual(['income 10000', 'income 7', 'payment -10', 'refund 4'])
})

test('an income and a draw of one size do not hide each other', async () => {
  const { rig, list } = await start()
  await rig.page.allow(rig.chain.client.account.address, 50)
  await sync(rig)
  await rig.chain.fund(rig.page.address, { usdc: '20' })
  await draw(rig, rig.page.address, A, 20)
  await sync(rig)
  expect(await list()).toEqual(['draw -20', 'income 10000', 'income 20'])
})

test('escrow shows at both ends', async () => {
  const { buyer, seller, funded } = await createMarket()
  const deal = await funded()
  await deal.toSeller()
  await deal.seller('deliver', { proof: 'done' })
  await deal.toBuyer()
  await deal.buyer('release')
  for (const [rig, amount] of [
    [buyer, '-24'],
    [seller, '24'],
  ]) {
    await sync(rig)
    expect(briefly(await movementsOf(rig))).toEqual([`escrow ${amount}`, 'income 10000'])
  }
})

test('derived addresses are in their agent’s books, and a sweep is no income', async () => {
  const { rig, accountId, list } = await start()
  const levels = { paying: 'isolated', receiving: 'isolated' }
  const { pay, receive } = await withLevels(rig, rig.chain.chainId, levels)
  await pay(A, 20)
  await rig.chain.fund((await receive()).address, { usdc: '7' })
  await sync(rig)
  await rig.wallet.moves.gather(accountId, rig.chain.chainId)
  await sync(rig)
  expect(await list()).toEqual(
    [
      'income 10000',
      'internal -20',
      'internal 20',
      'payment -20',
      'income 7',
      'internal -7',
      'internal 7',
    ].sort(),
  )
  expect(await balanceIn(rig, 'USDC', { accountId })).toMatchObject({
    closing: usdc(9987),
    standing: 'matches',
  })
})

test('history that the node cannot show is brought forward, and a later difference is named', async () => {
  const { rig, accountId, pay, list } = await start()
  const { client } = rig.chain
  await pay(A, '5')
  await rig.browser.advance(20_000)
  await client.mine({ blocks: 150, interval: 0 })
  await forgetful(rig)
  await sync(rig)
  expect(await list()).toEqual(['opening 10000', 'payment -5'])
  expect((await balanceIn(rig, 'USDC', { accountId })).standing).toBe('estimated')

  await rig.travel(60)
  const from = rig.browser.now()
  await client.setNextBlockTimestamp({ timestamp: BigInt(Math.ceil(from / 1000)) })
  await rig.chain.fund(rig.page.address, { usdc: '8' })
  await client.sendTransaction({ to: rig.page.address, value: parseEther('2') })
  await client.mine({ blocks: 150, interval: 0 })
  await sync(rig)
  expect(await balanceIn(rig, 'USDC', { accountId, from })).toMatchObject({
    opening: usdc(9995),
    byKind: { income: usdc(8) },
    standing: 'matches',
  })
  expect(await balanceIn(rig, 'ETH', { accountId, from })).toMatchObject({
    byKind: { unexplained: parseEther('2') },
    closing: await client.getBalance(rig.page),
    standing: 'unexplained',
  })
})

test('a backup brings back what the node has forgotten, and that comes off the opening balance', async () => {
  const { rig, accountId, pay, list } = await start()
  await pay(A, '5')
  await sync(rig)
  const file = new Blob([await writeBackup(rig.owner, () => {})])
  const restore = async () => {
    const { fileId } = await openBackup(rig.owner, file, () => {})
    await rig.owner('backup.restore', { fileId }, proof)
    await sync(rig)
  }
  await rig.chain.client.mine({ blocks: 150, interval: 0 })
  await reinstall(rig)
  await addNetwork(rig)
  await forgetful(rig)
  await lookAt(rig, [rig.chain.chainId], 0, 1)
  await sync(rig)
  expect(await list()).toEqual(['opening 9995'])

  for (let times = 0; times < 2; times++) {
    await restore()
    expect(await list()).toEqual(['income 10000', 'payment -5'])
  }
  expect((await balanceIn(rig, 'USDC', { accountId })).standing).toBe('matches')
})

test('a payment that Reins 0.2 kept no hash of is not counted again when the chain shows it', async () => {
  const { rig, list, accountId } = await start()
  for (const amount of [3, 3]) await (await rig.page.authorize(A, amount))()
  await rig.travel(20)
  for (const { id } of await rig.activity())
    await rig.wallet.ledger.update(id, ({ usedIn: _, watch: __, ...entry }) => entry)
  await sync(rig)
  expect(await list()).toEqual(['income 10000', 'payment -3', 'payment -3'])
  expect(await movementsOf(rig, { accountId })).toContainEqual(
    expect.objectContaining({ kind: 'payment', hash: HASH }),
  )
})

test('a stop of the service worker before any write of the books loses and repeats nothing', async () => {
  const { rig, pay, list } = await start()
  await pay(A, '5')
  await rig.chain.fund(rig.page.address, { usdc: '8' })
  await rig.browser.advance(20_000)
  let stops = 0
  for (let isDone = false; !isDone; stops++) {
    const { journal, books } = rig.wallet
    const { commit } = journal
    const stopped = Promise.withResolvers()
    let writes = 0
    journal.commit = (change) =>
      writes++ < stops ? commit(change) : new Promise(() => stopped.resolve())
    const step = books.sync({ accountIds: [rig.page.agentId] }, Infinity)
    isDone = (await Promise.race([step, stopped.promise]))?.stage === 'done'
    await rig.restart()
  }
  expect(stops).toBeGreaterThan(5)
  expect(await list()).toEqual(['income 10000', 'income 8', 'payment -5'])
  expect((await balanceIn(rig, 'USDC')).closing).toBe(usdc(10_003))
})

test('a search that a lagging node answers with nothing loses no movement', async () => {
  const { rig, list } = await start()
  await sync(rig)
  await rig.chain.fund(rig.page.address, { usdc: '7' })
  rig.node.faults.eth_getLogs = () => ({ result: [] })
  expect((await rig.owner('books.sync')).done).toBe(false)
  rig.node.faults = {}
  await sync(rig)
  expect(await list()).toEqual(['income 10000', 'income 7'])
})

test('with its node down, a statement has the wallet’s own payments and says that it is unchecked', async () => {
  const { rig, accountId, pay, list } = await start()
  await pay(A, '5')
  await rig.browser.advance(20_000)
  rig.node.faults.eth_getBlockByNumber = () => ({ error: { code: -32000, message: 'No' } })
  expect(await sync(rig)).toMatchObject([{ network: 'Local' }])
  expect(await list()).toEqual(['payment -5'])
  expect((await balanceIn(rig, 'USDC', { accountId })).standing).toBe('unchecked')
})

test('the books keep up by themselves, and a quiet hour or an explained payment reads no history', async () => {
  const { rig, pay, list } = await start()
  await pay(A, '5')
  await rig.chain.fund(rig.page.address, { usdc: '8' })
  for (const time of [MINUTE, 2 * MINUTE, HOUR, MINUTE, MINUTE]) await rig.browser.advance(time)
  expect(await list()).toEqual(['income 10000', 'income 8', 'payment -5'])

  await pay(A, '1')
  await rig.chain.client.mine({ blocks: 100, interval: 0 })
  for (const time of [MINUTE, HOUR, HOUR]) await rig.browser.advance(time)
  expect(await list()).toContain('payment -1')
  const before = rig.node.calls.length
  await rig.restart()
  await rig.browser.advance(HOUR)
  await rig.browser.advance(HOUR)
  expect(rig.node.calls.slice(before)).not.toContain('eth_getLogs')
  expect(rig.node.calls.length - before).toBeGreaterThan(0)
  expect(rig.node.calls.length - before).toBeLessThanOrEqual(6)
})

test('the first reading that nobody asked for takes at most 20 calls, and finds what is recent', async () => {
  const { rig, pay, list } = await start()
  await pay(A, '5')
  await rig.browser.advance(20_000)
  await rig.chain.client.mine({ blocks: 150, interval: 0 })
  await rig.chain.fund(rig.page.address, { usdc: '8' })
  const { traffic } = await forgetful(rig)
  for (const time of [MINUTE, 2 * MINUTE, 40 * MINUTE]) await rig.browser.advance(time)
  const before = traffic.calls.length
  for (const time of [HOUR / 2, MINUTE]) await rig.browser.advance(time)
  expect(await list()).toEqual(['income 8', 'opening 10000', 'payment -5'])
  expect(traffic.calls.length - before).toBeLessThanOrEqual(20)
})

test('in the CSV amounts are exact, and a reason stays text', async () => {
  const { rig, accountId, pay } = await start()
  await pay(A, '0.000001', { reason: '=SUM(A1);+1 "x"' })
  await sync(rig)
  const movements = await movementsOf(rig, { accountId })
  const line = movementLine(movements.find(({ kind }) => kind === 'payment'))
  expect(line).toContain(',"payment",-0.000001,"USDC",')
  expect(line).toContain(`,"'-1","'${A}",`)
  expect(line).toContain(`,"'=SUM(A1);'+1 ""x""",,-0.000001\r\n`)
})

test('a web page cannot read the books, and a bad cursor is named', async () => {
  const { rig } = await start()
  for (const method of ['aesp_getHistory', 'aesp_getStatement', 'aesp_syncBooks'])
    expect(await reasonOf(rig.page.request(method))).toBe('UNSUPPORTED_METHOD')
  expect(await reasonOf(rig.owner('books.history', { cursor: '[1]' }))).toBe('INVALID_PARAMS')
})

test('an authorization that was signed twice shows once', async () => {
  const { rig, list } = await start()
  const { address: from, signTyped, inSeconds } = rig.page
  const [validBefore, nonce] = [inSeconds(600), `0x${'ab'.repeat(32)}`]
  const terms = authorization(rig.chain.usdc, { from, to: A, value: '3000000', validBefore, nonce })
  await sync(rig)
  await signTyped(terms)
  const args = [from, A, usdc(3), 0n, BigInt(validBefore), nonce, await signTyped(terms)]
  const call = { address: rig.chain.usdc, abi: tokenAbi, functionName: 'transferWithAuthorization' }
  await mined(rig.chain.client, rig.chain.client.writeContract({ ...call, args }))
  await sync(rig)
  expect(await rig.statuses()).toEqual(['confirmed', 'confirmed'])
  expect((await list()).filter((each) => !each.endsWith(' 10000'))).toEqual(['payment -3'])
})
