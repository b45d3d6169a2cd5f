import { rm } from 'node:fs/promises'
import type { Page } from '@playwright/test'
import { privateKeyToAddress } from 'viem/accounts'
import { startSandbox } from '@/sandbox'
import { requestFromPage } from '@/sandbox/agent-page'
import { launchBrowser } from '@/sandbox/browser'
import { scratchFolder } from '@/sandbox/files.mjs'
import { servePages } from '@/sandbox/page-server'
import type { Progress } from '@/sandbox/progress'
import { approveConnection } from '@/sandbox/screens'
import type { Teardown } from '@/sandbox/teardown'
import type { Payer } from './authorization'
import { bundle } from './bundle'
import { buildFloor } from './floor/build'
import { FLOOR_KEY } from './floor/key'

/** Something that signs for a page. Each has a browser of its own. */
export type Subject = { page: Page; payer: Payer }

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
      '/page.js': await bundle('bench/page.ts'),
    },
    headers: {
      'cross-origin-opener-policy': 'same-origin',
      'cross-origin-embedder-policy': 'require-corp',
    },
  })
  teardown.add(site.stop)
  const reins = await startReins(site.url, teardown, progress)
  const payer = { ...reins.payer, from: privateKeyToAddress(FLOOR_KEY) }
  return { reins, floor: { payer, page: await startFloor(site.url, teardown, progress) } }
}

async function startReins(url: string, teardown: Teardown, progress: Progress): Promise<Subject> {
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
  return { page, payer: { from: info.agent.address, token: info.usdc, chainId: info.chainId } }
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
