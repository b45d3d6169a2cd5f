/** One more owner on a demo's chain: a browser profile, a wallet and a paired agent. */
import { randomBytes } from 'node:crypto'
import { rm } from 'node:fs/promises'
import { join } from 'node:path'
import { pairClient, registerHost, untilHostRuns } from '@/sandbox/bridge'
import { launchBrowser } from '@/sandbox/browser'
import type { Chain } from '@/sandbox/chain'
import { scratchFolder } from '@/sandbox/files.mjs'
import { withSandboxDefaults } from '@/sandbox/policies'
import { setUpWallet } from '@/sandbox/screens'
import type { Teardown } from '@/sandbox/teardown'
import { startDealer } from './dealer'
import { openDashboard } from './owner'
import type { Show } from './scenario'

type Venue = { show: Show; chain: Chain; extension: string; teardown: Teardown }
type Role = { name: string; conditions: object; usdc?: string }

export async function openBrowser(
  { headless, signal }: Show,
  place: { extension: string; userDataDir: string },
  teardown: Teardown,
) {
  const browser = await launchBrowser({ ...place, headless, signal })
  teardown.add(browser.close)
  // Everything waits on the browser, so closing that is what interrupts it.
  signal?.addEventListener('abort', () => void browser.close().catch(() => {}), { once: true })
  signal?.throwIfAborted()
  return browser
}

export async function startParty({ show, chain, extension, teardown }: Venue, role: Role) {
  const folder = await scratchFolder('party')
  teardown.add(() => rm(folder, { recursive: true, maxRetries: 5 }))
  const userDataDir = join(folder, 'browser')
  const home = await registerHost({ home: join(folder, 'bridge'), userDataDir })
  const browser = await openBrowser(show, { extension, userDataDir }, teardown)

  const { context, extensionId } = browser
  const password = `play-${randomBytes(8).toString('hex')}`
  const { agent } = await setUpWallet(context, extensionId, {
    password,
    network: { ...chain, name: 'Sandbox' },
    policies: withSandboxDefaults([
      {
        scope: 'commitment',
        conditions: role.conditions,
        extensions: { allowDealsWithoutArbitrator: true },
      },
    ]),
  })
  await chain.fund(agent.address, { eth: '1', usdc: role.usdc })
  await untilHostRuns(home, show.signal)
  const token = await pairClient(browser, { home, password, chainId: chain.chainId })
  const owner = await openDashboard({ context, info: { extensionId, password } })
  return startDealer({ name: role.name, owner, home, token }, teardown)
}

/** As `Promise.all`, but if one fails the others still finish, so that all can be torn down. */
export async function together<const All extends readonly Promise<unknown>[]>(all: All) {
  await Promise.allSettled(all)
  return Promise.all(all)
}
