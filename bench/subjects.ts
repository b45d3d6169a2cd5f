import { rm } from 'node:fs/promises'
import type { Page } from '@playwright/test'
import { privateKeyToAddress } from 'viem/accounts'
import { openConnection } from '@/bridge/link/connection'
import { startSandbox } from '@/sandbox'
import { requestFromPage } from '@/sandbox/agent-page'
import { launchBrowser } from '@/sandbox/browser'
import { scratchFolder } from '@/sandbox/files.mjs'
import { servePages } from '@/sandbox/page-server'
import type { Progress } from '@/sandbox/progress'
import { approveConnection } from '@/sandbox/screens'
import type { Teardown } from '@/sandbox/teardown'
import type { Payer } from './authorization'
import { bundle as bundleScript } from './bundle'
import { buildFloor } from './floor/build'
import { FLOOR_KEY } from './floor/key'
import { type Load, type Run, runLoad } from './load'
import type * as inPage from './page'

/** A caller, and whatever signs for it. */
export type Subject = { payer: Payer; sign(load: Load): Promise<Run> }

/** The exports of `page.ts`, as the page has them. */
declare const bundle: typeof inPage

function fromPage(page: Page, payer: Payer): Subject {
  return {
    payer,
    sign: (load) => page.evaluate((args) => bundle.run(...args), [payer, load] as const),
  }
}

/** Every budget window is kept up, and none is ever reached. */
const POLICY = {
  conditions: {
    maxAmountPerTx: 100,
    maxAmountPerDay: 500,
    maxAmountPerWeek: 2000,
    maxAmountPerMonth: 5000,
  },
}

export async function startSubjects(teardown: Teardown, progress: Progress) {
  const site = await servePages({
    files: {
      '/index.html': '<!doctype html><script src="page.js"></script>',
      '/page.js': await bundleScript('bench/page.ts'),
    },
    headers: {
      'cross-origin-opener-policy': 'same-origin',
      'cross-origin-embedder-policy': 'require-corp',
    },
  })
  teardown.add(site.stop)
  const { reins, bridge } = await startReins(site.url, teardown, progress)
  const payer = { ...reins.payer, from: privateKeyToAddress(FLOOR_KEY) }
  return { reins, bridge, floor: fromPage(await startFloor(site.url, teardown, progress), payer) }
}

async function startReins(url: string, teardown: Teardown, progress: Progress) {
  const { info, context, page, stop } = await startSandbox({
    ...progress,
    headless: true,
    policies: [POLICY],
  })
  teardown.add(stop)
  await page.goto(url)
  await Promise.all([
    requestFromPage(page, 'eth_requestAccounts'),
    approveConnection(context, info.extensionId),
  ])
  const payer = { from: info.agent.address, token: info.usdc, chainId: info.chainId }
  const { REINS_HOME: home, REINS_TOKEN: token } = info.mcp.env
  const { request, close } = openConnection({ home, token })
  teardown.add(async () => close())
  const bridge: Subject = { payer, sign: (load) => runLoad(request, payer, load) }
  return { reins: fromPage(page, payer), bridge }
}

async function startFloor(url: string, teardown: Teardown, progress: Progress): Promise<Page> {
  progress.log?.('Building the floor…')
  const extension = await scratchFolder('floor')
  teardown.add(() => rm(extension, { recursive: true }))
  await buildFloor(extension)
  const { context, close } = await launchBrowser({ ...progress, extension, headless: true })
  teardown.add(close)
  const page = context.pages()[0] ?? (await context.newPage())
  await page.goto(url)
  return page
}
