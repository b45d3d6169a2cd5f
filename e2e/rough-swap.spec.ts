import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { erc20Abi, formatEther } from 'viem'
import { createChainClient } from '@/sandbox/client'
import { connectAssistant } from '@/test/rig/mcp'
import { dappIn } from './fixtures/dapp'
import { units } from './fixtures/payments'
import { roughTest } from './fixtures/rough'
import { expect } from './fixtures/test'

const SLOWLY = { timeout: 180_000, intervals: [500] }

const test = roughTest({
  conditions: { maxAmountPerDay: 150, allowListMethods: ['swap'] },
  extensions: { asset: 'USD' },
})

test.describe.configure({ timeout: 600_000 })

test('on rough nodes a key that is sent twice swaps once, and a freeze stops the next', {
  tag: '@extended',
}, async ({ sandbox: { info, page } }) => {
  const client = createChainClient(info.rpc, info.chainId)
  const held = (address) =>
    client.readContract({
      address,
      abi: erc20Abi,
      functionName: 'balanceOf',
      args: [info.agent.address],
    })
  const holdings = async () => [await held(info.usdc), await held(info.contracts.weth)]
  const [usdc, weth] = await holdings()
  const { call, close } = await connectAssistant(new StdioClientTransport(info.mcp))
  try {
    const asked = { sell: 'USDC', buy: 'WETH', amount: '100', idempotencyKey: 'rebalance' }
    const swap = () => call('reins_swap', asked)
    await Promise.all([swap(), swap()])
    await expect.poll(swap, SLOWLY).toMatchObject({ status: 'confirmed', replay: true })
    const { sold, bought } = await swap()
    const after = await holdings()
    expect(usdc - after[0]).toBe(units(100))
    expect([sold.amount, bought.amount]).toEqual(['100', formatEther(after[1] - weth)])

    const { request } = dappIn(page)
    const used = async () => (await request('aesp_getBudget', [{}])).budgets[0].windows[0].used
    await expect.poll(used, SLOWLY).toBe('100')

    await request('aesp_freeze', [{}])
    const { error } = await call('reins_swap', { ...asked, amount: '10', idempotencyKey: 'next' })
    expect(error.reason).toBe('AGENT_FROZEN')
    expect(await holdings()).toEqual(after)
  } finally {
    await close()
  }
})
