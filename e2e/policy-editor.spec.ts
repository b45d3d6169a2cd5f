import { mined } from '@/sandbox/client'
import { PASSWORD } from './fixtures/owner'
import { A, B, units } from './fixtures/payments'
import { approve, button, review } from './fixtures/popup'
import { expect, test, usdcPolicy } from './fixtures/test'

test.use({ policy: usdcPolicy({ maxAmountPerTx: 100, allowListAddresses: [A] }) })

async function confirm(page) {
  await page.getByLabel('Password', { exact: true }).fill(PASSWORD)
  await button(page, 'Confirm').click()
}

test('the owner writes and changes policies without JSON', { tag: '@extended' }, async ({
  wallet,
  chain,
  agent,
  dapp,
  usdc,
  popup,
}) => {
  const saved = async () => (await wallet.owner.view()).agents[0].policies
  const page = await wallet.context.newPage()
  await page.goto(`chrome-extension://${wallet.extensionId}/dashboard.html#/agents/${agent.id}`)
  const field = (label) => page.getByLabel(label, { exact: true })
  const dialog = page.getByRole('dialog')
  const preview = page.getByRole('region', { name: 'Preview' })

  await test.step('a payee is allowed from the review that it stopped', async () => {
    await popup.bringToFront()
    const hash = dapp.request(...usdc.transfer(B, 5))
    await button(popup, 'Allow this payee from now on').click()
    await expect(popup.getByRole('dialog')).toContainText('This widens what the agent may do')
    await button(popup, 'Save policy').click()
    await expect(review(popup)).toContainText('Its policies allow this now')
    await approve(popup)
    await mined(chain.client, hash)
    await mined(chain.client, dapp.request(...usdc.transfer(B, 6)))
    expect(await chain.balanceOf(B)).toBe(units(11))
  })

  await test.step('an edit shows which past requests it would have stopped', async () => {
    await page.bringToFront()
    const before = await saved()
    await button(page, 'Edit').click()
    await field('Limit per payment').fill('5,50')
    await expect(preview).toContainText(/would have been decided differently.*6 USDC/)
    await field('Limit per payment').fill('100')
    await button(page, 'Save policy').click()
    await expect(page.getByText('Nothing was changed.')).toBeVisible()
    expect(await saved()).toEqual(before)
  })

  await test.step('a template is edited, read back and saved', async () => {
    await button(page, 'New policy').click()
    await page.getByRole('radio', { name: /^API buyer/ }).check()
    await field('Limit per day').fill('1,000')
    await expect(dialog.getByRole('alert')).toContainText('could mean 1 or 1000')
    await field('Limit per day').fill('25')
    await field('Allowed addresses').fill(`Weather API: ${A}`)
    await field('Contract calls').fill('buy(uint256)')
    await expect(dialog).toContainText('listing one is a critical change')
    await expect(preview).toContainText('Worst case in a day: all the USDC that it holds')
    await expect(preview).toContainText('It needs your password')
    await button(page, 'Save policy').click()
    await confirm(page)
    await expect(page.getByRole('heading', { name: 'Policy 2', exact: true })).toBeVisible()
    expect((await saved())[1].conditions).toMatchObject({
      maxAmountPerTx: '1',
      maxAmountPerDay: '25',
      allowListAddresses: [A],
      allowListMethods: ['transfer', 'sign_in', 'buy(uint256)'],
    })
  })

  await test.step('a renewal moves the expiry and nothing else', async () => {
    const [, before] = await saved()
    await button(page, 'Renew').click()
    await button(page, 'Renew policy').click()
    await expect(dialog).toBeHidden()
    const [, after] = await saved()
    expect(Date.parse(after.expiresAt) - Date.parse(before.expiresAt)).toBe(30 * 86_400_000)
    expect(after.conditions).toEqual(before.conditions)
  })

  await test.step('the guards form says what it widens', async () => {
    await button(page, 'Edit guards').click()
    await field('ETH fees per day').fill('0,5')
    await expect(dialog).toContainText(/This widens.*0\.5 ETH/)
    await button(page, 'Close').click()
  })

  await test.step('a bad file names its field and changes nothing', async () => {
    const before = await saved()
    await button(page, 'Import policy').click()
    const buffer = Buffer.from(JSON.stringify(usdcPolicy({ maxAmountPerDya: 5 })))
    await field('Policy file').setInputFiles({
      name: 'p.json',
      mimeType: 'application/json',
      buffer,
    })
    await expect(dialog.getByRole('alert')).toContainText('conditions.maxAmountPerDya')
    await expect(button(page, 'Save policies')).toBeDisabled()
    expect(await saved()).toEqual(before)
  })
})

test('deals with no arbitrator are allowed in words', { tag: '@extended' }, async ({
  wallet,
  agent,
}) => {
  const page = await wallet.context.newPage()
  await page.goto(`chrome-extension://${wallet.extensionId}/dashboard.html#/agents/${agent.id}`)
  const preview = page.getByRole('region', { name: 'Preview' })
  const allow = page.getByLabel('Allow deals with no arbitrator')
  await button(page, 'Edit').click()
  await expect(allow).toBeHidden()
  await page.getByLabel('Scope', { exact: true }).selectOption('commitment')
  await expect(preview).toContainText('A deal must have an arbitrator')
  await allow.check()
  await expect(preview).toContainText('a cheat can keep half')
  await button(page, 'Save policy').click()
  await confirm(page)
  await expect
    .poll(async () => (await wallet.owner.view()).agents[0].policies[0].extensions)
    .toMatchObject({ allowDealsWithoutArbitrator: true })
})

test('the owner makes a Trader, with one budget in dollars', async ({ wallet, agent, popup }) => {
  const page = await wallet.context.newPage()
  await page.goto(`chrome-extension://${wallet.extensionId}/dashboard.html#/agents/${agent.id}`)
  const field = (label) => page.getByLabel(label, { exact: true })
  const preview = page.getByRole('region', { name: 'Preview' })
  await button(page, 'New policy').click()
  await page.getByRole('radio', { name: /^Trader/ }).check()
  await expect(field('Minimum balance')).toBeHidden()
  await field('Limit per payment').fill('20')
  await field('Limit per day').fill('$50')
  await field('USDC').check()
  await page.getByRole('checkbox', { name: /^ETH/ }).check()
  await field('Maximum slippage').fill('75')
  await expect(preview).toContainText('cannot be read yet')
  await field('Maximum slippage').fill('0,5')
  await expect(preview).toContainText(
    'it can pay nobody. It can swap, losing at most 0.5% a swap, and what it sells counts as spent. Worst case in a day: 50 dollars',
  )
  await button(page, 'Save policy').click()
  await confirm(page)
  await expect
    .poll(async () => (await wallet.owner.view()).agents[0].policies[1])
    .toMatchObject({
      conditions: { maxAmountPerDay: '50', allowListMethods: ['swap'] },
      extensions: { asset: 'USD', assets: ['USDC', 'ETH'], maxSlippage: 0.5 },
    })
  await expect(page.getByText('$50.00 left of $50.00')).toBeVisible()
  await expect(popup.getByText('$50.00 left of $50.00')).toBeVisible()
})
