import { erc20Abi, getAddress } from 'viem'
import { createChainClient } from '@/sandbox/client'
import { mint } from '@/sandbox/deploy'
import { openOwnerPort } from '@/sandbox/owner-port'
import { audit } from './fixtures/axe'
import { dappIn } from './fixtures/dapp'
import { A, units } from './fixtures/payments'
import { button } from './fixtures/popup'
import { roughTest } from './fixtures/rough'
import { expect } from './fixtures/test'

/** At five calls a second, and with a block every two. */
const SLOWLY = { timeout: 90_000, intervals: [1000] }

const test = roughTest()

test.describe.configure({ timeout: 600_000 })

test('one-time addresses are funded, paid, swept and tagged on nodes that limit and lag', {
  tag: '@extended',
}, async ({ sandbox: { info, context, page } }) => {
  const { request } = dappIn(page)
  const client = createChainClient(info.rpc, info.chainId)
  const usdc = { address: info.usdc, abi: erc20Abi, functionName: 'balanceOf' }
  const balanceOf = (holder) => client.readContract({ ...usdc, args: [holder] })
  const owner = await openOwnerPort(await context.newPage(), info.extensionId, info.password)
  const screen = await context.newPage()
  await screen.goto(
    `chrome-extension://${info.extensionId}/dashboard.html#/agents/${info.agent.id}`,
  )

  await test.step('the isolated level keeps what the agent receives', async () => {
    await button(screen, 'Change privacy').click()
    const dialog = screen.getByRole('dialog')
    for (const name of ['Paying', 'Receiving'])
      await dialog
        .getByRole('group', { name })
        .getByRole('radio', { name: /^Isolated/ })
        .check()
    await dialog.getByText(/^Received funds stay/).scrollIntoViewIfNeeded()
    await audit(screen, 'choosing the isolated level')
    await owner.call('agent.setPrivacy', {
      agentId: info.agent.id,
      paying: 'isolated',
      receiving: 'isolated',
    })
    await screen.getByRole('button', { name: 'Close', exact: true }).click()
    await expect(screen.getByRole('switch', { name: 'Keep received funds' })).toBeChecked()
  })

  async function pay(fields) {
    const { requestId } = await request('aesp_pay', [fields])
    const read = () => request('aesp_getRequest', [{ requestId }])
    await expect.poll(read, SLOWLY).toMatchObject({ status: 'confirmed' })
    return read()
  }

  const invoices = []
  const payer = await test.step('payments go out beside 200 unpaid addresses', async () => {
    while (invoices.length < 200)
      invoices.push((await request('aesp_getReceiveAddress', [{}])).address)
    const [{ hash }] = await Promise.all([
      pay({ to: A, amount: '20' }),
      pay({ to: info.solana.owner, amount: '2', asset: 'USDC', chain: info.solana.chain }),
    ])
    expect(await balanceOf(A)).toBe(units(20))
    return getAddress((await client.getTransaction({ hash })).from)
  })

  await test.step('a payment to the oldest, and a refund, show on the screen', async () => {
    await mint(client, info.usdc, invoices[0], units(7))
    await mint(client, info.usdc, payer, units(4))
    await expect(screen.getByText(/9,991/).first()).toBeVisible(SLOWLY)
  })

  await test.step('"Sweep now" brings both home, and both are tagged', async () => {
    const sweeps = screen.getByRole('region', { name: 'Sweeps' })
    await button(sweeps, 'Sweep now').click()
    await button(screen.getByRole('dialog'), 'Sweep').click()
    await expect(sweeps.getByText(/2 swept, 199 empty/)).toBeVisible(SLOWLY)
    expect(await balanceOf(info.agent.address)).toBe(units(9991))
    await sweeps.scrollIntoViewIfNeeded()
    await audit(screen, 'sweeps on a rough network')

    const received = async () =>
      (await owner.call('audit.list')).rows
        .filter(({ tag }) => tag.direction === 'inbound' && tag.vaultConsolidationTxHash)
        .map(({ tag }) => tag.amount)
        .sort()
    await expect.poll(received, SLOWLY).toEqual(['4', '7'])
  })

  await test.step('a search from the phrase sees what was used', async () => {
    const stretch = { from: 0, count: 10 }
    const slots = { inbound: stretch, outbound: stretch }
    const look = (index) => owner.call('backup.scan', { chainIds: [info.chainId], index, slots })
    expect((await look(0)).funds).toContainEqual(expect.objectContaining({ amount: units(9991) }))
    expect((await look(5)).agentId).toBeUndefined()
  })
})
