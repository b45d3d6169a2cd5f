import { mined } from '@/sandbox/client'
import { A } from './fixtures/payments'
import { approve, review } from './fixtures/popup'
import { dusdPolicy, expect, test } from './fixtures/test'

test.use({ policy: dusdPolicy({ maxAmountPerTx: 5, maxAmountPerDay: 10 }) })

test('a page is answered after a stop, with no reload or prompt', async ({
  wallet,
  chain,
  dapp,
  dusd,
}) => {
  const accounts = await dapp.request('eth_accounts')
  await wallet.stopServiceWorker()

  expect(await dapp.request('eth_accounts')).toEqual(accounts)
  await mined(chain.client, dapp.request(...dusd.transfer(A, 1)))
  expect(await dusd.balanceOf(A)).toBe(1_000_000n)
})

test('a request that waits through a stop is queued and paid once', async ({
  wallet,
  chain,
  dapp,
  dusd,
  popup,
}) => {
  const hash = dapp.request(...dusd.transfer(A, 6))
  const [before] = await wallet.owner.reviews(1)
  await wallet.stopServiceWorker()

  // The page sends its waiting request again ahead of this one.
  expect(await dapp.today()).toMatchObject({ used: '0' })
  expect(await wallet.owner.reviews(1)).toMatchObject([{ id: before.id, count: 1 }])
  await approve(popup)

  await mined(chain.client, hash)
  await expect(review(popup)).toBeHidden()
  expect(await dusd.balanceOf(A)).toBe(6_000_000n)
  expect(await dapp.today()).toMatchObject({ used: '6' })
})

test('payments in flight at a stop are each made exactly once', async ({
  wallet,
  chain,
  agent,
  dapp,
  dusd,
}) => {
  const sent = Array.from({ length: 20 }, () => dapp.request(...dusd.transfer(A, 0.5)))
  await sent[0]
  await wallet.stopServiceWorker()

  const hashes = await Promise.all(sent)
  for (const hash of hashes) await mined(chain.client, hash)
  expect(new Set(hashes).size).toBe(20)
  expect(await chain.client.getTransactionCount({ address: agent.address })).toBe(20)
  expect(await dapp.today()).toMatchObject({ used: '10' })
})

test('a page that was idle through a stop hears that it is disconnected', async ({
  wallet,
  dapp,
}) => {
  const heard = await dapp.listen('accountsChanged')
  await wallet.stopServiceWorker()
  await wallet.owner.call('site.disconnect', { siteId: new URL(dapp.page.url()).origin })
  await expect.poll(heard).toEqual([[]])
})

test('a request to connect waits through a stop', async ({ wallet, agent, serve }) => {
  const dapp = await wallet.visit(await serve())
  const accounts = dapp.request('eth_requestAccounts')
  await wallet.owner.reviews(1)
  await wallet.stopServiceWorker()
  await wallet.owner.approve(agent.id)
  expect(await accounts).toEqual([agent.address.toLowerCase()])
})
