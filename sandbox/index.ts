import { randomBytes } from 'node:crypto'
import { rm } from 'node:fs/promises'
import type { BrowserContext, Page } from 'playwright-core'
import { type Address, toHex } from 'viem'
import { requestFromPage, serveAgentPage } from './agent-page'
import { type McpServer, mcpServer, pairClient, registerHost, untilHostRuns } from './bridge'
import { type Browser, launchBrowser } from './browser'
import { type Chain, type SandboxContracts, startChain } from './chain'
import { buildExtension } from './extension'
import { scratchFolder } from './files.mjs'
import { startPaidServer } from './paid-server'
import { SAMPLE_POLICY, withSandboxDefaults } from './policies'
import { openProfile, type Profile, type ProfileRecord } from './profile'
import type { Progress } from './progress'
import { approveConnection, reopenWallet, setUpWallet } from './screens'
import { type Teardown, withTeardown } from './teardown'

export type SandboxOptions = Progress & {
  headless?: boolean
  /** In import form, in place of the sample policy. A kept wallet keeps its own. */
  policies?: readonly unknown[]
  /** A folder that keeps the wallet and the chain between runs. */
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
  contracts: SandboxContracts
  owner: Address
  agent: { id: string; address: Address }
  /** Starts a stdio MCP server that is paired as `agent`. */
  mcp: McpServer
  /** An x402 resource that costs 0.01 USDC and echoes the request. */
  paidUrl: string
}

export type Sandbox = {
  info: ReadyInfo
  context: BrowserContext
  /** The agent's page, connected as agent 0. */
  page: Page
  chain: Chain
  /** Resolves with whichever of the two goes first. `stop` is still due. */
  ended: Promise<'browser' | 'chain'>
  stop(): Promise<void>
}

/** `signal` abandons the start. If this rejects, nothing is left running. */
export function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const { headless = false, log, signal } = options
  return withTeardown(async (teardown) => {
    const policies = withSandboxDefaults(options.policies ?? [SAMPLE_POLICY])
    const profile = await takeProfile(options.profile, teardown)
    const { record, userDataDir, stateFile, save } = profile

    log?.('Starting the chain…')
    const building = buildExtension({ log, signal })
    const starting = startChain({
      port: record?.ports.rpc,
      stateFile: options.profile ? stateFile : undefined,
    })
    // If one fails, the other must still be undone.
    await Promise.allSettled([
      building.then(({ remove }) => teardown.add(remove)),
      starting.then(({ stop }) => teardown.add(stop)),
    ])
    const [extension, chain] = await Promise.all([building, starting])
    const site = await serveAgentPage(chain, record?.ports.page)
    teardown.add(site.stop)
    const paid = await startPaidServer(chain, { port: record?.ports.paid })
    teardown.add(paid.stop)
    const home = await registerHost({ folder: profile.bridgeFolder, userDataDir }, teardown)

    signal?.throwIfAborted()
    log?.('Opening Chromium…')
    const browser = await launchBrowser({
      extension: extension.path,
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

    const wallet = record
      ? await reopen(browser, chain, record.wallet, options)
      : await create(browser, chain, { ...options, policies })
    const ports = { rpc: portOf(chain.rpcUrl), page: portOf(site.url), paid: portOf(paid.url) }
    await save({ ...record, wallet, ports })

    log?.('Pairing the MCP server…')
    await untilHostRuns(home, signal)
    const token = await pairClient(browser, {
      home,
      token: record?.token,
      password: wallet.password,
      chainId: chain.chainId,
      paidUrl: paid.url,
    })
    await save({ wallet, ports, token })

    log?.('Connecting the agent page…')
    const page = await openConnectedPage(browser, site.url, chain.chainId)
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
      contracts: chain.contracts,
      owner: wallet.owner,
      agent: wallet.agent,
      mcp: mcpServer(home, token),
      paidUrl: paid.url,
    }
    const ended = Promise.race([
      browser.closed.then(() => 'browser' as const),
      chain.exited.then(() => 'chain' as const),
    ])
    return { info, context, page, chain, ended, stop: teardown.run }
  })
}

type Wallet = ProfileRecord['wallet']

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
  { policies, recovery, log }: SandboxOptions & { policies: unknown[] },
): Promise<Wallet> {
  log?.('Setting up the wallet…')
  const password = `play-${randomBytes(8).toString('hex')}`
  const { owner, agent } = await setUpWallet(context, extensionId, {
    password,
    recovery,
    network: { ...chain, name: 'Sandbox' },
    policies,
  })
  await chain.fund(agent.address, { usdc: '10000', eth: '10' })
  await chain.fund(owner, { usdc: '1000000', eth: '1000' })
  return { password, owner, agent }
}

async function reopen(
  { context, extensionId }: Browser,
  network: Chain,
  wallet: Wallet,
  { policies, recovery, log }: SandboxOptions,
): Promise<Wallet> {
  if (policies) log?.('The profile keeps its own policies, so those given are not used.')
  if (recovery) log?.('The profile keeps its own wallet, so the phrase given is not used.')
  log?.('Unlocking the wallet…')
  await reopenWallet(context, extensionId, { password: wallet.password, network })
  return wallet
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
