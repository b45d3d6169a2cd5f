import { rm } from 'node:fs/promises'
import type { Page } from 'playwright-core'
import { privateKeyToAddress } from 'viem/accounts'
import { launchBrowser } from '@/sandbox/browser'
import { startChain } from '@/sandbox/chain'
import { buildExtension } from '@/sandbox/extension'
import { scratchFolder } from '@/sandbox/files.mjs'
import { servePages } from '@/sandbox/page-server'
import type { Progress } from '@/sandbox/progress'
import type { Teardown } from '@/sandbox/teardown'
import type { Payer } from './authorization'
import { bundle as bundleScript } from './bundle'
import { buildFloor } from './floor/build'
import { FLOOR_KEY } from './floor/key'
import { type Load, type Run, runLoad } from './load'
import type * as inPage from './page'
import type { RunningWallet, Setting } from './wallet'

/** A caller, and whatever signs for it. */
export type Subject = { payer: Payer; sign(load: Load): Promise<Run> }

/** The exports of `page.ts`, as the page has them. */
declare const bundle: typeof inPage

export function fromPage({ page, payer }: { page: Page; payer: Payer }): Subject {
  return {
    payer,
    sign: (load) => page.evaluate((args) => bundle.run(...args), [payer, load] as const),
  }
}

export function fromBridge({ bridge, payer }: RunningWallet): Subject {
  return { payer, sign: (load) => runLoad(bridge.request, payer, load) }
}

/** Only an isolated page gets a clock that is fine enough. */
export const ISOLATING = {
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
}

export async function serveScript(entry: string, teardown: Teardown): Promise<string> {
  const site = await servePages({
    files: {
      '/index.html': '<!doctype html><meta charset="utf-8"><script src="page.js"></script>',
      '/page.js': await bundleScript(entry),
    },
    headers: ISOLATING,
  })
  teardown.add(site.stop)
  return site.url
}

export async function prepareSetting(teardown: Teardown, progress: Progress): Promise<Setting> {
  const extension = await buildExtension(progress)
  teardown.add(extension.remove)
  const chain = await startChain()
  teardown.add(chain.stop)
  return {
    ...progress,
    teardown,
    chain,
    extension: extension.path,
    url: await serveScript('tools/bench/page.ts', teardown),
    screenScript: await bundleScript('tools/bench/screen.ts'),
  }
}

export async function startFloor(setting: Setting): Promise<{ page: Page; payer: Payer }> {
  const { teardown, chain, url } = setting
  const extension = await scratchFolder('floor')
  teardown.add(() => rm(extension, { recursive: true }))
  await buildFloor(extension)
  const { context, close } = await launchBrowser({ ...setting, extension, headless: true })
  teardown.add(close)
  const page = context.pages()[0] ?? (await context.newPage())
  await page.goto(url)
  const from = privateKeyToAddress(FLOOR_KEY)
  return { page, payer: { from, token: chain.usdc, chainId: chain.chainId } }
}
