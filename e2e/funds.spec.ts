import { parseEther } from 'viem'
import { deployGasPriceOracle, deployToken, mint } from '@/sandbox/deploy'
import { A, B, units } from './fixtures/payments'
import { approve, button, review } from './fixtures/popup'
import { expect, test } from './fixtures/test'

const field = (popup, label) => popup.getByLabel(label, { exact: true })

async function fundOwner(wallet, chain, amounts) {
  const { address } = (await wallet.owner.view()).owner
  await chain.fund(address, amounts)
  return address
}

async function startSending(popup, symbol, payee) {
  await button(popup, 'Send').click()
  const option = field(popup, 'Asset').getByRole('option', { name: symbol })
  await field(popup, 'Asset').selectOption(await option.getAttribute('value'))
  await field(popup, 'Payee address').fill(payee)
}

async function reviewAndApprove(popup, sentence) {
  await button(popup, 'Review').click()
  await expect(review(popup)).toHaveAccessibleName(sentence)
  await approve(popup)
  await expect(review(popup)).toBeHidden()
}

test('an amount is sent in its own token’s decimals', async ({ wallet, chain, dusd }) => {
  const owner = await fundOwner(wallet, chain, { eth: '1' })
  const wide = await deployToken(chain.client, { name: 'Wide', symbol: 'WIDE', decimals: 18 })
  await mint(chain.client, wide, owner, parseEther('100'))
  await wallet.owner.call('token.add', { chainId: chain.chainId, address: wide })
  const popup = await wallet.openPopup()

  await startSending(popup, 'DUSD', A)
  await field(popup, 'Amount').fill('12.5')
  await reviewAndApprove(popup, /^Send 12\.5 DUSD to 0x1111/)
  await expect.poll(() => dusd.balanceOf(A)).toBe(12_500_000n)

  await startSending(popup, 'WIDE', B)
  await field(popup, 'Amount').fill('12.5')
  await reviewAndApprove(popup, /^Send 12\.5 WIDE to 0x2222/)
  await expect.poll(() => chain.balanceOf(B, wide)).toBe(12_500_000_000_000_000_000n)
})

test('a comma is read as grouping where that is certain, and refused where it is not', {
  tag: '@extended',
}, async ({ wallet, chain, dusd }) => {
  await fundOwner(wallet, chain, { eth: '1' })
  const popup = await wallet.openPopup()
  await startSending(popup, 'DUSD', A)

  await field(popup, 'Amount').fill('1,500')
  await button(popup, 'Review').click()
  await expect(field(popup, 'Amount')).toHaveAccessibleDescription(
    /1\.5 or 1500.*without the comma/,
  )
  await wallet.owner.reviews(0)

  await field(popup, 'Amount').fill('2,450.75')
  await expect(field(popup, 'Amount')).toHaveAccessibleDescription(/Sends 2,450\.75 DUSD/)
  await reviewAndApprove(popup, /^Send 2,450\.75 DUSD to 0x1111/)
  await expect.poll(() => dusd.balanceOf(A)).toBe(2_450_750_000n)
})

test('sending everything on a rollup leaves room for the L1 fee', { tag: '@extended' }, async ({
  wallet,
  chain,
}) => {
  await fundOwner(wallet, chain, { eth: '0.01' })
  await deployGasPriceOracle(chain.client)
  // With no base fee, the highest price is anvil's tip of 1 gwei.
  await chain.client.setNextBlockBaseFeePerGas({ baseFeePerGas: 0n })
  await chain.client.mine({ blocks: 1 })
  const popup = await wallet.openPopup()

  await startSending(popup, 'ETH', A)
  await button(popup, 'Max').click()
  await button(popup, 'Review').click()
  await expect(review(popup)).toContainText(/L1 safety margin\s*0\.00001 ETH/)
  await approve(popup)
  await expect
    .poll(() => chain.client.getBalance({ address: A }))
    .toBe(9_939_000_000_000_000n - parseEther('0.00001'))
})

test('the owner funds an agent, and takes everything back though it is frozen', {
  tag: '@extended',
}, async ({ wallet, chain }) => {
  const owner = await fundOwner(wallet, chain, { eth: '1', usdc: '1000' })
  const { address } = await wallet.owner.createAgent('Newcomer', [])
  const ether = () => chain.client.getBalance({ address })
  const popup = await wallet.openPopup()

  await button(popup, 'Open Newcomer').click()
  await button(popup, 'Fund').click()
  await field(popup, 'Amount to spend').fill('200')
  await field(popup, 'Amount for network fees').fill('0.1')
  await reviewAndApprove(popup, /200 USDC to Newcomer.* 0\.1 ETH to Newcomer/)
  await expect.poll(ether).toBe(parseEther('0.1'))
  expect(await chain.balanceOf(address)).toBe(units(200))

  await button(popup, 'Freeze all').click()
  await expect(popup.getByRole('list', { name: 'Balances' })).toContainText(/200 USDC.*0\.1 ETH/)
  await button(popup, 'Take back').click()
  await reviewAndApprove(popup, /^Send 200 USDC/)
  await expect.poll(ether).toBeLessThan(parseEther('0.001'))
  expect(await chain.balanceOf(owner)).toBe(units(1000))
})

test.describe('a transaction that is not being mined', () => {
  async function replace(name, { chain, dapp, usdc, popup }) {
    await chain.client.setAutomine(false)
    const hash = await dapp.request(...usdc.transfer(A, 40))
    const stuck = await chain.client.getTransaction({ hash })
    await button(popup, name).click()
    await approve(popup)
    // The review leaves the screen before the node has the replacement.
    await expect.poll(() => chain.client.getTransaction({ hash }).catch(() => null)).toBeNull()

    await chain.client.mine({ blocks: 1 })
    const { transactions } = await chain.client.getBlock({ includeTransactions: true })
    expect(transactions).toMatchObject([{ nonce: stuck.nonce }])
    expect(transactions[0].maxFeePerGas).toBeGreaterThan(stuck.maxFeePerGas)
    await expect(popup.getByText('Replaced', { exact: true })).toBeVisible()
  }

  test('is paid and charged once when sped up', { tag: '@extended' }, async ({
    chain,
    dapp,
    usdc,
    popup,
  }) => {
    await replace('Speed up', { chain, dapp, usdc, popup })
    expect(await chain.balanceOf(A)).toBe(units(40))
    expect(await dapp.today()).toMatchObject({ used: '40' })
  })

  test('pays nothing and frees its budget when cancelled', { tag: '@extended' }, async ({
    chain,
    dapp,
    usdc,
    popup,
  }) => {
    await replace('Cancel transaction', { chain, dapp, usdc, popup })
    expect(await chain.balanceOf(A)).toBe(0n)
    expect(await dapp.today()).toMatchObject({ used: '0' })
  })
})
