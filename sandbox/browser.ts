import { createHash } from 'node:crypto'
import { readFile, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { type BrowserContext, chromium, type Worker } from 'playwright-core'
import { ensureChromium } from './chromium'
import { scratchFolder } from './files.mjs'
import type { Progress } from './progress'
import { withTeardown } from './teardown'

export type BrowserOptions = Progress & {
  /** The folder of an unpacked extension whose manifest has a `key`. */
  extension: string
  headless: boolean
  /** Without it the browser gets a scratch profile, removed on closing. */
  userDataDir?: string
}

export type Browser = {
  context: BrowserContext
  extensionId: string
  serviceWorker: Worker
  /** For `connectOverCDP`. Whoever connects is the wallet's owner. */
  cdp: string
  /** Resolves when the browser has gone, whoever closed it. */
  closed: Promise<void>
  close(): Promise<void>
}

// A person's window follows its own size and the system's settings, which Playwright overrides.
const NO_EMULATION = {
  viewport: null,
  colorScheme: null,
  contrast: null,
  forcedColors: null,
  reducedMotion: null,
}

const UNUSED_WHEN_HEADLESS = [
  // Windows and processes that are loaded in advance, at over a second of processor time.
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'InitialWebUI',
  'PreloadTopChromeWebUI',
  'SpareRendererForSitePerProcess',
  // This list replaces Playwright's own, so it repeats what automation needs off.
  'AimEnabled',
  'AvoidCorsURLLoaderRestartOnRedirect',
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'HttpsFirstBalancedModeAutoEnable',
  'HttpsUpgrades',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
  'ThirdPartyStoragePartitioning',
]

export function launchBrowser(options: BrowserOptions): Promise<Browser> {
  const { extension, headless } = options
  return withTeardown(async (teardown) => {
    if (!headless) requireDisplay()
    const executablePath = await ensureChromium(options)
    const extensionId = await readExtensionId(extension)

    const profile = options.userDataDir ?? (await scratchFolder('browser'))
    if (!options.userDataDir) teardown.add(() => rm(profile, { recursive: true, maxRetries: 5 }))
    const portFile = join(profile, 'DevToolsActivePort')
    await rm(portFile, { force: true })
    // Chromium would keep running the service worker that it cached from an earlier build.
    await rm(join(profile, 'Default/Service Worker'), { recursive: true, force: true })

    const context = await chromium.launchPersistentContext(profile, {
      executablePath,
      headless,
      args: [
        `--disable-extensions-except=${extension}`,
        `--load-extension=${extension}`,
        '--remote-debugging-port=0',
        '--disable-background-networking',
        '--disable-component-update',
        '--disable-sync',
        ...(headless ? [`--disable-features=${UNUSED_WHEN_HEADLESS.join(',')}`] : []),
      ],
      // Playwright's handlers would exit before the rest of the sandbox is put away.
      handleSIGINT: false,
      handleSIGTERM: false,
      handleSIGHUP: false,
      ...(headless ? {} : NO_EMULATION),
    })
    teardown.add(() => context.close())
    const closed = new Promise<void>((resolve) => context.once('close', () => resolve()))
    // With no listener Playwright dismisses every dialog, before a person or another client can.
    context.on('dialog', () => {})
    if (!headless) await restoreDownloads(context)

    const isOurs = (worker: Worker) => new URL(worker.url()).host === extensionId
    const serviceWorker =
      context.serviceWorkers().find(isOurs) ?? (await context.waitForEvent('serviceworker', isOurs))
    await untilActive(serviceWorker)
    const cdp = `http://127.0.0.1:${await readPort(portFile)}`
    return { context, extensionId, serviceWorker, cdp, closed, close: teardown.run }
  })
}

/** Chromium loses, with no disconnect, a port that is opened while the worker is still installing. */
async function untilActive(worker: Worker): Promise<void> {
  while ((await worker.evaluate('self.registration?.active?.state')) !== 'activated')
    await sleep(20)
}

function requireDisplay(): void {
  const { DISPLAY, WAYLAND_DISPLAY } = process.env
  if (process.platform === 'linux' && !DISPLAY && !WAYLAND_DISPLAY) {
    throw new Error('There is no display to open Chromium on. Run it with `--headless`.')
  }
}

/** Chromium's rule: the first 16 bytes of the key's SHA-256, in the digits `a` to `p`. */
async function readExtensionId(extension: string): Promise<string> {
  const { key }: { key: string } = JSON.parse(
    await readFile(join(extension, 'manifest.json'), 'utf8'),
  )
  const hex = createHash('sha256').update(key, 'base64').digest('hex').slice(0, 32)
  return hex.replace(/./g, (digit) => 'abcdefghijklmnop'.charAt(Number.parseInt(digit, 16)))
}

/** Playwright diverts downloads to a folder that it deletes, where a person would not find them. */
async function restoreDownloads(context: BrowserContext): Promise<void> {
  const session = await context.browser()?.newBrowserCDPSession()
  await session?.send('Browser.setDownloadBehavior', { behavior: 'default' })
}

async function readPort(portFile: string): Promise<string> {
  for (let attempt = 0; attempt < 200; attempt++) {
    const port = /^(\d+)\n/.exec(await readFile(portFile, 'utf8').catch(() => ''))?.[1]
    if (port) return port
    await sleep(50)
  }
  throw new Error('Chromium did not open its debugging port.')
}
