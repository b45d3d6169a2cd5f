import { readFile } from 'node:fs/promises'
import { openPage } from '@/sandbox/screens'
import { A, B } from './fixtures/payments'
import { expect, test } from './fixtures/test'

test('the owner names a payee, finds and exports its payments, reads the chart and moves the site', {
  tag: '@extended',
}, async ({ wallet, chain, dapp, usdc }) => {
  await dapp.request(...usdc.transfer(A, 12.5))
  await dapp.request(...usdc.authorization(B, 40))
  const page = await wallet.context.newPage()
  await page.goto(`chrome-extension://${wallet.extensionId}/dashboard.html#/contacts`)
  const click = (name) => page.getByRole('button', { name, exact: true }).click()
  const field = (label) => page.getByLabel(label, { exact: true })
  const open = (area, tab?) => openPage(page, area, tab)

  await click('Add contact')
  await field('Name').fill('Sh0pper')
  await field('Address').fill(A)
  await click('Save contact')
  await expect(field('Name')).toHaveAccessibleDescription(/could pass for “Shopper”/)
  await field('Name').fill('=Acme')
  await click('Save contact')
  await expect(page.getByRole('listitem')).toContainText('=Acme')

  await open('Activity')
  await expect(page.getByRole('listitem')).toHaveCount(2)
  await field('Search').fill('acme 12,50')
  await expect(page.getByRole('listitem')).toHaveText([
    /Send 12\.5 USDC to =Acme .*Within its policy · approved by policy/,
  ])
  const [download] = await Promise.all([page.waitForEvent('download'), click('Export CSV')])
  const [header, ...lines] = (await readFile(await download.path(), 'utf8')).split('\r\n')
  expect(header).toMatch(/^\ufeff"Entry"/)
  expect(lines).toEqual([expect.stringContaining(`"'${A}","'=Acme (`), ''])
  await field('Status').selectOption('Refused')
  await expect(page.getByText('Nothing matches')).toBeVisible()

  await open('Activity', 'Spending')
  await expect(page.getByRole('img', { name: /^Each day/ })).toHaveAccessibleName(
    /12\.5 USDC spent, 40 USDC not yet settled\. Daily budget 500 USDC/,
  )
  await field('Period').selectOption('day')
  await page.getByText('Show as a table').click()
  await expect(page.getByRole('row').last()).toContainText('52.5 USDC')

  const { owner } = await wallet.owner.view()
  await open('Connections')
  await page.getByRole('button', { name: /^Change account/ }).click()
  await field('Connect as').selectOption(owner.id)
  await click('Move site')
  await expect.poll(() => dapp.request('eth_accounts')).toEqual([owner.address.toLowerCase()])

  await chain.fund(owner.address, { usdc: '1', eth: '1' })
  await open('Your account')
  await click('Send')
  await field('Amount').fill('0.1')
  await field('Contact').selectOption(A)
  await click('Review')
  await expect(page.getByRole('dialog')).toContainText('Send 0.1 USDC to =Acme')
  await expect(page.getByRole('dialog')).toContainText('In your address book')
})
