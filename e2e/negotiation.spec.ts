import { strangerIntroduction } from '@/test/rig/stranger'
import { approve, review } from './fixtures/popup'
import { expect, test, usdcPolicy } from './fixtures/test'

test('an offer to a stranger waits until the owner trusts them, and outlives the service worker', {
  tag: '@extended',
}, async ({ wallet, agent, dapp, popup }) => {
  const policies = [{ ...usdcPolicy({ maxAmountPerTx: 100 }), scope: 'negotiation' }]
  await wallet.owner.call('agent.setPolicies', { agentId: agent.id, policies })
  const to = strangerIntroduction(Date.now())
  const offer = dapp.request('aesp_offer', [{ to, item: 'Beans', price: '24', waitSeconds: 120 }])

  await expect(review(popup)).toContainText(to.certificate.ownerSigningKey)
  await popup.getByLabel('Name').fill('You')
  await approve(popup)
  await expect(review(popup)).toContainText('Name already stands for another key')
  await popup.getByLabel('Name').fill('Grocer')
  await approve(popup)

  const deal = await offer
  expect(deal).toMatchObject({ state: 'offer_sent', peer: { address: to.address } })
  await wallet.stopServiceWorker()
  expect(await dapp.request('aesp_listDeals', [{ unsent: true }])).toEqual({ deals: [deal] })
})
