import { encodeFunctionData, erc20Abi, parseEther, toHex } from 'viem'
import { createChainClient } from '@/sandbox/client'
import { MARKET } from '@/sandbox/market/addresses'
import { POOL_FEE, uniswapBuild } from '@/sandbox/market/uniswap'
import { dappIn } from './fixtures/dapp'
import { units } from './fixtures/payments'
import { button, openPopup, review } from './fixtures/popup'
import { roughTest } from './fixtures/rough'
import { expect } from './fixtures/test'

const SLOWLY = { timeout: 120_000, intervals: [500] }

const test = roughTest({
  conditions: { maxAmountPerDay: 500, allowListMethods: ['swap'] },
  extensions: { asset: 'USD' },
})

test(
  'a page’s fair swap passes on a rough network, and a bad one waits with its loss',
  {
    tag: '@extended',
  },
  async ({ sandbox: { info, context, page } }, testInfo) => {
    test.setTimeout(400_000)
    const { request, today } = dappIn(page)
    const { chainId, usdc } = info
    const client = createChainClient(info.rpc, chainId)
    const [from] = await request('eth_requestAccounts')
    const wethHeld = () =>
      client.readContract({
        address: MARKET.weth,
        abi: erc20Abi,
        functionName: 'balanceOf',
        args: [from],
      })

    function swap(least) {
      const terms = [usdc, MARKET.weth, POOL_FEE, from, units(100), parseEther(least), 0n]
      const { abi } = uniswapBuild('swapRouter')
      const call = {
        to: MARKET.swapRouter,
        data: encodeFunctionData({ abi, functionName: 'exactInputSingle', args: [terms] }),
      }
      const data = encodeFunctionData({
        abi: erc20Abi,
        functionName: 'approve',
        args: [call.to, units(100)],
      })
      const calls = [{ to: usdc, data }, call]
      return request('wallet_sendCalls', [
        { version: '2.0.0', from, chainId: toHex(chainId), atomicRequired: false, calls },
      ])
    }

    const { id } = await swap('0.0497')
    await expect
      .poll(() => request('wallet_getCallsStatus', [id]), SLOWLY)
      .toMatchObject({ status: 200 })
    const bought = await wethHeld()
    expect(bought).toBeGreaterThan(parseEther('0.0497'))
    expect((await today()).used).toBe('100')

    const refused = swap('0.02').catch((error) => error)
    const popup = await openPopup(context, info.extensionId)
    await expect(review(popup)).toContainText('up to $60.00, or 60 %, could be lost', SLOWLY)
    await expect(review(popup)).toContainText('Charged once, with its approval')
    await expect(popup.getByRole('list', { name: 'What this does' })).toContainText(
      /^Sells.*Allowance.*Spender: Uniswap’s router/,
    )
    await popup.screenshot({ path: testInfo.outputPath('review.png') })
    await button(popup, 'Reject').click()
    expect((await refused).reason).toBe('REJECTED')
    expect([await wethHeld(), (await today()).used]).toEqual([bought, '100'])
  },
)
