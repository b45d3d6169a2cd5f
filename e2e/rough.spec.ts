import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { createSolanaRpc } from '@solana/kit'
import { erc20Abi, parseEther } from 'viem'
import { createChainClient } from '@/sandbox/client'
import { openOwnerPort } from '@/sandbox/owner-port'
import { MERCHANT } from '@/sandbox/paid-server'
import { SAMPLE_POLICIES, withSandboxDefaults } from '@/sandbox/policies'
import { connectAssistant } from '@/test/rig/mcp'
import { dappIn } from './fixtures/dapp'
import { A, B, units } from './fixtures/payments'
import { approve, button, openPopup, review } from './fixtures/popup'
import { roughTest } from './fixtures/rough'
import { expect } from './fixtures/test'

/** At five calls a second, and with a block every two. */
const SLOWLY = { timeout: 180_000, intervals: [500] }

const test = roughTest({ conditions: { maxAmountPerDay: 30 }, escalation: 'block' })

test.describe.configure({ timeout: 600_000 })

test('the main job gets done on nodes that limit, lag and change their fees', {
  tag: '@extended',
}, async ({ sandbox }) => {
  const { info, context, page } = sandbox
  const { request } = dappIn(page)
  const client = createChainClient(info.rpc, info.chainId)
  const usdc = { address: info.usdc, abi: erc20Abi }
  const balanceOf = (holder) =>
    client.readContract({ ...usdc, functionName: 'balanceOf', args: [holder] })
  const transfersTo = (to) =>
    client.getContractEvents({ ...usdc, eventName: 'Transfer', args: { to }, fromBlock: 0n })

  async function confirmed({ requestId }) {
    const read = () => request('aesp_getRequest', [{ requestId }])
    await expect.poll(read, SLOWLY).toMatchObject({ status: 'confirmed' })
    return read()
  }

  await test.step('40 payments at once under a budget of 30', async () => {
    const pay = (_, at) =>
      request('aesp_pay', [{ to: A, amount: '1', idempotencyKey: `order ${at}` }])
    const answers = await Promise.allSettled(Array.from({ length: 40 }, pay))
    const refusals = answers.flatMap(({ reason }) => reason?.data?.rule ?? reason?.message ?? [])
    expect(refusals).toEqual(Array(10).fill('maxAmountPerDay'))
    const receipts = []
    for (const { value } of answers) if (value) receipts.push(await confirmed(value))
    const mined = (await transfersTo(A)).map(({ transactionHash }) => transactionHash)
    expect(mined).toHaveLength(30)
    expect(receipts.map(({ hash }) => hash).sort()).toEqual(mined.sort())
    expect(await balanceOf(A)).toBe(units(30))
  })

  const owner = await openOwnerPort(await context.newPage(), info.extensionId, info.password)
  const policies = withSandboxDefaults(SAMPLE_POLICIES)
  await owner.call('agent.setPolicies', { agentId: info.agent.id, policies })

  async function buySlowly() {
    const { call, close } = await connectAssistant(new StdioClientTransport(info.mcp))
    try {
      let result = await call('reins_fetch', { url: `${info.paidUrl}/slow`, body: 'Beans' })
      const { requestId } = result
      async function collect() {
        if (!result.response) result = await call('reins_status', { requestId })
        return result
      }
      await expect
        .poll(collect, SLOWLY)
        .toMatchObject({ status: 'paid', response: { status: 200 } })
      expect(JSON.parse(result.response.body)).toEqual({ method: 'POST', body: 'Beans' })
      expect(await balanceOf(MERCHANT)).toBe(units(0.01))
    } finally {
      await close()
    }
  }

  async function payAfterTheFeeHasDoubled() {
    const waiting = await request('aesp_pay', [{ to: B, amount: '150' }])
    expect(waiting.status).toBe('pending')
    const popup = await openPopup(context, info.extensionId)
    await expect(review(popup)).toContainText('150 USDC')
    const baseFee = async (at = {}) => (await client.getBlock(at)).baseFeePerGas
    const before = await baseFee()
    await client.setNextBlockBaseFeePerGas({ baseFeePerGas: 2n * before })
    await expect.poll(baseFee).toBeGreaterThan((before * 18n) / 10n)

    await approve(popup)
    const { hash } = await confirmed(waiting)
    const [{ transactionHash, blockNumber }, ...others] = await transfersTo(B)
    expect([transactionHash, others]).toEqual([hash, []])
    expect(await baseFee({ blockNumber })).toBeGreaterThan((before * 18n) / 10n)
    expect(await balanceOf(B)).toBe(units(150))
    await popup.close()
  }

  // Together, since the seller takes 38 seconds.
  await Promise.all([
    test.step('an assistant buys from a slow seller', buySlowly),
    test.step('a reviewed payment lands after the fee has doubled', payAfterTheFeeHasDoubled),
  ])

  await test.step('a freeze and recall empties the agent on all three chains', async () => {
    const solana = createSolanaRpc(info.solana.rpc)
    async function holdings(evm, role) {
      const { value: accounts } = await solana
        .getTokenAccountsByOwner(
          info.solana[role],
          { mint: info.solana.usdc },
          { encoding: 'jsonParsed' },
        )
        .send()
      const coins = await (
        await fetch(`${info.bitcoin.rpc}/address/${info.bitcoin[role]}/utxo`)
      ).json()
      return {
        usdc: await balanceOf(evm),
        solanaUsdc: BigInt(accounts[0]?.account.data.parsed.info.tokenAmount.amount ?? 0),
        lamports: (await solana.getBalance(info.solana[role]).send()).value,
        satoshis: coins.reduce((sum, { value }) => sum + BigInt(value), 0n),
      }
    }
    const held = await holdings(info.agent.address, 'agent')
    const owned = await holdings(info.owner, 'owner')
    expect(Object.values(held)).not.toContain(0n)

    const screen = await context.newPage()
    await screen.goto(`chrome-extension://${info.extensionId}/dashboard.html#/permissions`)
    await button(screen, 'Freeze and recall all').click()
    const dialog = screen.getByRole('dialog')
    await button(dialog, 'Recall').click(SLOWLY)
    await expect(dialog.getByText(/Every step is confirmed/)).toBeVisible(SLOWLY)

    expect(Object.values(await holdings(info.agent.address, 'agent'))).toEqual([0n, 0n, 0n, 0n])
    expect(await client.getBalance(info.agent)).toBeLessThan(parseEther('0.001'))
    const returned = await holdings(info.owner, 'owner')
    for (const [asset, amount] of Object.entries(held))
      expect(returned[asset] - owned[asset], asset).toBeGreaterThan((amount * 999n) / 1000n)
    await expect(request('aesp_pay', [{ to: A, amount: '1' }])).rejects.toMatchObject({
      reason: 'AGENT_FROZEN',
    })
  })
})
