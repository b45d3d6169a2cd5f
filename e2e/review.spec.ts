import { mined } from '@/sandbox/client'
import { A, B, units } from './fixtures/payments'
import { approve, button, review } from './fixtures/popup'
import { expect, test } from './fixtures/test'

test('one window and one badge stand for however many reviews wait', async ({
  wallet,
  dapp,
  usdc,
}) => {
  const { page } = wallet.owner
  const badge = () => page.evaluate(() => chrome.action.getBadgeText({}))
  const windows = () => wallet.context.pages().filter((each) => each.url().endsWith('?window'))
  const ask = (amount) => dapp.request(...usdc.authorization(A, amount))
  const notified = () => page.evaluate(() => chrome.notifications.getAll().then(Object.keys))

  const requests = [ask(101), ask(102), ask(103)]
  await expect.poll(badge).toBe('3')
  await expect.poll(notified).toHaveLength(1)

  // The notification goes out with the window, so a new one shows that the window was seen to.
  await wallet.stopServiceWorker()
  const [notification] = await notified()
  await page.evaluate((id) => chrome.notifications.clear(id), notification)
  requests.push(ask(104))
  await expect.poll(badge).toBe('4')
  await expect.poll(notified).toHaveLength(1)
  await expect.poll(windows).toHaveLength(1)
  const [window] = windows()
  await expect(window.getByText('1 of 4')).toBeVisible()
  expect(windows()).toHaveLength(1)

  await button(window, 'Reject all').click()
  for (const request of requests)
    await expect(request).rejects.toMatchObject({ code: 4001, reason: 'REJECTED' })
  await expect.poll(badge).toBe('')
  await expect.poll(windows).toHaveLength(0)
  await expect.poll(notified).toHaveLength(0)
})

test('Approve is disabled for the first 600 ms of a review', async ({ dapp, usdc, popup }) => {
  const watch = await popup.evaluateHandle(() => ({
    delay: new Promise((resolve) => {
      let lastAbsent = performance.now()
      const timer = setInterval(() => {
        const buttons = [...document.querySelectorAll('button')]
        const found = buttons.find(({ textContent }) => textContent.startsWith('Approve'))
        if (!found) lastAbsent = performance.now()
        if (!found || found.disabled) return
        clearInterval(timer)
        resolve(performance.now() - lastAbsent)
      })
    }),
  }))
  dapp.request(...usdc.transfer(A, 250))
  expect(await watch.evaluate(({ delay }) => delay)).toBeGreaterThanOrEqual(600)
})

test('Modify pays the lower amount of a transfer', async ({ chain, dapp, usdc, popup }) => {
  const hash = dapp.request(...usdc.transfer(A, 250))
  await button(popup, 'Modify').click()
  await popup.getByLabel('New amount').fill('120.5')
  await approve(popup)

  await mined(chain.client, hash)
  expect(await chain.balanceOf(A)).toBe(units(120.5))
  expect(await dapp.today()).toMatchObject({ used: '120.5' })
})

test('Modify signs no typed data, and tells the caller what to ask for', async ({
  dapp,
  usdc,
  popup,
}) => {
  const signature = dapp.request(...usdc.authorization(B, 250))
  await button(popup, 'Modify').click()
  await popup.getByLabel('New amount').fill('150')
  await button(popup, 'Modify request').click()

  const refusal = { code: 4001, reason: 'MODIFIED', message: expect.stringContaining('150 USDC') }
  await expect(signature).rejects.toMatchObject(refusal)
  expect(await dapp.today()).toMatchObject({ used: '0' })
  expect(await dapp.request(...usdc.authorization(B, 150))).toMatch(/^0x[0-9a-f]{130}$/)
})

test('freezing an agent ends its waiting review', async ({ agent, dapp, usdc, popup }) => {
  const hash = dapp.request(...usdc.transfer(A, 250))
  await expect(review(popup)).toBeVisible()
  await popup.getByRole('switch', { name: `Freeze ${agent.label}` }).click()
  await expect(hash).rejects.toMatchObject({ code: 4100, reason: 'AGENT_FROZEN' })
  await expect(review(popup)).toBeHidden()
})

test('a permit’s review does not pass its deadline off as the allowance’s end', async ({
  dapp,
  usdc,
  popup,
}) => {
  const signature = dapp.request(...usdc.permit(A, 250))
  await expect(review(popup)).toContainText(/Lasts\s*Until it is used or revoked\s*If submitted by/)
  await button(popup, 'Reject').click()
  await expect(signature).rejects.toMatchObject({ code: 4001 })
})
