import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { mined } from '@/sandbox/client'
import { buildExtension } from '@/sandbox/extension'
import { actAsOwner, PASSWORD } from './fixtures/owner'
import { A, B, units } from './fixtures/payments'
import { test as base, expect } from './fixtures/test'
import { startWallet } from './fixtures/wallet'

const DISCONNECTED = { code: 4900, reason: 'DISCONNECTED' }

const test = base.extend({
  /** On a copy of the build that no other test uses, so that it can be updated. */
  async wallet({ chain }, use) {
    const { path, remove } = await buildExtension()
    const wallet = await startWallet(path, chain)
    await use(Object.assign(wallet, { folder: path }))
    await wallet.close()
    await remove()
  },
})

/** Installs a later version over the one that runs, and gives the owner a line to it. */
async function update({ folder, context, extensionId, owner }) {
  const file = join(folder, 'manifest.json')
  const manifest = JSON.parse(await readFile(file, 'utf8'))
  await writeFile(file, JSON.stringify({ ...manifest, version: '99.0.0' }))
  // Outside developer mode, Chromium disables an unpacked extension that reloads.
  const page = await context.newPage()
  await page.goto('chrome://extensions')
  await page.evaluate(() =>
    chrome.developerPrivate.updateProfileConfiguration({ inDeveloperMode: true }),
  )
  const started = context.waitForEvent('serviceworker')
  await owner.page.evaluate(() => void setTimeout(() => chrome.runtime.reload()))
  const worker = await started
  await expect.poll(() => worker.evaluate('self.registration?.active?.state')).toBe('activated')
  expect(await worker.evaluate('chrome.runtime.getManifest().version')).toBe('99.0.0')
  return actAsOwner(page, extensionId)
}

test('reviews outlast an update, which also mends a damaged copy of the vault', async ({
  wallet,
  chain,
  dapp,
  usdc,
}) => {
  const order = [{ to: B, amount: '102', idempotencyKey: 'order-1' }]
  const plain = dapp.request(...usdc.transfer(A, 101))
  const { requestId } = await dapp.request('aesp_pay', order)
  const waiting = (await wallet.owner.reviews(2)).map(({ id }) => id)
  const readCopy = ({ page }) => page.evaluate(() => chrome.storage.local.get('vault'))
  const { vault } = await readCopy(wallet.owner)
  const damaged = { ...vault, json: vault.json.slice(0, -1) }
  await wallet.owner.page.evaluate((copy) => chrome.storage.local.set({ vault: copy }), damaged)

  const owner = await update(wallet)
  await expect(plain).rejects.toMatchObject(DISCONNECTED)
  await expect(dapp.request('aesp_pay', order)).rejects.toMatchObject(DISCONNECTED)
  expect(await owner.view()).toMatchObject({ status: 'locked', reviewCount: 2 })
  expect(await readCopy(owner)).toEqual({ vault })

  await owner.call('wallet.unlock', { password: PASSWORD })
  await dapp.page.reload()
  expect(await dapp.request('aesp_pay', order)).toMatchObject({ requestId, status: 'pending' })
  expect((await owner.reviews(2)).map(({ id }) => id)).toEqual(waiting)
  for (const left of [2, 1]) {
    const [{ id, digest }] = await owner.reviews(left)
    await owner.call('review.approve', { reviewId: id, digest })
  }
  await mined(chain.client, (await dapp.request('aesp_pay', order)).hash)
  await expect.poll(() => chain.balanceOf(A)).toBe(units(101))
  expect(await chain.balanceOf(B)).toBe(units(102))
  expect(await dapp.today()).toMatchObject({ used: '203' })
})
