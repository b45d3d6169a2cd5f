/** The release build in a browser of its own, with one agent that a page is connected to. */
import { rm } from 'node:fs/promises'
import { join } from 'node:path'
import { openConnection } from '@/bridge/link/connection'
import { requestFromPage } from '@/sandbox/agent-page'
import { pairClient, registerHost, untilHostRuns } from '@/sandbox/bridge'
import { launchBrowser } from '@/sandbox/browser'
import type { Chain } from '@/sandbox/chain'
import { scratchFolder } from '@/sandbox/files.mjs'
import { withSandboxDefaults } from '@/sandbox/policies'
import type { Progress } from '@/sandbox/progress'
import { approveConnection } from '@/sandbox/screens'
import type { Teardown } from '@/sandbox/teardown'
import { attachToServiceWorker } from './devtools'
import { asOwner, type Owner, PROOF } from './owner'

/** Every budget window is kept up, and none is ever reached. */
export const POLICIES = withSandboxDefaults([
  {
    conditions: {
      maxAmountPerTx: 100,
      maxAmountPerDay: 5000,
      maxAmountPerWeek: 20_000,
      maxAmountPerMonth: 50_000,
    },
  },
])

export type Setting = Progress & {
  teardown: Teardown
  chain: Chain
  extension: string
  /** The page that asks for signatures. */
  url: string
  /** `screen.ts`, bundled. */
  screenScript: string
}

export type RunningWallet = Awaited<ReturnType<typeof startWallet>>

export async function startWallet(setting: Setting) {
  const { teardown, chain, url, screenScript, signal } = setting
  const { chainId, rpcUrl, usdc } = chain
  const folder = await scratchFolder('bench')
  teardown.add(() => rm(folder, { recursive: true, maxRetries: 5 }))
  const userDataDir = join(folder, 'browser')
  const home = await registerHost({ home: join(folder, 'bridge'), userDataDir })
  const browser = await launchBrowser({ ...setting, userDataDir, headless: true })
  teardown.add(browser.close)
  const { context, extensionId, cdp } = browser
  const withOwner = <Result>(task: (owner: Owner) => Promise<Result>) =>
    asOwner(browser, screenScript, task)

  const { recovery, agent, network } = await withOwner(async ({ call, view }) => {
    const recovery = await call('wallet.propose', {})
    await call('wallet.restore', { ...recovery, ...PROOF })
    await call('network.add', { chainId, name: 'Local', rpcUrl, coin: 'ETH', money: 'play', usdc })
    await call('wallet.configure', { chainId })
    await call('agent.create', { label: 'Agent 1', policies: POLICIES }, PROOF)
    const { agents, networks } = await view()
    const [agent] = agents
    const network = networks.find((each) => each.chainId === chainId)
    if (!agent || !network) throw new Error('The wallet was not set up.')
    return { recovery, agent, network }
  })

  const page = await context.newPage()
  await page.goto(url)
  await Promise.all([
    requestFromPage(page, 'eth_requestAccounts'),
    approveConnection(context, extensionId),
  ])
  await untilHostRuns(home, signal)
  const token = await pairClient(browser, { home, chainId, ...PROOF })
  const bridge = openConnection({ home, token })
  teardown.add(async () => bridge.close())
  // The dashboard that opens on installing would be sent every change.
  for (const other of context.pages()) if (other !== page) await other.close()

  return {
    browser,
    page,
    bridge,
    home,
    token,
    withOwner,
    recovery,
    agent,
    network,
    payer: { from: agent.address, token: usdc, chainId },
    attach: () => attachToServiceWorker(cdp, extensionId),
  }
}
