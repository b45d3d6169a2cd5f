/** An agent that may swap under a dollar budget, and a page that swaps as dapps do. */
import { encodeFunctionData, parseAbi } from 'viem'
import { expect, vi } from 'vitest'
import { tokenAbi } from '@/sandbox/abi'
import { mined } from '@/sandbox/client'
import { createMarketRig, MARKET } from './market'
import { usdc } from './requests'
import { policy } from './rig'
import { sdkSwap } from './uniswap-sdk'

export const trading = (conditions = {}, extensions = {}, rest = {}) =>
  policy(
    { maxAmountPerDay: 1000, allowListMethods: ['swap'], ...conditions },
    { ...rest, extensions: { asset: 'USD', ...extensions } },
  )

export const approving = (token, spender, units) => ({
  to: token,
  data: encodeFunctionData({ abi: tokenAbi, functionName: 'approve', args: [spender, units] }),
})

/** An approval that the wallet never saw, as one from before a restore. */
export async function approveUnseen({ chain: { client, usdc: token }, page }, units) {
  await client.impersonateAccount({ address: page.address })
  const call = approving(token, MARKET.swapRouter, units)
  await mined(client, client.sendTransaction({ account: page.address, ...call }))
  await client.stopImpersonatingAccount({ address: page.address })
}

const wethAbi = parseAbi(['function deposit()', 'function withdraw(uint256)'])
export const wethCall = (functionName, ...args) => ({
  to: MARKET.weth,
  data: encodeFunctionData({ abi: wethAbi, functionName, args }),
})

export function traderAt(rig, page) {
  const { chain } = rig
  /** By default, `dollars` of USDC for WETH. */
  const swapOf = (dollars, rest) =>
    sdkSwap(chain, {
      path: [chain.usdc, MARKET.weth],
      amountIn: usdc(dollars),
      recipient: page.address,
      ...rest,
    })
  return {
    swapOf,
    swap: async (dollars, rest) => page.transact(await swapOf(dollars, rest)),
    approve: (dollars, router = MARKET.swapRouter) => page.allow(router, dollars),
    /** The approval and the swap, as one request. */
    async batchOf(dollars, rest) {
      const call = await swapOf(dollars, rest)
      return [approving(chain.usdc, call.to, usdc(dollars)), call]
    },
    /** Once the ledger has seen all that was sent. */
    async settled() {
      await vi.waitFor(async () => {
        await rig.wallet.tracker.catchUp(page.agentId, chain.chainId)
        expect(await rig.statuses()).not.toContain('pending')
      }, 20_000)
      await rig.wallet.tracker.catchUp(page.agentId, chain.chainId)
      return Number(await page.used())
    },
  }
}

export async function createTrader(...policies) {
  const rig = await createMarketRig(...(policies.length > 0 ? policies : [trading()]))
  return { rig, page: rig.page, chain: rig.chain, ...traderAt(rig, rig.page) }
}
