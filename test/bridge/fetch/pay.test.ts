import { readdir, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { x402UptoPermit2ProxyABI } from '@x402/evm'
import { ExactEvmSchemeV1 } from '@x402/evm/exact/v1/facilitator'
import { domainSeparator, erc20Abi } from 'viem'
import { expect, onTestFinished, test } from 'vitest'
import { ReinsError } from '@/bridge/error'
import { paidFetch } from '@/bridge/fetch'
import { exactByPermit2 } from '@/bridge/fetch/schemes/evm'
import { X402_UPTO_PROXY } from '@/lib/chains/evm/x402-proxies'
import { tokenId } from '@/lib/chains/network'
import { startChain } from '@/sandbox/chain'
import { deployToken, mint } from '@/sandbox/deploy'
import { FACILITATOR, facilitatorSigner } from '@/sandbox/facilitator'
import { MERCHANT, startPaidServer } from '@/sandbox/paid-server'
import { A, B, blocking, policy, proof, reasonOf, useChain } from '@/test/rig/rig'
import { catchUp } from '@/test/rig/waiting'
import { demand, encoded } from './server'
import { startShopping } from './shop'

useChain()

const DUSD = '0x3333333333333333333333333333333333333333'

test('the official server is paid by EIP-3009, by Permit2 and up to a maximum', async () => {
  const { rig, agent, allow, buy, bridge } = await startShopping(
    blocking({ maxAmountPerDay: 1, allowListAddresses: [MERCHANT] }),
  )
  const { url, stop } = await allow(await startPaidServer(rig.chain))
  onTestFinished(stop)

  for (const maxAmount of ['0.009', '$0.009', '1 ETH'])
    expect(await reasonOf(buy({ url, maxAmount }))).toBe('OVER_MAX_AMOUNT')
  const order = { url, method: 'put', body: 'héllo', maxAmount: '$0.01', idempotencyKey: 'one' }
  const [first, twin] = await Promise.all([buy(order), buy(order)])
  expect(first).toMatchObject({ status: 'paid', payment: { amount: '0.01', to: MERCHANT } })
  expect(JSON.parse(first.response.body)).toEqual({ method: 'PUT', body: 'héllo' })
  expect(twin).toEqual(first)
  const message = expect.stringContaining(first.message)
  expect(await buy(order)).toMatchObject({ ...first, replay: true, message })
  expect(await reasonOf(buy({ ...order, body: 'other' }))).toBe('INVALID_PARAMS')
  expect(await rig.chain.balanceOf(MERCHANT)).toBe(10_000n)
  expect(await rig.activity()).toMatchObject([{ said: { resource: url } }])

  expect(await buy({ url: `${url}/permit2` })).toMatchObject({ status: 'paid' })
  const metered = await buy({ url: `${url}/upto` })
  expect(metered.payment).toMatchObject({ amount: '0.05', settledAmount: '0.01' })
  expect(await rig.chain.balanceOf(MERCHANT)).toBe(30_000n)
  expect(await rig.chain.client.getTransactionCount(agent)).toBe(1)
  await rig.chain.client.mine({ blocks: 9 })
  await rig.travel(15)
  expect(await agent.used()).toBe('0.03')
  const transfers = await rig.chain.client.getContractEvents({
    ...{ address: rig.chain.usdc, abi: erc20Abi, eventName: 'Transfer' },
    ...{ args: { to: MERCHANT }, fromBlock: 0n },
  })
  const purchases = (await rig.activity()).filter(
    ({ effects }) => effects[0].kind === 'authorization',
  )
  expect(purchases.map(({ hash }) => hash).reverse()).toEqual(
    transfers.map(({ transactionHash }) => transactionHash),
  )

  const folder = join(bridge.home, 'fetches')
  for (const name of await readdir(folder, { recursive: true }))
    expect((await stat(join(folder, name))).mode & 0o77).toBe(0)
})

test('upto holds its maximum, and gives back only what the chain proves unspent', async () => {
  const { rig, agent, terms, serve, buy } = await startShopping(blocking({ maxAmountPerDay: 100 }))
  const { client } = rig.chain
  const offer = terms({
    scheme: 'upto',
    amount: '5000000',
    extra: { facilitatorAddress: FACILITATOR },
  })
  const server = await serve(({ payment }, response) =>
    payment
      ? response.setHeader('payment-response', encoded({ success: true, amount: '1' })).end()
      : demand(response, offer),
  )
  for (let count = 0; count < 4; count++) await buy({ url: server.url })
  await rig.travel(15)
  expect(await agent.used()).toBe('20')

  function draw(index, amount) {
    const { permit2Authorization: permit, signature } = server.payments()[index].payload
    return client.writeContract({
      account: FACILITATOR,
      address: X402_UPTO_PROXY,
      abi: x402UptoPermit2ProxyABI,
      functionName: 'settle',
      args: [permit, amount, agent.address, permit.witness, signature],
      gas: 300_000n,
    })
  }
  await client.setAutomine(false)
  await draw(0, 1_000_000n)
  await draw(1, 2_000_000n)
  await client.mine({ blocks: 1 })
  await client.setAutomine(true)
  await rig.travel(15)
  expect(await agent.used()).toBe('13')

  await draw(2, 1_000_000n)
  rig.node.faults.eth_getLogs = () => ({ result: [] })
  await rig.travel(15)
  await rig.travel(300)
  expect(await agent.used()).toBe('8')
  expect((await rig.statuses()).slice(1)).toEqual([
    'confirmed',
    'confirmed',
    'confirmed',
    'expired',
  ])
})

test('the offer that the policy allows is chosen, and a witness binds only x402’s proxies', async () => {
  const { rig, agent, terms, sell, buy } = await startShopping(
    blocking({ allowListAddresses: [A] }),
  )
  let offers = [
    null,
    terms({ network: 'solana:mainnet' }),
    terms({ scheme: 'barter' }),
    terms({ amount: '-1' }),
    terms({ payTo: 'nobody' }),
    terms({ payTo: B }),
    terms({ amount: '99999000000' }),
    terms({ extra: { assetTransferMethod: 'permit2' } }),
    terms({ amount: '7', maxTimeoutSeconds: 1e9 }),
  ]
  const server = await sell(() => offers)
  expect((await buy({ url: server.url })).payment.amount).toBe('0.000007')
  const { validBefore } = server.payments()[0].payload.authorization
  expect(Number(validBefore)).toBeLessThanOrEqual(Date.now() / 1000 + 1800)

  const permit2 = { extra: { assetTransferMethod: 'permit2' } }
  for (const [reason, changes] of [
    ['POLICY_DENIED', { payTo: B, ...permit2 }],
    ['INSUFFICIENT_FUNDS', { amount: '99999000000' }],
    ['UNSUPPORTED_PAYMENT', { network: 'eip155:999999' }],
    ['UNSUPPORTED_PAYMENT', { extra: {} }],
    ['UNSUPPORTED_PAYMENT', { asset: B }],
  ]) {
    offers = [terms(changes)]
    expect(await reasonOf(buy({ url: server.url }))).toBe(reason)
  }
  expect(server.payments()).toHaveLength(1)
  expect(await rig.chain.client.getTransactionCount(agent)).toBe(0)

  const { ask } = await exactByPermit2.draft(terms(permit2), { account: agent.address })
  const data = JSON.parse(ask.params[1])
  const check = (spender) =>
    agent.request('aesp_check', [
      { ...ask, params: [agent.address, { ...data, message: { ...data.message, spender } }] },
    ])
  expect((await check(data.message.spender)).decision).toBe('allow')
  for (const spender of [B, X402_UPTO_PROXY]) expect((await check(spender)).decision).toBe('deny')
})

test('a reviewed payment is signed at approval, and sent only on unchanged terms', async () => {
  const { rig, bridge, terms, sell, buy, resume } = await startShopping(
    policy({ maxAmountPerTx: '0.01' }),
  )
  let offer
  const server = await sell(() => [offer])
  async function approved() {
    offer = terms()
    const { status, requestId } = await buy({ url: server.url })
    expect([status, (await resume(requestId)).status]).toEqual(['pending', 'pending'])
    await rig.approveNext()
    return requestId
  }

  const changes = [{ amount: '900000' }, { payTo: B }, { asset: DUSD }, { network: 'eip155:1' }]
  for (const change of [{ amount: '900000', payTo: B }, ...changes]) {
    const requestId = await approved()
    offer = terms(change)
    expect((await resume(requestId)).error.reason).toBe('TERMS_CHANGED')
    offer = terms()
    expect((await resume(requestId)).status).toBe('refused')
  }
  expect(server.payments()).toEqual([])
  expect(await rig.statuses()).toEqual(Array(5).fill('live'))

  const waiting = buy({ url: server.url }, { waitSeconds: 50 })
  const [review] = await rig.reviews()
  await rig.owner('review.reject', { reviewId: review.id })
  expect(await waiting).toMatchObject({ status: 'refused', error: { reason: 'REJECTED' } })

  const { requestId } = await buy({ url: server.url })
  await rig.travel(400)
  catchUp(rig)
  await bridge.restart()
  await rig.approveNext()
  await rig.owner('wallet.lock')
  expect(await reasonOf(resume(requestId))).toBe('WALLET_LOCKED')
  await rig.owner('wallet.unlock', proof)
  const results = await Promise.all([resume(requestId), resume(requestId)])
  expect(results).toMatchObject(Array(2).fill({ status: 'paid', response: { body: 'goods' } }))
  expect(server.payments()).toHaveLength(1)
  expect(await rig.chain.balanceOf(A)).toBe(20_000n)

  const stranger = await rig.addAgent('Other', [policy()], 'https://other.example')
  const wallet = await bridge.pair(stranger.agentId, 'Other')
  expect(await resume(requestId, { wallet })).toBeUndefined()
  expect(await resume('../req_none')).toBeUndefined()
})

test('a failure after the payment was sent is unknown until the chain tells', async () => {
  const { rig, agent, terms, serve, settle, buy, resume } = await startShopping(
    blocking({ maxAmountPerDay: 1 }),
  )
  const elsewhere = await serve((_, response) => response.end('download'))
  const server = await serve(({ url, payment }, response) => {
    if (payment && url === '/drop') response.destroy()
    else if (payment && url === '/away') response.writeHead(307, { location: elsewhere.url }).end()
    else demand(response, terms({ amount: '30000' }))
  })

  const order = { url: server.url, idempotencyKey: 'late' }
  const { status, message, requestId } = await buy(order)
  expect([status, await agent.used()]).toEqual(['unknown', '0.03'])
  expect(message).toContain('Outcome unknown')
  expect((await buy(order)).status).toBe('unknown')
  expect((await resume(requestId)).status).toBe('unknown')
  const [payment, ...repeats] = server.payments()
  expect(repeats).toEqual([payment])
  await rig.travel(20)
  await settle(payment)
  await rig.travel(20)
  expect(await rig.statuses()).toEqual(['confirmed'])
  expect([(await resume(requestId)).status, await agent.used()]).toEqual(['paid', '0.03'])

  const dropped = await buy({ url: `${server.url}/drop` })
  expect(dropped.status).toBe('unknown')
  expect((await buy({ url: `${server.url}/away` })).response.body).toBe('download')
  expect([elsewhere.seen.length, elsewhere.payments()]).toEqual([1, []])
  await rig.travel(400)
  expect([(await resume(dropped.requestId)).status, await agent.used()]).toEqual([
    'expired',
    '0.03',
  ])
})

test('each chain’s payment is signed in its own token’s domain, in version 2 and version 1', async () => {
  // Version 1 knows networks only by name, so the second local chain takes a named one's id.
  const second = await startChain({ chainId: 1328 })
  onTestFinished(second.stop)
  const { rig, bridge, terms, sell, serve } = await startShopping(policy())
  const { chainId, rpcUrl } = second
  await rig.owner('network.add', { chainId, rpcUrl, name: 'Second', coin: 'ETH', money: 'play' })
  for (const [chain, name] of [
    [rig.chain, 'Demo Dollar'],
    [second, 'DUSD'],
  ]) {
    await deployToken(chain.client, { name, symbol: 'DUSD', decimals: 6, at: DUSD })
    await rig.owner('token.add', { chainId: chain.chainId, address: DUSD })
  }
  const offerIn = (name) => terms({ asset: DUSD, amount: '10000', extra: { name, version: '2' } })
  const old = {
    ...offerIn('DUSD'),
    network: 'sei-testnet',
    maxAmountRequired: '10000',
    amount: undefined,
  }
  const servers = [
    await sell(() => [offerIn('Demo Dollar')]),
    await serve(async ({ payment }, response) => {
      if (!payment)
        return response.writeHead(402).end(JSON.stringify({ x402Version: 1, accepts: [old] }))
      const settled = await new ExactEvmSchemeV1(facilitatorSigner(second)).settle(payment, old)
      response.setHeader('x-payment-response', encoded(settled)).end()
    }),
  ]

  const policies = [31337, chainId].map((id) =>
    blocking({}, { extensions: { asset: tokenId(id, DUSD) } }),
  )
  const buyer = await rig.addAgent('Buyer', policies, 'https://buyer.example')
  const wallet = await bridge.pair(buyer.agentId, 'Buyer')
  const { id: siteId } = rig.view.sites.find(({ origin }) => origin === 'bridge:Buyer')
  await rig.owner(
    'site.setPrivateHosts',
    { siteId, privateHosts: servers.map(({ url }) => url) },
    proof,
  )
  const results = []
  for (const [index, chain] of [rig.chain, second].entries()) {
    await mint(chain.client, DUSD, buyer.address, 1_000_000n)
    results.push(await paidFetch(wallet, { url: servers[index].url }, bridge))
    expect(results[index]).toMatchObject({ status: 'paid', payment: { hash: expect.any(String) } })
    expect(await chain.balanceOf(A, DUSD)).toBe(10_000n)
  }
  const { typedData } = await wallet.request('aesp_getRequest', [
    { requestId: results[0].requestId },
  ])
  expect(domainSeparator({ domain: { ...typedData.domain, chainId: 31337 } })).toBe(
    '0x25172b276318aa65df80f94d07cff4da0a1c8f2ebe4be1d597310704bf109aac',
  )
})

test('a price that the account cannot pay leaves one row, and nothing is signed', async () => {
  const { rig, agent, sell, terms, buy } = await startShopping(policy())
  const { url } = await sell(() => [terms({ amount: '99999000000' })])
  for (const _ of [1, 2])
    expect(await reasonOf(buy({ url, reason: 'A report' }))).toBe('INSUFFICIENT_FUNDS')
  await expect.poll(rig.activity).toMatchObject([
    {
      refusal: 'INSUFFICIENT_FUNDS',
      sentence: expect.stringContaining('99,999 USDC'),
      said: { reason: 'A report' },
      repeats: { count: 1 },
    },
  ])
  const { ask } = await exactByPermit2.draft(terms({}), { account: agent.address })
  expect(await agent.request('aesp_requireFunds', [ask])).toBeNull()
  expect(await rig.activity()).toHaveLength(1)
})

test('a purchase while frozen or locked leaves a row', async () => {
  const { rig, sell, terms, buy } = await startShopping(policy())
  const { url } = await sell(() => [terms()])
  await rig.owner('freeze')
  expect(await reasonOf(buy({ url }))).toBe('AGENT_FROZEN')
  await rig.owner('unfreeze', {}, proof)
  await rig.owner('wallet.lock')
  expect(await reasonOf(buy({ url }))).toBe('WALLET_LOCKED')
  await rig.owner('wallet.unlock', proof)
  const sentence = expect.stringContaining('0.02 USDC')
  expect(await rig.activity()).toMatchObject([
    { refusal: 'WALLET_LOCKED', sentence },
    { refusal: 'AGENT_FROZEN', sentence },
  ])
})

test.each([{ reason: 'STORAGE_FAILED' }, { reason: 'NODE_REFUSED', outcomeUnknown: true }])(
  'a purchase whose signature was followed by $reason is finished under its key',
  async (data) => {
    const { agent, bridge, buy, sell, terms } = await startShopping(policy({ maxAmountPerDay: 1 }))
    const order = { url: (await sell(() => [terms()])).url, idempotencyKey: 'once' }
    async function request(method, params) {
      const answer = await agent.request(method, params)
      if (method === 'aesp_submit') throw new ReinsError({ code: -32603, message: 'Failed.', data })
      return answer
    }
    const failing = paidFetch({ ...agent, request }, order, { home: bridge.home })
    expect(await reasonOf(failing)).toBe(data.reason)
    expect(await buy(order)).toMatchObject({ status: 'paid', response: { body: 'goods' } })
    expect(await agent.used()).toBe('0.02')
  },
)
