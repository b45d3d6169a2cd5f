import { mkdir, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { chromium } from '@playwright/test'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { launchBrowser } from '@/sandbox/browser'
import { ensureChromium } from '@/sandbox/chromium'
import { scratchFolder } from '@/sandbox/files.mjs'

const folder = await scratchFolder('test')
beforeAll(() => ensureChromium(), 600_000)
afterAll(() => rm(folder, { recursive: true }))

/** An extension whose service worker tells which build it is. */
async function launch(build: string, userDataDir?: string) {
  const extension = join(folder, 'extension')
  const manifest = {
    manifest_version: 3,
    name: 'Probe',
    version: '1',
    key: Buffer.from('any bytes will do').toString('base64'),
    background: { service_worker: 'worker.js' },
  }
  await mkdir(extension, { recursive: true })
  await writeFile(join(extension, 'manifest.json'), JSON.stringify(manifest))
  await writeFile(join(extension, 'worker.js'), `self.build = '${build}'`)
  const browser = await launchBrowser({ extension, userDataDir, headless: true })
  onTestFinished(browser.close)
  return browser
}

test('a kept profile keeps its data and runs the service worker of the new build', async () => {
  const profile = join(folder, 'profile')
  const first = await launch('old', profile)
  await expect.poll(() => first.serviceWorker.evaluate('self.build')).toBe('old')
  await first.serviceWorker.evaluate(
    `new Promise((done) => { indexedDB.open('kept').onsuccess = () => done() })`,
  )
  await first.close()

  const second = await launch('new', profile)
  await expect.poll(() => second.serviceWorker.evaluate('self.build')).toBe('new')
  expect(await second.serviceWorker.evaluate('indexedDB.databases()')).toMatchObject([
    { name: 'kept' },
  ])
})

test('another program can connect, answer a dialog itself and close the browser', async () => {
  const browser = await launch('any')
  const remote = await chromium.connectOverCDP(browser.cdp)
  const page = await remote.contexts()[0]?.newPage()
  page?.on('dialog', (dialog) => setTimeout(() => dialog.accept(), 300))
  expect(await page?.evaluate('confirm("Sure?")')).toBe(true)

  const session = await remote.newBrowserCDPSession()
  // The browser may be gone before it answers.
  await session.send('Browser.close').catch(() => {})
  await expect(browser.closed).resolves.toBeUndefined()
})
