import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { erc20Abi } from 'viem'
import { createChainClient } from '@/sandbox/client'
import { MERCHANT } from '@/sandbox/paid-server'
import { connectAssistant } from '@/test/rig/mcp'
import { A, units } from './fixtures/payments'
import { approve, button, openPopup, review } from './fixtures/popup'
import { roughTest } from './fixtures/rough'
import { expect } from './fixtures/test'

const SLOWLY = { timeout: 180_000, intervals: [500] }

const test = roughTest({ conditions: { maxAmountPerDay: '0.02', allowListAddresses: [A] } })

test.describe.configure({ timeout: 600_000 })

test('an assistant finds a seller, whom the owner allows from the review', {
  tag: '@extended',
}, async ({ sandbox: { info, context } }) => {
  const { call, close, tools } = await connectAssistant(new StdioClientTransport(info.mcp))
  expect(tools.map(({ name }) => name)).toContain('reins_search')
  async function find() {
    const { results, notice } = await call('reins_search', { query: 'echo' })
    expect(notice).toContain('UNTRUSTED')
    return results.find(({ url }) => url === info.paidUrl)
  }

  try {
    const { url, method, price, policy } = await find()
    expect([price, policy]).toEqual(['0.01', 'review'])
    const order = { url, method, maxAmount: price, body: '{"text":"hello"}' }
    const first = call('reins_fetch', order)

    const popup = await openPopup(context, info.extensionId)
    await button(popup, 'Allow this seller from now on').click()
    const dialog = popup.getByRole('dialog')
    await expect(dialog).toContainText('It joins your contacts as “Seller at 127.0.0.1”')
    await expect(dialog).toContainText('This widens what the agent may do')
    await button(popup, 'Save policy').click()
    await expect(review(popup)).toContainText('Its policies allow this now', SLOWLY)
    await expect(review(popup)).toContainText('Seller at 127.0.0.1')
    await approve(popup)
    const { requestId } = await first
    await expect
      .poll(() => call('reins_status', { requestId }), SLOWLY)
      .toMatchObject({ status: 'paid' })

    expect((await find()).policy).toBe('allow')
    expect((await call('reins_fetch', order)).status).toBe('paid')
    expect(await find()).toMatchObject({ policy: 'review', why: expect.stringContaining('daily') })
    const usdc = { address: info.usdc, abi: erc20Abi, functionName: 'balanceOf', args: [MERCHANT] }
    expect(await createChainClient(info.rpc, info.chainId).readContract(usdc)).toBe(units(0.02))

    const page = await context.newPage()
    await page.goto(`chrome-extension://${info.extensionId}/dashboard.html#/settings`)
    await expect(page.getByLabel('Bazaar address')).toHaveValue(info.bazaarUrl)
    await page.getByRole('radio', { name: /^Nowhere/ }).check()
    await button(page, 'Save Bazaar').click()
    await expect(page.getByText('Agents cannot search.')).toBeVisible()
    expect((await call('reins_search', { query: 'echo' })).error.reason).toBe('NO_BAZAAR')
  } finally {
    await close()
  }
})
