import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import {
  createWalletClient,
  custom,
  http,
  publicActions,
  verifyMessage,
  verifyTypedData,
} from 'viem'
import { foundry } from 'viem/chains'
import { expect, onTestFinished, test, vi } from 'vitest'
import { connect } from '@/bridge/client'
import { createRequest } from '@/bridge/client/request'
import { ReinsError } from '@/bridge/error'
import { serveRpc } from '@/bridge/rpc/server'
import { tokenAbi } from '@/sandbox/abi'
import { MERCHANT, startPaidServer } from '@/sandbox/paid-server'
import { startBridge } from '@/test/rig/bridge'
import { usdc } from '@/test/rig/requests'
import { A, B, createRig, policy, proof, reasonOf, refusal, useChain } from '@/test/rig/rig'
import { authorization } from '@/test/rig/typed-data'

useChain()

async function start(...policies) {
  const rig = await createRig(...policies)
  const bridge = await startBridge(rig)
  const paired = await bridge.pair()
  const reins = await connect({ home: bridge.home, token: paired.token })
  onTestFinished(reins.close)
  const transfer = (to, amount) => ({
    address: rig.chain.usdc,
    abi: tokenAbi,
    functionName: 'transfer',
    args: [to, usdc(amount)],
  })
  return { rig, bridge, paired, reins, transfer }
}

const clientOf = (account, transport) =>
  createWalletClient({ account, chain: foundry, transport }).extend(publicActions)

test('unmodified viem sends and signs through the gate, and is told when it would go around it', async () => {
  const { rig, reins, transfer } = await start(policy({ maxAmountPerTx: 5 }))
  const { account, address, provider } = reins
  const client = clientOf(account, custom(provider))
  await Promise.all([1, 2].map((amount) => client.writeContract(transfer(A, amount))))
  await clientOf(address, custom(provider)).writeContract(transfer(A, 4))
  await expect.poll(() => rig.chain.balanceOf(A)).toBe(usdc(7))

  const sending = client.sendTransaction({ to: B, value: 5n })
  await rig.approveNext()
  await client.waitForTransactionReceipt({ hash: await sending, pollingInterval: 20 })
  expect(await client.getBalance({ address: B })).toBe(5n)

  const typed = authorization(rig.chain.usdc, {
    from: address,
    to: A,
    value: usdc(1),
    validBefore: BigInt(rig.page.inSeconds(600)),
    nonce: `0x${'01'.repeat(32)}`,
  })
  const signature = await client.signTypedData(typed)
  expect(await verifyTypedData({ ...typed, address, signature })).toBe(true)

  const message = '0xabc is text here'
  const signing = client.signMessage({ message })
  await rig.approveNext()
  expect(await verifyMessage({ address, message, signature: await signing })).toBe(true)

  const direct = clientOf(account, http(rig.chain.rpcUrl))
  await expect(direct.writeContract(transfer(A, 1))).rejects.toThrow('custom(reins.provider)')
  await expect(client.writeContract({ ...transfer(A, 1), nonce: 4 })).rejects.toThrow(
    'reins.address',
  )
  await expect(account.signTransaction({ to: A, chainId: 1 })).rejects.toThrow('no signed')
  expect(await client.getTransactionCount({ address })).toBe(4)
})

test('viem leaves the gas and the fees to the wallet, unless its caller names one', async () => {
  const { rig, reins, transfer } = await start(policy({ maxAmountPerTx: 5 }))
  const client = clientOf(reins.account, custom(reins.provider))
  const estimates = () => rig.node.calls.filter((method) => method === 'eth_estimateGas').length
  const signed = () => rig.browser.signed.at(-1).transaction
  await client.writeContract({ ...transfer(A, 1), gas: 123_456n, maxFeePerGas: 9_000_000_000n })
  expect(signed()).toMatchObject({ gas: 123_456n, maxFeePerGas: 9_000_000_000n })

  const before = estimates()
  await client.writeContract(transfer(A, 2))
  expect(estimates() - before).toBe(1)
  expect((await rig.wallet.ledger.get(rig.wallet.ledger.lastId())).intent.fee.isFixed).toBeFalsy()
  expect(await rig.chain.balanceOf(A)).toBe(usdc(3))
})

test('typed data for another chain is signed there, and events follow the connection', async () => {
  const { rig, bridge, reins } = await start(policy())
  const { provider, account, address } = reins
  const heard = []
  for (const name of ['chainChanged', 'accountsChanged', 'message', 'disconnect', 'connect'])
    provider.on(name, (value) => heard.push([name, value]))
  await provider.request({ method: 'wallet_switchEthereumChain', params: [{ chainId: '0x1' }] })
  expect(heard).toEqual([['chainChanged', '0x1']])

  const typed = authorization(rig.chain.usdc, {
    from: address,
    to: A,
    value: usdc(1),
    validBefore: BigInt(rig.page.inSeconds(600)),
    nonce: `0x${'02'.repeat(32)}`,
  })
  const signature = await account.signTypedData(typed)
  expect(await verifyTypedData({ ...typed, address, signature })).toBe(true)
  expect(await provider.request({ method: 'eth_chainId' })).toBe('0x1')
  const on = (chainId) => account.signTypedData({ ...typed, domain: { ...typed.domain, chainId } })
  expect(await reasonOf(on(424242))).toBe('UNKNOWN_CHAIN')

  const tooLong = { ...typed.message, validBefore: 2n ** 40n, nonce: `0x${'03'.repeat(32)}` }
  const rejected = refusal(account.signTypedData({ ...typed, message: tooLong }))
  const [{ id }] = await rig.reviews()
  await rig.owner('review.reject', { reviewId: id })
  expect(await rejected).toMatchObject({ code: 4001, reason: 'REJECTED' })
  expect(heard).toContainEqual(['message', expect.objectContaining({ type: 'aesp_review' })])

  await bridge.stop()
  await expect.poll(() => heard.at(-1)[0]).toBe('disconnect')
  await bridge.start()
  await reins.budget()
  expect(heard.at(-1)).toEqual(['connect', { chainId: '0x1' }])
  const site = rig.view.sites.find(({ origin }) => origin === 'bridge:Assistant')
  await rig.owner('site.disconnect', { siteId: site.id })
  await expect.poll(() => heard).toContainEqual(['accountsChanged', []])
})

test('viem does not ask again after a payment ends in an internal error', async () => {
  const failure = {
    code: -32603,
    message: 'The node is away.',
    data: { reason: 'NODE_UNAVAILABLE' },
  }
  const request = vi.fn().mockRejectedValue(new ReinsError(failure))
  const send = createRequest({ request, subscribe() {} })
  const provider = { request: ({ method, params }) => send(method, params) }
  const client = clientOf(A, custom(provider, { retryDelay: 1 }))
  await expect(client.request({ method: 'aesp_pay' })).rejects.toThrow('The node is away.')
  expect(request).toHaveBeenCalledTimes(1)
  await expect(client.request({ method: 'eth_blockNumber' })).rejects.toThrow()
  expect(request).toHaveBeenCalledTimes(5)
})

test('typed calls pay once for a key, follow a review and buy by x402, as the example does', async () => {
  const { rig, bridge, paired, reins } = await start(
    policy({ maxAmountPerTx: 5, maxAmountPerDay: 50 }),
  )
  const payment = { to: A, amount: '2', idempotencyKey: 'order 1' }
  expect(await reins.check(payment)).toMatchObject({ decision: 'allow' })
  const { requestId, hash } = await reins.pay(payment)
  expect(await reins.pay(payment)).toMatchObject({ requestId, hash })
  expect((await reins.budget()).budgets[0].windows[0].used).toBe('2')
  expect((await reins.spendable()).spendable).toMatchObject([{ total: '48', perPayment: '5' }])
  expect((await reins.balance({ asset: 'USDC' })).balances[0].amount).toBe('9998')

  const large = await reins.pay({ to: A, amount: 6, waitSeconds: 0 })
  expect((await reins.status(large.requestId)).status).toBe('pending')
  expect((await reins.cancel(large.requestId)).status).toBe('refused')
  expect(await reasonOf(connect({ home: bridge.home, token: 'x'.repeat(43) }))).toBe(
    'NOT_CONNECTED',
  )

  const seller = await startPaidServer(rig.chain)
  onTestFinished(seller.stop)
  const env = { ...process.env, REINS_HOME: bridge.home, REINS_TOKEN: paired.token }
  const args = ['--import', 'tsx', 'examples/buy.mjs', seller.url]
  const { stdout } = await promisify(execFile)(process.execPath, args, {
    env: { ...env, TSX_TSCONFIG_PATH: 'test/fixtures/examples.tsconfig.json' },
  })
  expect(stdout).toMatch(/^{"method":"GET","body":""}\nPaid in 0x[0-9a-f]{64}\n$/)
  expect(await rig.chain.balanceOf(MERCHANT)).toBe(usdc(0.01))

  const wanted = { url: seller.url, body: 'hello', idempotencyKey: 'echo' }
  expect(await reasonOf(reins.fetch(wanted))).toBe('PRIVATE_ADDRESS')
  const { id: siteId } = rig.view.sites.find(({ origin }) => origin === 'bridge:Assistant')
  await rig.owner(
    'site.setPrivateHosts',
    { siteId, privateHosts: [new URL(seller.url).origin] },
    proof,
  )
  const bought = await reins.fetch(wanted)
  expect(bought).toMatchObject({
    status: 'paid',
    response: { body: '{"method":"POST","body":"hello"}' },
  })
  expect((await reins.resume(bought.requestId)).status).toBe('paid')
  expect(await reasonOf(reins.resume(requestId))).toBe('INVALID_PARAMS')
  expect(await rig.chain.balanceOf(MERCHANT)).toBe(usdc(0.02))
}, 60_000)

test('the JSON-RPC endpoint serves viem, batches and notifications, and a timed-out call pays once', async () => {
  const { rig, bridge, paired, reins, transfer } = await start(policy({ maxAmountPerTx: 5 }))
  const server = await serveRpc({ connection: paired, home: bridge.home, port: 0, token: 'secret' })
  onTestFinished(server.close)
  const headers = { authorization: 'Bearer secret' }
  const post = (body, init) =>
    fetch(server.url, { method: 'POST', headers, body: JSON.stringify(body), ...init })
  const call = (id, method, params) => ({ jsonrpc: '2.0', id, method, params })

  const transport = http(server.url, { fetchOptions: { headers }, batch: true })
  await clientOf(reins.address, transport).writeContract(transfer(A, 1))
  await clientOf(reins.account, transport).writeContract(transfer(A, 2))
  await expect.poll(() => rig.chain.balanceOf(A)).toBe(usdc(3))

  const batch = [call(0, 'eth_chainId'), call(undefined, 'eth_chainId'), call('b', 'nothing'), 7]
  expect(await (await post(batch)).json()).toMatchObject([
    { jsonrpc: '2.0', id: 0, result: '0x7a69' },
    { id: 'b', error: { code: -32601, data: { reason: 'UNSUPPORTED_METHOD' } } },
    { id: null, error: { code: -32600 } },
  ])
  expect((await post(call(undefined, 'eth_chainId'))).status).toBe(204)
  expect(await (await post([])).json()).toMatchObject({ id: null, error: { code: -32600 } })
  expect(await (await post(0, { body: '{' })).json()).toMatchObject({ error: { code: -32700 } })
  expect((await post(batch, { headers: {} })).status).toBe(401)
  const fromPage = { headers: { ...headers, origin: 'https://page.example' } }
  expect((await post(batch, fromPage)).status).toBe(403)

  const large = call(1, 'eth_sendTransaction', [paired.tokenCall('transfer', B, usdc(6))])
  const impatient = new AbortController()
  const first = refusal(post(large, { signal: impatient.signal }))
  await rig.reviews()
  impatient.abort()
  await first
  await rig.approveNext()
  await expect.poll(() => rig.chain.balanceOf(B)).toBe(usdc(6))
  const { result } = await (await post({ ...large, id: 2 })).json()
  expect((await rig.chain.client.getTransaction({ hash: result })).nonce).toBe(2)
  expect(await rig.chain.balanceOf(B)).toBe(usdc(6))
})
