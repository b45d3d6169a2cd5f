import { text } from 'node:stream/consumers'
import { tokenAbi } from '@/sandbox/abi'
import { createChainClient } from '@/sandbox/client'
import { startServer } from '@/sandbox/port'
import { chooseFacilitator, openPage } from '@/sandbox/screens'
import { audit } from './fixtures/axe'
import { dappIn } from './fixtures/dapp'
import { npmStart } from './fixtures/npm-start'
import { A, B, units } from './fixtures/payments'
import { button, openPopup, review } from './fixtures/popup'
import { test as base, expect as expectSoon } from './fixtures/test'

const expect = expectSoon.configure({ timeout: 60_000 })
const KEY = '/secret-key'

const test = base.extend({
  async rough({ extension: _built }, use) {
    const run = npmStart(['--rough'])
    await run.ready.then(use).finally(run.interrupt)
  },
  /** The sandbox's facilitator, behind an API key in its path. It can go down. */
  async facilitator({ rough: { info } }, use) {
    const state = { isDown: false }
    const server = await startServer(async (request, response) => {
      if (state.isDown) return void response.writeHead(503).end('Service Unavailable')
      const { method, url } = request
      const body = (await text(request)) || undefined
      const answer = await fetch(info.facilitatorUrl + url.slice(KEY.length), { method, body })
      response.writeHead(answer.status).end(await answer.text())
    })
    await use(Object.assign(state, { url: server.url + KEY }))
    await server.stop()
  },
})

test('on the rough network an agent with only USDC pays, through the owner’s account and then a facilitator', {
  tag: '@extended',
}, async ({ rough: { info, context, page }, facilitator }) => {
  test.setTimeout(400_000)
  const { agent, owner } = info
  const client = createChainClient(info.rpc, info.chainId)
  const usdcOf = (holder) =>
    client.readContract({
      address: info.usdc,
      abi: tokenAbi,
      functionName: 'balanceOf',
      args: [holder],
    })
  const pay = (to, amount) => dappIn(page).request('aesp_pay', [{ to, amount, waitSeconds: 120 }])
  await client.setBalance({ address: agent.address, value: 0n })

  const popup = await openPopup(context, info.extensionId)
  const dashboard = await context.newPage()
  await dashboard.setViewportSize({ width: 1060, height: 1000 })
  await dashboard.goto(`chrome-extension://${info.extensionId}/dashboard.html#/agents/${agent.id}`)
  async function approveTwice(screen) {
    await screen.bringToFront()
    await review(screen)
      .getByRole('button', { name: /^Approve/ })
      .dblclick()
  }

  await test.step('the owner stops paying its fees, and is offered to again', async () => {
    await button(dashboard, 'Edit guards').click()
    await dashboard.getByLabel('ETH from your account').fill('')
    await audit(dashboard, 'fees guards form')
    await button(dashboard, 'Save guards').click()
    const guards = dashboard.getByRole('region', { name: 'Guards' })
    await expect(guards).not.toContainText('Up to 0.005 ETH a day')
    await expect(guards).toContainText('Up to 2 POL a day')
    await popup.bringToFront()
    await expect(popup.getByText('Your account can pay them, up to 0.005 ETH a day.')).toBeVisible()
    await audit(popup, 'fees offer')
    await button(popup, 'Pay its fees from my account').dblclick()
    await popup.getByLabel('Password', { exact: true }).fill(info.password)
    await button(popup, 'Confirm').click()
    await expect(guards).toContainText('Up to 0.005 ETH a day')
    await expect(dashboard.getByText(/own account pays at most 0\.005 ETH/)).toBeVisible()
  })

  await test.step('the owner’s account pays', async () => {
    const paying = pay(A, '250')
    await expect(review(popup)).toContainText(/Fee paid by\s*Your account/)
    await audit(popup, 'fees review owner')
    await approveTwice(popup)
    await paying
    await expect.poll(() => usdcOf(A)).toBe(units(250))
  })

  await test.step('a facilitator pays, and its key is not shown', async () => {
    await dashboard.bringToFront()
    await openPage(dashboard, 'Settings', 'Networks')
    const row = dashboard.getByRole('listitem').filter({ hasText: 'Chain 31337 ·' })
    await button(row, 'Fees').click()
    await chooseFacilitator(dashboard, facilitator.url)
    await audit(dashboard, 'fees facilitator form')
    await button(dashboard, 'Save').dblclick()
    await expect(row).toContainText(`Facilitator · ${new URL(facilitator.url).host}`)
    await expect(row).not.toContainText(KEY)
    await client.setBalance({ address: owner, value: 0n })

    await dashboard.goto(dashboard.url().replace('networks', `agents/${agent.id}`))
    await button(dashboard, 'Fund').click()
    await expect(dashboard.getByRole('dialog')).toContainText('so it needs no ETH')
    await dashboard.getByLabel('Amount to spend').fill('50')
    await audit(dashboard, 'fees fund form')
    await button(dashboard, 'Review').dblclick()
    await expect(review(dashboard)).toContainText('None: the facilitator pays it')
    await audit(dashboard, 'fees review facilitator')
    await approveTwice(dashboard)
    await expect.poll(() => usdcOf(agent.address)).toBe(units(9800))
  })

  await test.step('a payment waits while the facilitator is down, and is made once', async () => {
    facilitator.isDown = true
    const answer = await pay(B, '7').catch((error) => error)
    expect(JSON.stringify(answer)).not.toContain(KEY)
    await openPage(dashboard, 'Activity')
    const row = dashboard.getByRole('listitem').filter({ hasText: 'Send 7 USDC' })
    await expect(row).toContainText('The facilitator has not sent it')
    await row.getByText('Send 7 USDC').click()
    await audit(dashboard, 'fees activity')
    expect(await usdcOf(B)).toBe(0n)
    facilitator.isDown = false
    await expect(row).toContainText('Confirmed', { timeout: 150_000 })
    expect(await usdcOf(B)).toBe(units(7))
  })

  expect(await usdcOf(agent.address)).toBe(units(9793))
  for (const address of [agent.address, owner])
    expect(await client.getBalance({ address })).toBe(0n)
})
