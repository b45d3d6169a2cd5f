/** Payments that someone else submits: a facilitator, or a seller by x402. */
import { rm } from 'node:fs/promises'
import { decodePaymentSignatureHeader, encodePaymentRequiredHeader } from '@x402/core/http'
import type { FetchResult } from '@/bridge/fetch'
import { scratchFolder } from '@/sandbox/files.mjs'
import { startServer } from '@/sandbox/port'
import { ofReceipt } from '@/tools/soak/claims'
import { lower } from '@/tools/soak/evidence'
import type { Authorization } from '@/tools/soak/orders'
import { addAgent, ask, payee, place, programOf, unlockedView, usdc } from '../cast'
import { flow } from '../flow'
import type { World } from '../world'
import { BLOCK_TIME } from '../world/evm'
import { json } from '../world/http'
import { type Service, urlOf } from '../world/network'
import { payOnce } from './payments'

const PRICE = usdc(5)

function authorizationIn({ payload }: { payload: Record<string, unknown> }): Authorization {
  return { message: payload.authorization, signature: payload.signature } as Authorization
}

/** Neither the agent nor the owner holds ETH. */
export const facilitator = flow({
  serve({ network, chain, evm, hoard }) {
    const signedIn = (body: string) => authorizationIn(JSON.parse(body).paymentPayload)
    const kinds = [{ x402Version: 2, scheme: 'exact', network: `eip155:${chain.chainId}` }]
    network.add({
      name: 'facilitator',
      stepOf: ({ path }) => ({ kind: path === '/settle' ? 'send' : 'read', what: path.slice(1) }),
      see({ body }) {
        if (body) hoard.authorizations.set(signedIn(body).signature, signedIn(body))
      },
      answer: async ({ body }) =>
        json(body ? { success: true, transaction: await evm.cash(signedIn(body)) } : { kinds }),
    })
  },
  async prepare(world) {
    const { owner, chain, clock, evm } = world
    await owner.call('network.setFacilitator', {
      chainId: chain.chainId,
      url: urlOf('facilitator'),
    })
    const agent = await addAgent(world, { hasEther: false })
    await clock.hold(evm.read('anvil_setBalance', (await unlockedView(world)).owner.address, '0x0'))
    return agent
  },
  play: payOnce,
})

function createSeller({ chain, evm, log, hoard }: World): Service<Authorization | undefined> {
  const terms = {
    ...{ scheme: 'exact', network: `eip155:${chain.chainId}` as const, asset: chain.usdc },
    ...{ amount: `${PRICE}`, payTo: payee(1), maxTimeoutSeconds: 300 },
    extra: { name: 'USD Coin', version: '2' },
  }
  const demand = { x402Version: 2, resource: { url: urlOf('seller') }, accepts: [terms] }
  return {
    name: 'seller',
    stepOf: (signed) =>
      signed ? { kind: 'send', what: 'payment' } : { kind: 'read', what: 'price' },
    see(signed) {
      if (!signed) return
      const { to, nonce } = signed.message
      hoard.authorizations.set(signed.signature, signed)
      log.sightings.push({ payee: lower(to), id: nonce, slot: nonce, at: Date.now() })
    },
    async answer(signed) {
      const headers = { 'payment-required': encodePaymentRequiredHeader(demand) }
      if (!signed) return { ...json({}, 402), headers }
      await evm.cash(signed)
      return { ...json('The goods'), takes: BLOCK_TIME }
    },
  }
}

/** The bridge has its own HTTP client, so this seller is on a real socket. Its port is one for all runs. */
let current: { world: World; seller: ReturnType<typeof createSeller> } | undefined
let sellerUrl = ''

async function startSeller(): Promise<void> {
  const { server, url } = await startServer(async ({ headers }, response) => {
    const payment = headers['payment-signature']
    const signed = payment ? authorizationIn(decodePaymentSignatureHeader(`${payment}`)) : undefined
    const answer = await current?.world.clock.waiting(
      current.world.network.call(current.seller, signed),
    )
    if (answer) response.writeHead(answer.status, answer.headers).end(answer.body)
    else response.destroy()
  })
  server.unref()
  sellerUrl = url
}

export const x402 = flow({
  deploy: startSeller,
  async prepare(world) {
    const agent = await addAgent(world)
    const [{ id: siteId = '' } = {}] = (await unlockedView(world)).sites
    await world.owner.call('site.setPrivateHosts', { siteId, privateHosts: [sellerUrl] })
    return agent
  },
  async play(world, agent) {
    current = { world, seller: createSeller(world) }
    const home = await world.clock.hold(scratchFolder('crash'))
    world.atEnd(() => rm(home, { recursive: true, maxRetries: 5 }))
    const caller = programOf(world, agent, home)
    const { payee: to } = place(world, agent, { payee: payee(1), amount: PRICE })
    await world.until('the goods', async () => {
      const asked = { url: sellerUrl, idempotencyKey: to }
      const { status, message } = (await ask(caller, 'reins_fetch', asked, to)) as FetchResult
      world.witness('caller', status, ofReceipt(to, status))
      if (status === 'paid') return true
      throw new Error(`${status}: ${message}`)
    })
  },
})
