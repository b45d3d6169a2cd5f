import { A } from './fixtures/payments'
import { approve, review } from './fixtures/popup'
import { expect, test } from './fixtures/test'

test('the owner sees a recurring allowance and a deposit in words, and approves them', {
  tag: '@extended',
}, async ({ chain, dapp, popup }) => {
  const waitSeconds = 120
  const asked = { to: A, amount: '25', frequency: 'weekly', waitSeconds }
  const allowance = dapp.request('aesp_createAllowance', [asked])
  await expect(review(popup)).toContainText('Can be drawn every week')
  await expect(review(popup)).toContainText('This renews by itself')
  await approve(popup)
  expect(await allowance).toHaveProperty('hash')

  const { vault } = chain.contracts
  const deposit = dapp.request('aesp_deposit', [{ amount: '40', vault, waitSeconds }])
  await expect(review(popup)).toContainText('Goes into a vault')
  await approve(popup)
  await deposit
  await expect.poll(() => chain.balanceOf(vault)).toBe(40_000_000n)
  const { budgets } = await dapp.request('aesp_getBudget')
  expect(budgets[0].windows[0].used).toBe('65')
})
