import { join } from 'node:path'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { erc20Abi } from 'viem'
import { createChainClient } from '@/sandbox/client'
import { SAMPLE_NAME } from '@/sandbox/names'
import { MERCHANT } from '@/sandbox/paid-server'
import { connectAssistant } from '@/test/rig/mcp'
import { A, B, units } from './fixtures/payments'
import { approve, button, openPopup, review } from './fixtures/popup'
import { roughTest } from './fixtures/rough'
import { expect } from './fixtures/test'

const SLOWLY = { timeout: 120_000, intervals: [500] }

const test = roughTest()

test.describe.configure({ timeout: 600_000 })

async function shoot(page, name) {
  const folder = process.env.REINS_SHOTS
  if (folder) await page.screenshot({ path: join(folder, `payees ${name}.png`) })
}

test('an assistant and the owner pay a contact, a name and a link', { tag: '@extended' }, async ({
  sandbox: { info, context },
}) => {
  const client = createChainClient(info.rpc, info.chainId)
  const balanceOf = (holder) =>
    client.readContract({
      address: info.usdc,
      abi: erc20Abi,
      functionName: 'balanceOf',
      args: [holder],
    })
  const received = (holder, amount) =>
    expect.poll(() => balanceOf(holder), SLOWLY).toBe(units(amount))
  const linkTo = (to, amount) =>
    `ethereum:${info.usdc}@${info.chainId}/transfer?address=${to}&uint256=${amount}e6`
  const { call, close } = await connectAssistant(new StdioClientTransport(info.mcp))
  const dashboard = await context.newPage()
  const field = (label) => dashboard.getByLabel(label, { exact: true })
  const open = (page) =>
    dashboard.goto(`chrome-extension://${info.extensionId}/dashboard.html#/${page}`)

  await test.step('a contact, once it is shared', async () => {
    await open('contacts')
    await button(dashboard, 'Add contact').click()
    await field('Name').fill('Landlord')
    await field('Address').fill(A)
    await button(dashboard, 'Save contact').click()
    await button(dashboard, 'Edit or share Landlord').click()
    const rent = { to: 'landlord', amount: '$12' }
    expect(JSON.stringify(await call('reins_pay', rent))).toContain('You have no such contacts')

    await dashboard.getByRole('group', { name: 'Share with' }).getByRole('checkbox').first().check()
    await shoot(dashboard, 'share')
    await button(dashboard, 'Save contact').click()
    await expect(dashboard.getByRole('listitem')).toContainText('Shared with')
    await shoot(dashboard, 'contacts')
    expect((await call('yault_check_budget')).contacts).toEqual(['Landlord'])
    expect((await call('reins_pay', rent)).summary).toBe(`Send 12 USDC to Landlord (${A})`)
    await received(A, 12)
  })

  await test.step('a link to an ENS name, through a review', async () => {
    const to = `${linkTo(SAMPLE_NAME, 150)}&label=Your%20account&message=Order%2017`
    expect(await call('reins_check', { to })).toMatchObject({ decision: 'review' })
    const paying = call('reins_pay', { to })
    const popup = await openPopup(context, info.extensionId)
    await expect(review(popup)).toContainText(`ENS name ${SAMPLE_NAME}, unverified`, SLOWLY)
    await expect(review(popup)).toContainText('unverifiedYour account: Order 17')
    await expect(review(popup).getByRole('heading', { level: 2 })).toHaveText(
      /^Send 150 USDC to 0x\w+…\w+$/,
    )
    await shoot(popup, 'review')
    await popup.getByText('Order 17').evaluate((words) => words.scrollIntoView({ block: 'center' }))
    await shoot(popup, 'review link')
    await approve(popup)
    expect((await paying).summary).toBe(`Send 150 USDC to ${SAMPLE_NAME} (${MERCHANT})`)
    await received(MERCHANT, 150)
    await open('activity')
    await expect(dashboard.getByText(`ENS name ${SAMPLE_NAME}, unverified`)).toBeVisible()
    await shoot(dashboard, 'activity')
  })

  await test.step('a link in the owner’s own form', async () => {
    await open('account')
    await button(dashboard, 'Send').click()
    await field('Payee address').fill(linkTo(B, 2.5))
    await expect(field('Amount')).toHaveValue('2.5')
    await shoot(dashboard, 'send')
    await button(dashboard, 'Review').click()
    await approve(dashboard)
    await received(B, 2.5)
  })
  await close()
})
