import { encodeFunctionData, parseEther, toHex } from 'viem'
import { mined } from '@/sandbox/client'
import { placeMarket } from '@/sandbox/market'
import { uniswapBuild } from '@/sandbox/market/uniswap'
import { audit } from './fixtures/axe'
import { A } from './fixtures/payments'
import { approve, review } from './fixtures/popup'
import { expect, test } from './fixtures/test'

test('holdings, a review, activity, the chart and the statement show play dollars', {
  tag: '@extended',
}, async ({ wallet, chain, agent, dapp, popup }) => {
  const market = await placeMarket(chain)
  const { chainId } = chain
  const holdings = popup.getByRole('region', { name: 'Holdings' })
  await expect(holdings).toContainText('no price for ETH', { timeout: 20_000 })
  await audit(popup, 'holdings with no price')

  const { weth, v2Router, swapRouter, quoter, universalRouter, ethUsdFeed } = market
  const uniswap = { chainId, weth, v2Router, swapRouter, quoter, universalRouter }
  await wallet.owner.call('network.setUniswap', uniswap)
  const feed = { chainId, address: ethUsdFeed, heartbeatSeconds: 86_400 }
  await wallet.owner.call('feed.set', { ...feed, assetId: `eip155:${chainId}/slip44:60` })
  await expect(holdings).toContainText('$30,000.00 (play)', { timeout: 20_000 })
  await audit(popup, 'holdings in dollars')

  const send = (fields) => dapp.request('eth_sendTransaction', [{ from: agent.address, ...fields }])
  const paying = send({ to: A, value: toHex(parseEther('0.25')) })
  await expect(review(popup)).toContainText(/0\.25 ETH\s*\$500\.00 \(play\)/)
  await expect(review(popup)).toContainText(/Highest fee[\d.\s]+ETH\s*(under )?\$[\d.]+ \(play\)/)
  await audit(popup, 'review in dollars')
  await approve(popup)
  await mined(chain.client, paying)
  const data = encodeFunctionData({
    abi: uniswapBuild('v2Router').abi,
    functionName: 'swapExactETHForTokens',
    args: [199_000_000n, [weth, chain.usdc], agent.address, 2n ** 32n],
  })
  const swapping = send({ to: v2Router, data, value: toHex(parseEther('0.1')) })
  await approve(popup)
  await mined(chain.client, swapping)

  const page = await wallet.context.newPage()
  const open = (route) =>
    page.goto(`chrome-extension://${wallet.extensionId}/dashboard.html#/${route}`)
  await open('activity')
  const row = page.getByRole('listitem').filter({ hasText: 'Swap 0.1 ETH' })
  await row.getByText('Swap 0.1 ETH').click()
  await expect(row).toContainText(/Sold\s*0\.1 ETH\s*\$200\.00 \(play\)\s*Bought\s*199\.\d+ USDC/)
  await audit(page, 'activity in dollars')

  await open('spending')
  await expect(page.getByRole('figure').first()).toContainText(
    /\$700\.00 \(play\).*in network fees/,
  )
  await audit(page, 'spending in dollars')

  await open('statement')
  await page.getByLabel('From', { exact: true }).fill('')
  await expect(page.getByRole('table', { name: /^All assets/ })).toContainText(
    /Payments−\$500\.00 \(play\).*Swaps, bought less sold−\$0\.6\d \(play\)/,
  )
  await audit(page, 'statement in dollars')
})
