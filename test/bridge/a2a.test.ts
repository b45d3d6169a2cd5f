import { createPublicKey } from 'node:crypto'
import { SendMessageRequest, verifyAgentCardSignature } from '@a2a-js/sdk'
import { ClientFactory } from '@a2a-js/sdk/client'
import { expect, onTestFinished, test, vi } from 'vitest'
import { serveA2a } from '@/bridge/a2a/server'
import { verifyAgentCard } from '@/bridge/a2a/verify'
import { startBridge } from '@/test/rig/bridge'
import { createRig, policy, reasonOf, useChain } from '@/test/rig/rig'

useChain()

const CARD = '/.well-known/agent-card.json'
const paramsOf = (card) => card.capabilities.extensions[0].params

async function start() {
  const rig = await createRig(policy({ maxAmountPerTx: 5 }, { scope: 'full' }))
  const { home, pair } = await startBridge(rig)
  const connection = await pair()
  const { url, close } = await serveA2a({ connection, home, port: 0, token: 'peer' })
  onTestFinished(close)
  const card = await (await fetch(url + CARD)).json()
  return { rig, connection, url, card, owners: [rig.wallet.keyring.owner().signingKey] }
}

test('the official SDK fetches a card, verifies it and talks to its endpoint', async () => {
  const { connection, url, card } = await start()
  const { certificate, cardKey } = paramsOf(card)
  expect(certificate).toEqual(await connection.request('aesp_getCertificate'))
  expect(card.skills.map(({ id }) => id)).toEqual(certificate.capabilities)
  expect(cardKey.publicKey).not.toBe(certificate.pubkey)

  // The SDK logs each signature that it passes over.
  onTestFinished(vi.spyOn(console, 'debug').mockImplementation(() => {}).mockRestore)
  const x = Buffer.from(cardKey.publicKey, 'hex').toString('base64url')
  const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x } })
  const verify = verifyAgentCardSignature(async () => key)
  await verify({ ...card, signatures: card.signatures.slice(0, 1) })
  await expect(verify({ ...card, name: 'Other' })).rejects.toThrow('No valid signatures')
  const client = await new ClientFactory().createFromUrl(url)
  expect((await client.getAgentCard(undefined, verify)).name).toBe('Shopper')

  const say = (part, Authorization = 'Bearer peer') =>
    client.sendMessage(
      SendMessageRequest.fromJSON({
        message: { messageId: 'm', role: 'ROLE_USER', parts: [part] },
      }),
      { serviceParameters: { Authorization } },
    )
  const { parts } = await say({ text: 'Who are you?' })
  expect(parts[0].content.value).toContain(`did:aesp:${certificate.agentId}`)
  expect(parts[1].content.value).toEqual({ type: 'identity', certificate })
  expect((await say({ data: { type: 'dance' } })).parts[1].content.value.type).toBe('unsupported')
  await expect(say({ text: 'Hello' }, `Bearer ${connection.token}`)).rejects.toThrow('token')

  const errorOf = async (method, version) => {
    const headers = { authorization: 'Bearer peer', 'a2a-version': version }
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params: { id: 'none' } })
    return (await (await fetch(`${url}/a2a`, { method: 'POST', headers, body })).json()).error.code
  }
  expect(await errorOf('GetTask', '1.0')).toBe(-32001)
  expect(await errorOf('SendStreamingMessage', '1.0')).toBe(-32004)
  expect(await errorOf('GetTask', '0.3')).toBe(-32009)
})

test('a card leads back to the owner, for the agents of one subtree while they may act', async () => {
  const { rig, connection, url, card, owners } = await start()
  const trust = { owners, now: rig.browser.now() }
  expect(verifyAgentCard(card, trust).agentId).toBe(rig.page.agentId)
  expect(() => verifyAgentCard(card, { ...trust, owners: [] })).toThrow('do not trust')
  expect(() => verifyAgentCard({ ...card, securitySchemes: {} }, trust)).toThrow('was changed')
  expect(() => verifyAgentCard(null, trust)).toThrow('not a signed card')

  const child = await connection.request('aesp_createChild', [{ label: 'Courier' }])
  const childCard = await (await fetch(`${url}/agents/${child.agentId}${CARD}`)).json()
  expect(verifyAgentCard(childCard, trust).agentId).toBe(child.agentId)
  expect(childCard.supportedInterfaces[0].url).toBe(`${url}/agents/${child.agentId}/a2a`)
  paramsOf(childCard).certificate = paramsOf(card).certificate
  expect(() => verifyAgentCard(childCard, trust)).toThrow('not the certified agent’s')

  const other = await rig.addAgent('Other', [policy()], 'https://other.example')
  expect((await fetch(`${url}/agents/${other.agentId}${CARD}`)).status).toBe(404)
  expect((await fetch(url + CARD, { headers: { origin: 'https://page.example' } })).status).toBe(
    403,
  )
  const ask = (caller, wanted) => reasonOf(caller.request('aesp_getAgentCard', [wanted]))
  expect(await ask(rig.page, { url })).toBe('UNSUPPORTED_METHOD')
  for (const wanted of [{ url, name: 'Bank' }, { url: 'file:///a' }, { url: 'nonsense' }])
    expect(await ask(connection, wanted)).toBe('INVALID_PARAMS')

  await rig.owner('freeze', { agentId: rig.page.agentId })
  expect((await fetch(url + CARD)).status).toBe(503)
})
