import { A, B, units } from './fixtures/payments'
import { expect, test } from './fixtures/test'

test('a permission is revoked, and then an agent without gas is frozen and emptied', {
  tag: '@extended',
}, async ({ wallet, chain, agent, dapp, usdc }) => {
  const { owner } = await wallet.owner.view()
  await chain.fund(owner.address, { eth: '1' })
  await dapp.request(...usdc.authorization(A, 30))
  await dapp.request(...usdc.permit(B, 60))
  const page = await wallet.context.newPage()
  await page.goto(`chrome-extension://${wallet.extensionId}/dashboard.html#/permissions`)
  const dialog = page.getByRole('dialog')
  const press = (name) => dialog.getByRole('button', { name, exact: true }).click()

  await expect(page.getByText('30 USDC left')).toBeVisible()
  await page.getByRole('button', { name: /^Revoke: Authorize a payment of 30 USDC/ }).click()
  await press('Revoke')
  await press('Done')
  await expect(page.getByText('30 USDC left')).toBeHidden()

  await chain.client.setBalance({ address: agent.address, value: 0n })
  await page.getByRole('button', { name: 'Freeze and recall all' }).click()
  await expect(dialog.getByText(/^Supply .* ETH from your account/)).toBeVisible()
  expect((await wallet.owner.view()).frozenAll).toBe(true)
  await press('Recall')
  await expect(dialog.getByText(/Every step is confirmed/)).toBeVisible({ timeout: 30_000 })
  await press('Done')
  await expect(page.getByText('No standing permissions')).toBeVisible()
  expect(await chain.balanceOf(owner.address)).toBe(units(10_000))
})
