import { deploy } from '@/sandbox/deploy'
import { audit } from './fixtures/axe'
import { PASSWORD } from './fixtures/owner'
import { button } from './fixtures/popup'
import { expect, test } from './fixtures/test'

test('the owner sees what a feed says before saving it, and can remove it', async ({
  wallet,
  chain,
}) => {
  const page = await wallet.context.newPage()
  await page.goto(`chrome-extension://${wallet.extensionId}/dashboard.html#/networks`)
  const feeds = page.getByRole('region', { name: 'Price feeds' })
  const row = feeds.getByRole('listitem').filter({ hasText: /^ETH on/ })
  async function read(description) {
    const address = await deploy(chain.client, 'SandboxFeed', [description, 2, 234_567n])
    await page.getByLabel('Feed address').fill(address)
    await button(page, 'Read feed').click()
  }
  async function confirm() {
    await page.getByLabel('Password', { exact: true }).fill(PASSWORD)
    await page.keyboard.press('Enter')
  }

  await button(feeds, 'Add feed').click()
  await page.getByLabel('Heartbeat in seconds').fill('3600')
  await read('ETH / BTC')
  await expect(page.getByRole('alert')).toHaveText(
    'Feed address is the feed “ETH / BTC”, which is not a price in USD.',
  )
  await audit(page, 'a refused feed')

  await read('BTC / USD')
  const dialog = page.getByRole('dialog')
  await expect(dialog).toContainText('This feed is not named after ETH.')
  await audit(page, 'a feed of another asset')
  await button(page, 'Back').click()
  await read('ETH / USD')
  await expect(dialog).toContainText('$2345.67')
  await expect(dialog).not.toContainText('not named after')
  await button(page, 'Save feed').click()
  await confirm()
  await expect(row).toContainText(/Your feed · ETH \/ USD on .* at least every hour/)
  await row.scrollIntoViewIfNeeded()
  await audit(page, 'price feeds')

  await row.getByRole('button', { name: /^Remove/ }).click()
  await dialog.getByRole('button', { name: 'Remove', exact: true }).click()
  await confirm()
  await expect(row).toContainText('No price.')
})
