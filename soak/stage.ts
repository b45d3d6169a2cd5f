/** A wallet with two agents, one below the other. Each pays from a page and over the bridge. */
import { rm } from 'node:fs/promises'
import { join } from 'node:path'
import { openConnection } from '@/bridge/link/connection'
import { pair } from '@/bridge/link/pair'
import { seeded } from '@/eval/seeded'
import { defaultGuards } from '@/lib/policy/guards'
import { registerHost, untilHostRuns } from '@/sandbox/bridge'
import { startChain } from '@/sandbox/chain'
import { buildExtension } from '@/sandbox/extension'
import { raiseFence } from '@/sandbox/fence'
import { scratchFolder } from '@/sandbox/files.mjs'
import type { OwnerPort } from '@/sandbox/owner-port'
import { servePages } from '@/sandbox/page-server'
import type { Progress } from '@/sandbox/progress'
import type { Teardown } from '@/sandbox/teardown'
import { askPage, bridgeCaller, type Caller, pageCaller } from './callers'
import { type Agent, emptyLog } from './evidence'
import { createNetwork } from './network'
import { lower, readBroadcast } from './orders'
import { raiseLimit } from './owner'
import { startProxy } from './proxy'
import { PASSWORD, startVictim } from './victim'
import { until } from './wait'

const FUNDS = { usdc: '10000000', eth: '1000' }
const GUARDS = { ...defaultGuards, feeCaps: { ETH: { perTransaction: '1', perDay: '1000' } } }

export type Stage = Awaited<ReturnType<typeof setStage>>

export async function setStage(seed: number, teardown: Teardown, progress: Required<Progress>) {
  const { signal } = progress
  const log = emptyLog()
  const extension = await buildExtension(progress)
  teardown.add(extension.remove)
  progress.log('Starting the chain and the browser…')
  const chain = await startChain()
  teardown.add(chain.stop)
  const network = createNetwork(chain, seeded(seed, 'network'))
  const proxy = await startProxy(network, (raw) => {
    if (network.hoard.transactions.has(raw)) return
    network.hoard.transactions.add(raw)
    log.sightings.push({ ...readBroadcast(raw), at: Date.now() })
  })
  teardown.add(proxy.stop)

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
  const owner = await victim.owner()
  const { chainId, usdc } = chain
  await owner.call('wallet.restore', {
    ...(await owner.call('wallet.propose')),
    password: PASSWORD,
  })
  await victim.closeScreens()
  // The wallet waits for confirmations only where the money is said to be real.
  const node = { name: 'Soak', coin: 'ETH', money: 'real', rpcUrl: proxy.url } as const
  await owner.call('network.add', { ...node, chainId, usdc })
  await owner.call('wallet.configure', { chainId })
  await untilHostRuns(home, signal)

  const agents: Agent[] = []
  const callers: Caller[] = []
  for (const site of sites) {
    const agent = await createAgent(owner, agents[0]?.id)
    agents.push(agent)
    await raiseLimit(log, agent, owner.call)
    await Promise.all([
      askPage(await victim.page(site), { method: 'eth_requestAccounts', params: [] }),
      admit(owner, agent, signal),
    ])
    const [{ token }] = await Promise.all([
      pair({ home, name: `soak-${agents.length}`, onCode() {} }),
      admit(owner, agent, signal),
    ])
    const connection = openConnection({ home, token })
    teardown.add(async () => connection.close())
    callers.push(
      pageCaller(log, agent, () => victim.page(site)),
      bridgeCaller(log, agent, connection),
    )
    await chain.fund(agent.address, FUNDS)
  }
  await network.stopAutomining()
  return { log, chain, network, proxy, victim, agents, callers }
}

async function unlockedView({ view }: OwnerPort) {
  const shown = await view()
  if (shown.status !== 'unlocked') throw new Error(`The wallet is ${shown.status}.`)
  return shown
}

async function createAgent(owner: OwnerPort, above: string | undefined): Promise<Agent> {
  const label = above ? 'Below' : 'Above'
  const { agentId } = await owner.call('agent.create', { label, parentId: above, policies: [] })
  if (!above)
    await owner.call('agent.setGuards', { agentId, guards: GUARDS }, { password: PASSWORD })
  const { address = '' } = (await unlockedView(owner)).agents.find(({ id }) => id === agentId) ?? {}
  return { id: agentId, address: lower(address), above }
}

async function admit(owner: OwnerPort, agent: Agent, signal: AbortSignal): Promise<void> {
  const waiting = async () => (await unlockedView(owner)).reviews[0]
  const { id: reviewId, digest } = await until('a request to connect', waiting, signal)
  await owner.call('review.approve', { reviewId, digest, accountId: agent.id })
}
