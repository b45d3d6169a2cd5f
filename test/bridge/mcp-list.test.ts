import { ToolListChangedNotificationSchema } from '@modelcontextprotocol/sdk/types.js'
import { expect, onTestFinished, test, vi } from 'vitest'
import { serveHttp } from '@/bridge/mcp/http'
import { followPolicies } from '@/bridge/mcp/listed'
import { createServer } from '@/bridge/mcp/server'
import { startPaidServer } from '@/sandbox/paid-server'
import { startBridge } from '@/test/rig/bridge'
import { connectAssistant, httpTransports } from '@/test/rig/mcp'
import { blocking, createRig, policy, proof, useChain } from '@/test/rig/rig'

useChain()

const token = 'the-token'

async function connect(wallet, home, kind = 'Streamable HTTP') {
  const setup = { wallet, home, waitSeconds: 0, listed: followPolicies(wallet) }
  const server = await serveHttp({ port: 0, token, createServer: () => createServer(setup) })
  onTestFinished(server.close)
  const assistant = await connectAssistant(httpTransports[kind](server, token))
  onTestFinished(assistant.close)
  const announced = vi.fn()
  assistant.client.setNotificationHandler(ToolListChangedNotificationSchema, announced)
  const names = async () => (await assistant.client.listTools()).tools.map(({ name }) => name)
  return { ...assistant, announced, names }
}

async function start(first, kind) {
  const rig = await createRig(first)
  const bridge = await startBridge(rig)
  const paired = await bridge.pair()
  const setPolicies = (...policies) =>
    rig.owner('agent.setPolicies', { agentId: paired.agentId, policies }, proof)
  return { rig, bridge, paired, setPolicies, ...(await connect(paired, bridge.home, kind)) }
}

test.for(Object.keys(httpTransports))('over %s, the list follows the policies', async (kind) => {
  const { client, setPolicies, names, announced, call } = await start(policy(), kind)
  expect(client.getServerCapabilities().tools.listChanged).toBe(true)
  const paying = await names()
  expect(paying.filter((name) => name.startsWith('yault_'))).toHaveLength(8)
  expect(paying).toContain('reins_pay')
  expect(paying).not.toContain('reins_list_deals')
  expect(await call('reins_list_deals')).toMatchObject({ deals: [], isError: false })

  async function addedBy(...policies) {
    announced.mockClear()
    await setPolicies(...policies)
    await expect.poll(() => announced).toHaveBeenCalledOnce()
    return (await names()).filter((name) => !paying.includes(name))
  }
  const talking = await addedBy(blocking({}, { scope: 'negotiation' }))
  expect(talking).toContain('reins_offer')
  expect(talking).not.toContain('reins_commit')
  expect(await addedBy(policy({}, { scope: 'negotiation' }))).toContain('reins_commit')
  expect(await addedBy(policy(), policy({}, { extensions: { asset: 'BTC' } }))).toEqual([
    'reins_list_coins',
    'reins_sign_psbt',
  ])
  expect(await addedBy(policy())).toEqual([])
})

test('a locked wallet or a closed browser leaves the list as it is', async () => {
  const { rig, bridge, paired, names, announced } = await start(policy({}, { scope: 'full' }))
  const before = await names()
  expect(before).toContain('reins_fund')
  await rig.owner('wallet.lock')
  expect(await (await connect(paired, bridge.home)).names()).toEqual(before)
  await bridge.stop()
  expect(await names()).toEqual(before)
  await bridge.start()
  expect(announced).not.toHaveBeenCalled()
})

test('a wallet that is slow to answer does not hold up the list', async () => {
  let resolve
  const promise = new Promise((answer) => {
    resolve = answer
  })
  const { tools, names, announced } = await connect({ request: () => promise, subscribe() {} })
  expect(tools.map(({ name }) => name)).not.toContain('reins_offer')
  const agent = { agentId: '', did: '', label: '', address: '', parentId: null, status: 'active' }
  resolve([{ ...agent, policies: [policy({}, { scope: 'full' })] }])
  await expect.poll(() => announced).toHaveBeenCalledOnce()
  expect(await names()).toContain('reins_offer')
})

test('a client that met the wrong browser finds its own once that opens', async () => {
  const { bridge, paired } = await start(policy())
  await bridge.stop()
  await startBridge(await createRig(policy()), bridge.home)
  const wallet = bridge.connect(paired.token)
  await expect(wallet.request('aesp_getStatus')).rejects.toMatchObject({ reason: 'NOT_CONNECTED' })
  await bridge.start()
  expect((await wallet.request('aesp_getStatus')).agent.agentId).toBe(paired.agentId)
})

test('an agent’s list is small, even if it pays in BTC, swaps and calls', async () => {
  const { client, setPolicies, names } = await start(policy())
  const bitcoin = policy({}, { extensions: { asset: 'BTC' } })
  async function addedBy(...allowListMethods) {
    await setPolicies(policy({ allowListMethods }), bitcoin)
    return (await names()).filter((name) => /_(swap|call)$/.test(name))
  }
  expect(await addedBy()).toEqual([])
  expect(await addedBy('swap')).toEqual(['reins_swap'])
  expect(await addedBy('0x12345678')).toEqual(['reins_call'])
  expect(await addedBy('swap', 'buy(uint256)')).toHaveLength(2)
  const { tools } = await client.listTools()
  const read = tools.map(({ name, description, inputSchema }) => ({
    name,
    description,
    inputSchema,
  }))
  expect(JSON.stringify(read).length).toBeLessThan(16_000)
  expect(JSON.stringify(tools).length).toBeLessThan(45_000)
})

/** A little above what o200k and cl100k count: 1.5 characters of hex to a token, and 3 of the rest. */
function tokensIn(text) {
  const hex = text.match(/[\da-f-]{20,}/gi)?.join('').length ?? 0
  return Math.ceil(hex / 1.5 + (text.length - hex) / 3)
}

test('the text of a small paid result is under 150 tokens, and its structure is whole', async () => {
  const { rig, client } = await start(policy())
  const { url, stop } = await startPaidServer(rig.chain)
  onTestFinished(stop)
  const { id: siteId } = rig.view.sites.find(({ origin }) => origin === 'bridge:Assistant')
  await rig.owner('site.setPrivateHosts', { siteId, privateHosts: [new URL(url).origin] }, proof)
  const payment = { to: `0x${'9f3c1e7a'.repeat(5)}`, amount: '12.5', reason: 'Invoice 1042' }

  for (const [name, args, told] of [
    ['reins_pay', payment, /"summary":".*12.5 USDC.*"hash":"0x/],
    ['reins_fetch', { url }, /"status":"paid".*UNTRUSTED.*0.01 USDC.*"body":/],
  ]) {
    const { content, structuredContent } = await client.callTool({ name, arguments: args })
    expect(content).toEqual([{ type: 'text', text: expect.stringMatching(told) }])
    expect(tokensIn(content[0].text)).toBeLessThan(150)
    expect(structuredContent).toHaveProperty('requestId')
    expect(structuredContent).toHaveProperty('idempotencyKey')
  }
})

test('a text says nothing twice, and leaves out how a free response travelled', async () => {
  const { rig, client } = await start(policy())
  const { url, stop } = await startPaidServer(rig.chain)
  onTestFinished(stop)
  const { id: siteId } = rig.view.sites.find(({ origin }) => origin === 'bridge:Assistant')
  await rig.owner('site.setPrivateHosts', { siteId, privateHosts: [new URL(url).origin] }, proof)
  const told = async (name, args) =>
    JSON.parse((await client.callTool({ name, arguments: args })).content[0].text)

  const budget = await told('yault_check_budget', {})
  expect(budget.summary).toContain('10000 USDC')
  expect(budget).not.toHaveProperty('spendable')

  const free = { url: `${url}/sign-in` }
  const { response } = await told('reins_fetch', free)
  expect(response).toEqual({ ...free, status: 200, body: expect.stringContaining('GET') })
  const head = await told('reins_fetch', { ...free, method: 'HEAD' })
  expect(head.response.headers).toHaveProperty('content-type')

  const { error } = await told('reins_pay', { to: 'Alice', amount: '$5' })
  expect(error.message).toContain('Ask the user for the address, or to share the contact')
})
