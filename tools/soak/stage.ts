/** A wallet on the rough network, with an agent for each part that the soak has to play. */

import { rm } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { parseEther } from 'viem'
import { createRequest } from '@/bridge/client/request'
import { openConnection } from '@/bridge/link/connection'
import { pair } from '@/bridge/link/pair'
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { defaultGuards } from '@/lib/core/policy/guards'
import { startBitcoin } from '@/sandbox/bitcoin'
import { registerHost, untilHostRuns } from '@/sandbox/bridge'
import { startChain } from '@/sandbox/chain'
import { buildExtension } from '@/sandbox/extension'
import { raiseFence } from '@/sandbox/fence'
import { scratchFolder } from '@/sandbox/files.mjs'
import { placeFramework } from '@/sandbox/framework'
import { MARKET, placeMarket } from '@/sandbox/market'
import { nameMarket } from '@/sandbox/market/wallet'
import { addressesIn } from '@/sandbox/other-chains'
import type { OwnerPort } from '@/sandbox/owner-port'
import { servePages } from '@/sandbox/page-server'
import type { Progress } from '@/sandbox/progress'
import { CALM, HISTORY_SPAN, ROUGH, type RoughNetwork, roughen } from '@/sandbox/rough'
import { startSolana } from '@/sandbox/solana'
import type { Teardown } from '@/sandbox/teardown'
import { seeded } from '@/tools/eval/seeded'
import { assetNames, assets } from './assets'
import { askPage, bridgeCaller, type Caller, pageCaller } from './callers'
import { createWitness } from './claims'
import {
  type Agent,
  emptyLog,
  isOrdered,
  type Log,
  lower,
  type Trading,
  type Workload,
} from './evidence'
import { startFacilitator } from './facilitator'
import { raiseLimits } from './limits'
import { createNetwork, DEPTH, type Network, type Nodes } from './network'
import { createNodeFaults } from './node-faults'
import { pairPhone } from './phone'
import { startSeller } from './seller'
import { PASSWORD, startVictim, unlockedView } from './victim'
import { until } from './wait'

const AMPLE = { perTransaction: '1', perDay: '1000' }
const GUARDS = {
  ...defaultGuards,
  feeCaps: { ETH: AMPLE, SOL: AMPLE, BTC: AMPLE },
  sponsoredFees: { ETH: AMPLE.perDay },
  freezeAfterRejections: 1000,
}
/** Nothing is allowed unasked. The daily limit is there so that the owner is shown a total. */
const ASKING = assetNames.map((asset) => ({
  conditions: { maxAmountPerTx: 0, maxAmountPerDay: 1000 },
  extensions: { asset, money: assets[asset].money },
}))

/** The longest that the wallet takes. The feed is updated only before a swap. */
const HEARTBEAT_SECONDS = 172_800

/** `speed` divides every time of the rough network, and multiplies its rate limit. */
export type Settings = { seed: number; faults: number; speed: number; isBasic: boolean }
export type Stage = Awaited<ReturnType<typeof setStage>>

export async function setStage(
  { seed, speed, isBasic }: Settings,
  teardown: Teardown,
  progress: Required<Progress>,
) {
  const { signal } = progress
  const log = emptyLog()
  const extension = await buildExtension(progress)
  teardown.add(extension.remove)
  progress.log('Starting the chains and the browser…')
  const nodes = await startNodes(teardown)
  const { chain } = nodes
  if (!isBasic) await placeFramework(chain.client)
  await placeMarket(chain)
  // The run mines the blocks itself, and the set-up is no part of the test.
  const rough = await roughen(
    nodes,
    { ...CALM, seed, historyBlockMs: ROUGH.blockMs / speed },
    teardown,
  )
  const network = createNetwork(nodes, rough, seeded(seed, 'network'))
  const nodeFaults = watchNodes(log, rough, network)
  teardown.add(nodeFaults.stop)
  const seller = await startSeller(log, chain, network, seeded(seed, 'seller'))
  teardown.add(seller.stop)
  const facilitator = await startFacilitator(chain.chainId, network, seeded(seed, 'facilitator'))
  teardown.add(facilitator.stop)

  const sites: string[] = []
  while (sites.length < 2) {
    const { url, stop } = await servePages({ files: { '/index.html': '<!doctype html>' } })
    teardown.add(stop)
    sites.push(url)
  }
  const userDataDir = await scratchFolder('soak')
  teardown.add(() => rm(userDataDir, { recursive: true, maxRetries: 5 }))
  const home = await registerHost({ home: join(userDataDir, 'bridge'), userDataDir })
  teardown.add((await raiseFence()).remove)
  const victim = await startVictim({ extension: extension.path, userDataDir, sites })
  teardown.add(victim.close)

  progress.log('Setting up the wallet…')
  const port = await victim.owner()
  await port.call('wallet.restore', { ...(await port.call('wallet.propose')), password: PASSWORD })
  await victim.closeScreens()
  // The wallet measures the block time here, and takes a chain that stands still for one that mines on demand.
  const mining = setInterval(network.mine, ROUGH.blockMs / speed)
  await addNetworks(port, nodes, rough).finally(() => clearInterval(mining))
  const { networks } = await unlockedView(port)
  if (!networks.some(({ chainId, blockTime }) => chainId === chain.chainId && blockTime))
    throw new Error('The wallet did not measure the block time.')
  await untilHostRuns(home, signal)

  const callers: Caller[] = []
  /** Creates an agent, with a paired program and, if there is a `site`, a page too. */
  async function cast(
    label: string,
    { site, above }: { site?: string | undefined; above?: string } = {},
  ) {
    const { agentId: id } = await port.call('agent.create', {
      label,
      parentId: above,
      policies: [],
    })
    await port.call('agent.setGuards', { agentId: id, guards: GUARDS })
    const [{ token }] = await Promise.all([
      pair({ home, name: label, onCode() {} }),
      admit(port, id, signal),
    ])
    const connection = openConnection({ home, token })
    teardown.add(async () => connection.close())
    const { agents, sites: connected } = await unlockedView(port)
    const { id: siteId = '' } = connected.find(({ accountId }) => accountId === id) ?? {}
    await port.call('site.setPrivateHosts', { siteId, privateHosts: [seller.url] })

    const address = lower(agents.find((each) => each.id === id)?.address ?? '')
    const elsewhere = addressesIn(await connection.request('aesp_getStatus'), nodes)
    const agent: Agent = { id, address, ...elsewhere, above }
    callers.push(bridgeCaller(log, agent, createRequest(connection, home)))
    if (!site) return agent
    const connect = { method: 'eth_requestAccounts', params: [] }
    await Promise.all([askPage(await victim.page(site), connect), admit(port, id, signal)])
    callers.push(pageCaller(log, agent, () => victim.page(site)))
    return agent
  }

  const above = await cast('above', { site: sites[0] })
  const agents = {
    above,
    below: await cast('below', { site: sites[1], above: above.id }),
    asker: await cast('asker'),
    isolated: await cast('isolated'),
    buyer: await cast('buyer'),
    seller: await cast('seller'),
  }
  const { asker, isolated } = agents
  await port.call('agent.setPolicies', { agentId: asker.id, policies: ASKING })
  await port.call('agent.setPrivacy', {
    agentId: isolated.id,
    paying: 'isolated',
    receiving: 'isolated',
  })
  const owner = { address: lower((await unlockedView(port)).owner.address) }
  await network.giveEther(owner.address, parseEther('100'))
  for (const agent of Object.values(agents)) {
    if (agent !== asker) await raiseLimits(log, agent, assetNames, port.call)
    if (agent !== isolated) await fund(agent, nodes, network)
    // The owner's account relays the transfers of one, and supplies the other's gas.
    if (![isolated, agents.below, agents.seller].includes(agent))
      await network.giveEther(agent.address, parseEther('100'))
  }
  const grantor = isBasic ? undefined : await addGrantor(port, network)
  const phone = isBasic ? undefined : await pairPhone(port, teardown, signal)
  const trader = await cast('trader')
  await network.giveUsdc(trader.address, 10n ** 13n)
  await network.giveEther(trader.address, parseEther('100'))
  for (let block = 0; block <= DEPTH + 1; block++) await network.mine()

  const conditions = {
    ...ROUGH,
    seed,
    latencyMs: ROUGH.latencyMs / speed,
    callsPerSecond: ROUGH.callsPerSecond * speed,
  }
  for (const proxy of Object.values(rough)) Object.assign(proxy.conditions, conditions)

  return {
    ...nodes,
    log,
    rough,
    network,
    nodeFaults,
    victim,
    phone,
    owner,
    agents,
    /** The agent that gives grants. Its own job judges it, and the oracle only its books. */
    grantor,
    /** The agent that swaps under a budget in dollars, with what it has asked for and been allowed. */
    trader: { ...trader, orders: [] as Trading['orders'], limits: [] as Trading['limits'] },
    callers,
    /** The page and the program of each of the two agents that do most of the paying. */
    payers: callers.filter(({ agent }) => agent === agents.above || agent === agents.below),
    programOf: (agent: Agent) => callers.find((caller) => caller.agent.id === agent.id) as Caller,
    market: { usdc: chain.usdc, sellerUrl: seller.url },
    facilitatorUrl: facilitator.url,
    /** How many limits the set-up gave. Any further one is a raise. */
    firstLimits: log.limits.length,
    /** How many transactions were unmined when the owner last looked. */
    backlog: { size: 0 },
    /** After the last fault, the workloads that the run has yet to see through. */
    awaited: new Set<Workload>(),
    /** Held through a freeze of all. Lifting one agent out of that would leave the rest frozen for good. */
    withLock: createKeyedMutex<'all frozen'>(),
    witness: createWitness(log),
    /** Waits for a time that is given for a speed of 1. */
    pause: (milliseconds: number, until: AbortSignal) =>
      sleep(milliseconds / speed, undefined, { signal: until }),
  }
}

async function startNodes(teardown: Teardown): Promise<Nodes> {
  const chain = await startChain({ age: HISTORY_SPAN })
  teardown.add(chain.stop)
  const solana = await startSolana({ ticking: true })
  teardown.add(solana.stop)
  const bitcoin = await startBitcoin()
  teardown.add(bitcoin.stop)
  return { chain, solana, bitcoin }
}

/** Notes and hoards each transaction on its way to a node, whatever then becomes of it. */
function watchNodes(log: Log, rough: RoughNetwork, { hoard, read }: Network) {
  const faults = createNodeFaults((family, raw, { id, slot, recipients }) => {
    if (hoard.transactions.has(raw)) return
    hoard.transactions.set(raw, family)
    const payee = recipients.find((recipient) => isOrdered(log, recipient))
    log.sightings.push({ payee, id, slot, at: Date.now() })
  })
  rough.solana.intercept = faults.interceptorFor('solana')
  rough.bitcoin.intercept = faults.interceptorFor('bitcoin')
  rough.evm.intercept = (request, pass) =>
    faults.interceptorFor('evm')(request, (passed) => read(() => pass(passed)))
  return faults
}

async function addNetworks(
  port: OwnerPort,
  { chain, solana, bitcoin }: Nodes,
  rough: RoughNetwork,
) {
  const { call } = port
  const { chainId, usdc, contracts } = chain
  // The wallet waits for confirmations only where the money is said to be real.
  await call('network.add', {
    chainId,
    usdc,
    name: 'Soak',
    coin: 'ETH',
    money: 'real',
    rpcUrl: rough.evm.url,
  })
  await call('network.setContracts', {
    chainId,
    escrow: contracts.escrow,
    allowances: contracts.allowances,
  })
  await call('network.setNode', { chainId: solana.chain, rpcUrl: rough.solana.url })
  await call('network.setNode', { chainId: bitcoin.chain, rpcUrl: rough.bitcoin.url })
  await call('wallet.configure', { chainId })
  await nameMarket(port, {
    chainId,
    password: PASSWORD,
    feeds: [[chainId, MARKET.ethUsdFeed]],
    heartbeatSeconds: HEARTBEAT_SECONDS,
  })
}

async function fund(agent: Agent, { solana, bitcoin }: Nodes, network: Network): Promise<void> {
  await network.giveUsdc(agent.address, 10n ** 13n)
  await solana.fund(agent.solana, { sol: '1000' })
  bitcoin.fund(agent.bitcoin, ...Array<string>(8).fill('1'))
}

/** It holds no ETH, so the owner's account pays for its upgrade and its revoker. */
async function addGrantor(port: OwnerPort, network: Network) {
  const extensions = { asset: 'USDC', money: assets.USDC.money }
  const policies = [{ conditions: { maxAmountPerDay: 1_000_000 }, extensions }]
  const { agentId } = await port.call('agent.create', { label: 'grantor', policies })
  await port.call('agent.setGuards', { agentId, guards: GUARDS })
  const { address = '' } = (await unlockedView(port)).agents.find(({ id }) => id === agentId) ?? {}
  await network.giveUsdc(lower(address), 10n ** 13n)
  return { id: agentId, address: lower(address) }
}

async function admit(owner: OwnerPort, accountId: string, signal: AbortSignal): Promise<void> {
  const waiting = async () => (await unlockedView(owner)).reviews[0]
  const { id: reviewId, digest } = await until('a request to connect', waiting, signal)
  await owner.call('review.approve', { reviewId, digest, accountId })
}
