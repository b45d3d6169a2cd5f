import { randomBytes } from 'node:crypto'
import { rm } from 'node:fs/promises'
import type { BrowserContext, Page } from 'playwright-core'
import { type Address, parseEther, toHex } from 'viem'
import { requestFromPage, serveAgentPage } from './agent-page'
import { startBazaar } from './bazaar'
import { type McpServer, mcpServer, pairClient, registerHost, untilHostRuns } from './bridge'
import { type Browser, launchBrowser } from './browser'
import { type Chain, type SandboxContracts, startChain } from './chain'
import { mined } from './client'
import { buildExtension } from './extension'
import { createFacilitator, serveFacilitator } from './facilitator'
import { scratchFolder } from './files.mjs'
import { placeFramework } from './framework'
import { type Market, placeMarket } from './market'
import { startHeartbeat } from './market/heartbeat'
import { type Feeds, nameMarket } from './market/wallet'
import { SAMPLE_NAME, setName } from './names'
import { addressesIn, type ChainInfo, fundOtherChains, startOtherChains } from './other-chains'
import { openOwnerPort } from './owner-port'
import { MERCHANT, startPaidServer } from './paid-server'
import { assertSupported } from './platform'
import { SAMPLE_POLICIES, withSandboxDefaults } from './policies'
import { openProfile, type Profile, type ProfileRecord } from './profile'
import type { Progress } from './progress'
import { type Conditions, HISTORY_SPAN, type RoughNetwork, roughen } from './rough'
import { approveConnection, type Endpoint, nameBazaar, reopenWallet, setUpWallet } from './screens'
import { type Teardown, withTeardown } from './teardown'
import { startTempo } from './tempo'

export type SandboxOptions = Progress & {
  headless?: boolean
  /** The folder of an unpacked build, to load in place of the release build. */
  extension?: string
  /** Puts the wallet on the rough network, with these changes to its usual conditions. */
  rough?: Partial<Conditions>
  /** Runs a local Tempo too. Nothing of it is kept. */
  tempo?: boolean
  /** In import form, in place of the sample policies. A kept wallet keeps its own. */
  policies?: readonly unknown[]
  /** A folder that keeps the wallet and the chains between runs. */
  profile?: string
  /** Restores this wallet instead of creating one. A kept wallet stays as it is. */
  recovery?: { phrase: string; passphrase: string }
}

/** The line that `npm start` prints. It is public interface. */
export type ReadyInfo = {
  ready: true
  cdp: string
  extensionId: string
  popup: string
  password: string
  page: string
  rpc: string
  chainId: number
  usdc: Address
  contracts: SandboxContracts & Market
  owner: Address
  agent: { id: string; address: Address }
  /** Starts a stdio MCP server that is paired as `agent`. */
  mcp: McpServer
  /** An x402 resource that costs 0.01 USDC and echoes the request. */
  paidUrl: string
  /** The official x402 facilitator. The wallet uses it once the owner names it under Networks. */
  facilitatorUrl: string
  /** An x402 Bazaar that lists the paid routes among 25,000 dead ones. A new wallet is set to it. */
  bazaarUrl: string
  solana: ChainInfo & { ws: string; usdc: string; paidUrl: string }
  /** Its `rpc` speaks Esplora's HTTP API. */
  bitcoin: ChainInfo
  tempo?: { chainId: number; rpc: string; usdc: Address; paidUrl: string }
}

export type Sandbox = {
  info: ReadyInfo
  context: BrowserContext
  /** The agent's page, connected as agent 0. */
  page: Page
  chain: Chain
  /** The proxies that the wallet talks to, on the rough network. */
  rough: RoughNetwork | undefined
  /** Resolves with whichever of the two goes first. `stop` is still due. */
  ended: Promise<'browser' | 'chain'>
  stop(): Promise<void>
}

/** `signal` abandons the start. If this rejects, nothing is left running. */
export function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const { headless = false, log, signal } = options
  return withTeardown(async (teardown) => {
    assertSupported(process.platform)
    const policies = withSandboxDefaults(options.policies ?? SAMPLE_POLICIES)
    const profile = await takeProfile(options.profile, teardown)
    const { record, userDataDir, stateFile, save } = profile

    log?.('Starting the chain…')
    const building = options.extension ?? takeReleaseBuild({ log, signal }, teardown)
    const starting = startChain({
      port: record?.ports.rpc,
      stateFile: options.profile ? stateFile : undefined,
      age: options.rough && !record ? HISTORY_SPAN : undefined,
    })
    const startingOthers = startOtherChains(profile, Boolean(options.profile), teardown)
    // If one fails, the others must still be undone.
    await Promise.allSettled([
      building,
      starting.then(({ stop }) => teardown.add(stop)),
      startingOthers,
    ])
    const [extension, chain, others] = await Promise.all([building, starting, startingOthers])
    const { solana, bitcoin } = others
    await Promise.all([setName(chain.client, SAMPLE_NAME, MERCHANT), placeFramework(chain.client)])
    const market = await placeMarket(chain)
    teardown.add(startHeartbeat(chain.client))
    const tempo = options.tempo ? await startTempo() : undefined
    if (tempo) teardown.add(tempo.stop)
    const site = await serveAgentPage(chain, record?.ports.page)
    teardown.add(site.stop)
    const paid = await startPaidServer(chain, { port: record?.ports.paid, solana, tempo })
    teardown.add(paid.stop)
    const bazaar = await startBazaar(paid.url, record?.ports.bazaar)
    teardown.add(bazaar.stop)
    const facilitator = await serveFacilitator(
      await createFacilitator(chain),
      record?.ports.facilitator,
    )
    teardown.add(facilitator.stop)
    const rough = options.rough && (await roughen({ chain, ...others }, options.rough, teardown))
    const home = await registerHost({ home: profile.bridgeFolder, userDataDir })

    signal?.throwIfAborted()
    log?.('Opening Chromium…')
    const browser = await launchBrowser({
      extension,
      userDataDir,
      headless,
      log,
      signal,
    })
    teardown.add(browser.close)
    // What follows waits on the browser, so closing that is what interrupts it.
    const interrupt = () => void browser.close().catch(() => {})
    signal?.throwIfAborted()
    signal?.addEventListener('abort', interrupt)

    const network = { ...chain, rpcUrl: rough?.evm.url ?? chain.rpcUrl }
    const endpoints = [
      { chainId: solana.chain, rpcUrl: rough?.solana.url ?? solana.rpcUrl },
      { chainId: bitcoin.chain, rpcUrl: rough?.bitcoin.url ?? bitcoin.rpcUrl },
      ...(tempo ? [{ chainId: tempo.chainId, rpcUrl: tempo.rpcUrl }] : []),
    ]
    const { wallet, ownerOn } = record
      ? await reopen(browser, network, record.wallet, { ...options, endpoints })
      : await create(browser, network, { ...options, policies, endpoints })
    if (!record)
      await nameBazaar(browser.context, browser.extensionId, {
        url: bazaar.url,
        password: wallet.password,
      })
    const [solanaOwner = '', bitcoinOwner = ''] = ownerOn
    const owner = { solana: solanaOwner, bitcoin: bitcoinOwner }
    const ports = {
      rpc: portOf(chain.rpcUrl),
      page: portOf(site.url),
      paid: portOf(paid.url),
      facilitator: facilitator.port,
      bazaar: bazaar.port,
      solana: portOf(solana.rpcUrl),
      bitcoin: portOf(bitcoin.rpcUrl),
    }
    await save({ ...record, wallet, ports })

    log?.('Pairing the MCP server…')
    await untilHostRuns(home, signal)
    const { password } = wallet
    const { chainId } = chain
    const feeds: Feeds = [
      [chainId, market.ethUsdFeed],
      [solana.chain, market.solUsdFeed],
      [bitcoin.chain, market.btcUsdFeed],
    ]
    const tab = await browser.context.newPage()
    const port = await openOwnerPort(tab, browser.extensionId, password)
    const [token] = await Promise.all([
      pairClient(browser, { home, token: record?.token, password, chainId, paidUrl: paid.url }),
      // Once, so that a kept wallet keeps what its owner has made of them since.
      record?.knowsMarket || nameMarket(port, { chainId, password, feeds }),
    ])
    await tab.close()
    await save({ ...record, wallet, ports, token })

    log?.('Connecting the agent page…')
    const page = await openConnectedPage(browser, site.url, chain.chainId)
    const agent = addressesIn(await requestFromPage(page, 'aesp_getStatus'), others)
    await fundOtherChains(others, { owner, agent }, record?.fundedAs !== agent.solana)
    await tempo?.fund(wallet.agent.address, '10000')
    await tempo?.fund(wallet.owner, '1000000')
    await save({ wallet, ports, token, fundedAs: agent.solana, knowsMarket: true })
    signal?.removeEventListener('abort', interrupt)

    const { context, cdp, extensionId } = browser
    const info: ReadyInfo = {
      ready: true,
      cdp,
      extensionId,
      popup: `chrome-extension://${extensionId}/popup.html`,
      password: wallet.password,
      page: site.url,
      rpc: chain.rpcUrl,
      chainId: chain.chainId,
      usdc: chain.usdc,
      contracts: { ...chain.contracts, ...market },
      owner: wallet.owner,
      agent: wallet.agent,
      mcp: mcpServer(home, token),
      paidUrl: paid.url,
      facilitatorUrl: facilitator.url,
      bazaarUrl: bazaar.url,
      solana: {
        chain: solana.chain,
        rpc: solana.rpcUrl,
        ws: solana.wsUrl,
        usdc: solana.usdc,
        owner: owner.solana,
        agent: agent.solana,
        paidUrl: `${paid.url}/solana`,
      },
      bitcoin: {
        chain: bitcoin.chain,
        rpc: bitcoin.rpcUrl,
        owner: owner.bitcoin,
        agent: agent.bitcoin,
      },
      ...(tempo && {
        tempo: {
          chainId: tempo.chainId,
          rpc: tempo.rpcUrl,
          usdc: tempo.usdc,
          paidUrl: `${paid.url}/tempo`,
        },
      }),
    }
    const ended = Promise.race([
      browser.closed.then(() => 'browser' as const),
      chain.exited.then(() => 'chain' as const),
    ])
    return { info, context, page, chain, rough, ended, stop: teardown.run }
  })
}

type Wallet = ProfileRecord['wallet']
type Opening = SandboxOptions & { endpoints: Endpoint[] }
type Opened = { wallet: Wallet; ownerOn: string[] }

async function takeReleaseBuild(progress: Progress, teardown: Teardown): Promise<string> {
  const { path, remove } = await buildExtension(progress)
  teardown.add(remove)
  return path
}

async function takeProfile(kept: string | undefined, teardown: Teardown): Promise<Profile> {
  const folder = kept ?? (await scratchFolder('profile'))
  if (!kept) teardown.add(() => rm(folder, { recursive: true, maxRetries: 5 }))
  const profile = await openProfile(folder)
  teardown.add(profile.release)
  return profile
}

async function create(
  { context, extensionId }: Browser,
  chain: Chain,
  { policies, recovery, endpoints, log }: Opening & { policies: unknown[] },
): Promise<Opened> {
  log?.('Setting up the wallet…')
  const password = `play-${randomBytes(8).toString('hex')}`
  const { owner, ownerOn, agent } = await setUpWallet(context, extensionId, {
    password,
    recovery,
    network: { ...chain, name: 'Sandbox' },
    policies,
    endpoints,
  })
  // The agent's ETH comes by a transaction, so that its books can say where it came from.
  const gift = await chain.client.sendTransaction({ to: agent.address, value: parseEther('10') })
  await Promise.all([mined(chain.client, gift), chain.fund(agent.address, { usdc: '10000' })])
  await chain.fund(owner, { usdc: '1000000', eth: '1000' })
  return { wallet: { password, owner, agent }, ownerOn }
}

async function reopen(
  { context, extensionId }: Browser,
  network: Chain,
  wallet: Wallet,
  { policies, recovery, endpoints, log }: Opening,
): Promise<Opened> {
  if (policies) log?.('The profile keeps its own policies, so those given are not used.')
  if (recovery) log?.('The profile keeps its own wallet, so the phrase given is not used.')
  log?.('Unlocking the wallet…')
  const { password } = wallet
  return {
    wallet,
    ownerOn: await reopenWallet(context, extensionId, { password, network, endpoints }),
  }
}

async function openConnectedPage({ context, extensionId }: Browser, url: string, chainId: number) {
  const page =
    context.pages().find((tab) => tab.url() === 'about:blank') ?? (await context.newPage())
  await page.goto(url)
  const accounts = await requestFromPage(page, 'eth_accounts')
  if (!Array.isArray(accounts) || accounts.length === 0) {
    await Promise.all([
      requestFromPage(page, 'eth_requestAccounts'),
      approveConnection(context, extensionId),
    ])
  }
  await requestFromPage(page, 'wallet_switchEthereumChain', [{ chainId: toHex(chainId) }])
  await page.bringToFront()
  return page
}

function portOf(url: string): number {
  return Number(new URL(url).port)
}
