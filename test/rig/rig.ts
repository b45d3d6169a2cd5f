import { getAddress } from 'viem'
import { afterAll, beforeAll, expect, onTestFinished, vi } from 'vitest'
import { viewAfter } from '@/lib/api/owner/channel'
import { createCalls } from '@/lib/base/concurrency/calls'
import { fromFailure } from '@/lib/base/errors/wallet-error'
import { identify } from '@/lib/core/sites/site'
import { startChain } from '@/sandbox/chain'
import { createBrowser } from '@/sandbox/in-node/browser'
import { placeMarket } from '@/sandbox/market'
import vectors from '@/test/fixtures/vectors.json'
import { PASSWORD, recovery } from '@/test/wasm/client'
import { startProxy } from './node-proxy'
import { requestsFor } from './requests'

export const proof = { password: PASSWORD }
export const A = '0x1111111111111111111111111111111111111111'
export const B = '0x2222222222222222222222222222222222222222'
export const ORIGIN = 'https://agent.example'

let chain
/** Sealing a vault is slow by design, so a file's tests share one for each owner. */
const sealed = []
const recoveries = [
  recovery,
  ...['taproot-even-y', 'taproot-odd-y'].map((wanted) => {
    const { mnemonic, passphrase } = vectors.wallets.find(({ name }) => name === wanted)
    return { phrase: mnemonic, passphrase }
  }),
]

/**
 * Gives a test file one real chain, which each rig puts back as it found it. With `market`, it has
 * Uniswap and price feeds, at the addresses in `chain.market`.
 */
export function useChain({ market = false } = {}) {
  beforeAll(async () => {
    chain = await startChain()
    if (market) chain.market = await placeMarket(chain)
  })
  afterAll(() => chain.stop())
}

export const policy = (conditions = {}, rest = {}) => ({
  conditions,
  ...rest,
  extensions: { asset: 'USDC', timeZone: 'UTC', ...rest.extensions },
})
export const blocking = (conditions, rest) => policy(conditions, { escalation: 'block', ...rest })

/** The error that a request ends in. */
export const refusal = (request) =>
  request.then(
    (result) => expect.unreachable(`It was answered with ${JSON.stringify(result)}`),
    (error) => error,
  )
export const reasonOf = async (request) => {
  const error = await refusal(request)
  return error.data?.reason ?? error.reason
}

/** A wallet with one funded agent (10,000 USDC, 10 ETH), and a page connected to that agent. */
export async function createRig(...policies) {
  const snapshot = await chain.client.snapshot()
  const { baseFeePerGas } = await chain.client.getBlock({ blockTag: 'pending' })
  onTestFinished(async () => {
    await chain.client.setAutomine(true)
    await chain.client.request({ method: 'anvil_dropAllTransactions' })
    await chain.client.revert({ id: snapshot })
    // A snapshot leaves this out.
    await chain.client.setNextBlockBaseFeePerGas({ baseFeePerGas })
  })
  return openRig([], policies)
}

/** `browsers` holds those of all the wallets in one test. */
async function openRig(browsers, policies) {
  const node = await startProxy(chain.rpcUrl)
  onTestFinished(node.stop)
  const browser = createBrowser()
  const seat = browsers.push(browser) - 1
  const pages = []
  let lastId = 0
  let running
  let screen
  const commands = createCalls()

  const rig = {
    chain,
    node,
    browser,
    view: undefined,
    get wallet() {
      return running.wallet
    },

    /** Starts the service worker anew. Pages send what is unanswered again, as the relay does. */
    async restart() {
      // Its database closes at once, and what fails for that must reach nobody.
      if (running) running.isStopped = true
      const mine = await browser.start()
      if (running) running.isStopped = true
      running = mine
      screen = mine.openScreen((message) => {
        if (mine.isStopped) return
        if ('id' in message) commands.resolve(message.id, message)
        else rig.view = viewAfter(rig.view, message)
      })
      for (const page of pages) page.reconnect()
      await vi.waitFor(() => expect(rig.view).toBeDefined(), 10_000)
    },

    async owner(command, input = {}, withProof = undefined) {
      const reply = commands.open(++lastId)
      screen.receive({ id: lastId, command, input, proof: withProof })
      const { failure, output } = await reply
      if (failure) throw fromFailure(failure)
      return output
    },

    /** The queue as the screens show it, once it holds `count` requests. */
    async reviews(count = 1) {
      const waiting = () => rig.view.reviews.reduce((sum, review) => sum + review.count, 0)
      await vi.waitFor(() => expect(waiting()).toBe(count), { timeout: 10_000, interval: 10 })
      return rig.view.reviews
    },
    approve: ({ id, digest }, extra, withProof) =>
      rig.owner('review.approve', { reviewId: id, digest, ...extra }, withProof),
    async approveNext(extra) {
      const [review] = await rig.reviews()
      await rig.approve(review, extra)
      return review
    },

    open(origin = ORIGIN, top = origin) {
      const calls = createCalls()
      const page = { events: [], line: undefined }
      page.reconnect = () => {
        const mine = running
        page.line = mine.openPage(identify(origin, top), (sent) => {
          if (mine.isStopped) return
          const message = JSON.parse(JSON.stringify(sent))
          if (!('id' in message)) page.events.push(message)
          else if ('error' in message) calls.reject(message.id, message.error)
          else calls.resolve(message.id, message.result)
        })
        for (const request of calls.notes()) page.line.receive({ ...request, retry: true })
      }
      page.send = (body, { id = `request-${++lastId}`, retry = false } = {}) => {
        const reply = calls.open(id, { id, body })
        page.line.receive({ id, body, retry })
        reply.catch(() => {})
        return reply
      }
      page.request = (method, params, options) =>
        page.send(JSON.stringify({ method, params }), options)
      pages.push(page)
      page.reconnect()
      return page
    },

    openScreen: (send) => running.openScreen(send),

    openBridge(send) {
      const mine = running
      return mine.openBridge((parcel) => !mine.isStopped && send(parcel))
    },

    async connect(accountId, origin) {
      const page = rig.open(origin)
      const connecting = page.request('eth_requestAccounts')
      await rig.approveNext({ accountId })
      const address = getAddress((await connecting)[0])
      return Object.assign(page, { address }, requestsFor(page, address, rig))
    },

    async addAgent(label, agentPolicies, origin, extra) {
      const { agentId } = await rig.owner(
        'agent.create',
        { label, policies: agentPolicies, ...extra },
        proof,
      )
      const page = await rig.connect(agentId, origin)
      await chain.fund(page.address, { usdc: '10000', eth: '10' })
      return Object.assign(page, { agentId })
    },

    /** Another owner's rig on the same chain, in a browser of its own. There can be two. */
    addWallet: (...agentPolicies) => openRig(browsers, agentPolicies),

    setGuards: (guards, agentId = rig.page.agentId) =>
      rig.owner(
        'agent.setGuards',
        { agentId, guards: { ...rig.wallet.accounts.agent(agentId).guards, ...guards } },
        proof,
      ),
    activity: () => rig.owner('activity.list', { limit: 200 }),
    statuses: async () => (await rig.activity()).map(({ status }) => status).reverse(),

    /** Moves the wallets' clocks and the chain's together. */
    async travel(seconds) {
      await chain.client.increaseTime({ seconds })
      await chain.client.mine({ blocks: 1 })
      for (const each of browsers) await each.advance(seconds * 1000)
    },
  }

  if (sealed[seat]) for (const slot of browser.vaultSlots) slot.value = sealed[seat]
  await rig.restart()
  if (sealed[seat]) await rig.owner('wallet.unlock', proof)
  else await rig.owner('wallet.restore', { ...recoveries[seat], ...proof })
  sealed[seat] = browser.vaultSlots[0].value
  const { chainId, usdc } = chain
  await rig.owner('network.add', {
    chainId,
    name: 'Local',
    rpcUrl: node.url,
    coin: 'ETH',
    money: 'play',
    usdc,
  })
  const { escrow, allowances } = chain.contracts
  await rig.owner('network.setContracts', { chainId, escrow, allowances }, proof)
  await rig.owner('wallet.configure', { chainId })
  const { timestamp } = await chain.client.getBlock({ blockTag: 'pending' })
  // The wallets of one test agree on the time.
  browser.offset = seat > 0 ? browsers[0].offset : Number(timestamp) * 1000 - Date.now()
  rig.page = await rig.addAgent('Shopper', policies, ORIGIN)
  return rig
}
