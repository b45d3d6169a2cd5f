import { PASSWORD } from './fixtures/owner'
import { A } from './fixtures/payments'
import { approve, button, review } from './fixtures/popup'
import { expect, test } from './fixtures/test'

test('an agent proposes a higher limit, and the owner reads and confirms it in the popup', {
  tag: '@extended',
}, async ({ wallet, agent, dapp, usdc, popup }) => {
  const refused = dapp.request(...usdc.authorization(A, 150))
  await button(popup, 'Reject').click()
  await expect(refused).rejects.toMatchObject({ reason: 'REJECTED' })

  const [{ id }] = agent.policies
  const conditions = { maxAmountPerTx: 200, maxAmountPerDay: 500 }
  const proposal = dapp.request('aesp_proposePolicy', [{ id, conditions }])
  await wallet.owner.reviews(1)
  await wallet.stopServiceWorker()

  await expect(review(popup)).toContainText('limit per payment rises from 100 USDC to 200 USDC')
  await expect(review(popup)).toContainText('last request would have been decided differently')
  await approve(popup)
  await popup.getByLabel('Password', { exact: true }).fill(PASSWORD)
  await button(popup, 'Confirm').click()

  expect(await proposal).toMatchObject({ id, conditions, signature: expect.any(String) })
  expect(await dapp.request(...usdc.authorization(A, 150))).toMatch(/^0x[0-9a-f]{130}$/)
})
