/** The browser under test, and the ways to kill its parts. It signals only its own processes. */
import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import type { Page } from 'playwright-core'
import type { browser } from 'wxt/browser'
import { launchBrowser } from '@/sandbox/browser'
import { type OwnerPort, openOwnerPort } from '@/sandbox/owner-port'
import { stopServiceWorker } from '@/sandbox/service-worker'
import { inTime } from './wait'

declare const chrome: typeof browser

export const PASSWORD = 'nothing but play money'

export async function unlockedView({ view }: OwnerPort) {
  const shown = await view()
  if (shown.status !== 'unlocked') throw new Error(`The wallet is ${shown.status}.`)
  return shown
}

type Setting = { extension: string; userDataDir: string; sites: readonly string[] }

async function launch({ extension, userDataDir, sites }: Setting) {
  const { context, extensionId, closed, close } = await launchBrowser({
    extension,
    userDataDir,
    headless: true,
  })
  try {
    const session = await context.browser()?.newBrowserCDPSession()
    const processes = (await session?.send('SystemInfo.getProcessInfo'))?.processInfo
    const pid = processes?.find(({ type }) => type === 'browser')?.id
    if (!pid) throw new Error('Chromium did not tell its process id.')
    const ownPage = context.pages()[0] ?? (await context.newPage())
    const owner = await openOwnerPort(ownPage, extensionId, PASSWORD)
    const pages = new Map<string, Page>()
    for (const site of sites) {
      const page = await context.newPage()
      await page.goto(site)
      pages.set(site, page)
    }
    return { context, pid, owner, ownPage, pages, closed, close }
  } catch (error) {
    await close()
    throw error
  }
}

async function findHost(browserPid: number): Promise<number | undefined> {
  const { stdout } = await promisify(execFile)('ps', ['-A', '-ww', '-o', 'pid=,ppid=,args='])
  for (const line of stdout.split('\n')) {
    const [, pid, parent] = /^\s*(\d+)\s+(\d+)\s.*\/host\/host\.mjs/.exec(line) ?? []
    if (Number(parent) === browserPid) return Number(pid)
  }
  return undefined
}

/** Each kill resolves with whether there was anything to kill. */
export async function startVictim(setting: Setting) {
  let running = launch(setting)
  await running

  return {
    owner: async () => (await running).owner,
    async page(site: string): Promise<Page> {
      const page = (await running).pages.get(site)
      if (!page) throw new Error(`${site} is not open.`)
      return page
    },
    /** A new wallet opens its dashboard, which would redraw at every payment. */
    async closeScreens(): Promise<void> {
      for (const page of (await running).context.pages())
        if (page.url().includes('dashboard.html')) await page.close()
    },
    async killServiceWorker(): Promise<boolean> {
      await inTime('Stopping the service worker', stopServiceWorker((await running).ownPage))
      return true
    },
    killOffscreen: async () =>
      (await running).ownPage.evaluate(() =>
        chrome.offscreen.closeDocument().then(
          () => true,
          () => false,
        ),
      ),
    async killBridge(): Promise<boolean> {
      const pid = await findHost((await running).pid)
      try {
        return pid !== undefined && process.kill(pid, 'SIGKILL')
      } catch {
        // It had just ended, with the service worker that started it.
        return false
      }
    },
    async killBrowser(): Promise<boolean> {
      const { pid, closed, close } = await running
      // Playwright starts Chromium as the leader of a process group, so all its processes go at once.
      process.kill(-pid, 'SIGKILL')
      running = closed.then(close).then(() => launch(setting))
      await running
      return true
    },
    close: () =>
      running.then(
        ({ close }) => close(),
        () => {},
      ),
  }
}
