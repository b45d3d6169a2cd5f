import { formatUnits } from 'viem'
import { launchBrowser } from '@/sandbox/browser'
import { stopServiceWorker } from '@/sandbox/service-worker'
import { plantDatabase } from '@/test/formats/databases'
import { readSet, recordedVersions } from '@/test/formats/sets'
import { button, openPopup } from './fixtures/popup'
import { test as base, expect } from './fixtures/test'

const test = base.extend({
  async newBrowser({ extension }, use) {
    const browser = await launchBrowser({ extension, headless: true })
    await use(browser)
    await browser.close()
  },
})

/** Puts a profile where the first release kept it, in place of the new install's. */
async function plant({ context, extensionId }, { databases, vaultSlots: [vault, copy] }) {
  const welcome = () => context.pages().find((page) => page.url().includes('dashboard'))
  await expect.poll(welcome, { intervals: [25] }).toBeDefined()
  const page = welcome()
  // Neither this page nor an alarm may start the service worker, which would hold the databases.
  await page.goto(`chrome-extension://${extensionId}/manifest.json`)
  await page.evaluate(() => chrome.alarms.clearAll())
  await stopServiceWorker(page)

  const stores = [{ name: 'vault', indexes: [], rows: [['vault', vault]] }]
  for (const database of [{ name: 'reins-vault', version: 1, stores }, ...databases])
    await page.evaluate(plantDatabase, database)
  await page.evaluate((vault) => chrome.storage.local.set({ vault }), copy)
}

test('the oldest stored profile unlocks with its agents, a budget and a freeze', async ({
  newBrowser,
  serve,
}) => {
  // The recorded node is gone and its port may be anyone's, so a server that is no node stands in.
  const { profile, secrets, seen } = readSet(recordedVersions()[0], await serve())
  await plant(newBrowser, profile)

  const popup = await openPopup(newBrowser.context, newBrowser.extensionId)
  await popup.getByLabel('Password', { exact: true }).fill(secrets.password)
  await button(popup, 'Unlock').click()

  await expect(popup.getByRole('switch', { name: /^Freeze / })).toHaveCount(seen.agents.length)
  for (const { label, frozen } of seen.agents) {
    const freeze = popup.getByRole('switch', { name: `Freeze ${label}` })
    await expect(freeze).toBeChecked({ checked: frozen !== null })
  }
  const { label, budgets } = seen.agents.find(({ frozen }) => frozen)
  const [{ remaining, limit }] = budgets[0].windows
  const [left, all] = [remaining, limit].map((units) => formatUnits(BigInt(units), 6))
  const row = popup.getByRole('listitem').filter({ has: button(popup, `Open ${label}`) })
  await expect(row.getByRole('meter')).toHaveAttribute(
    'aria-valuetext',
    `${left} USDC left of ${all} USDC`,
  )
})
