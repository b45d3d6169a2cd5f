import { join } from 'node:path'
import { parseEther } from 'viem'
import { build } from 'vite'
import { mined } from '@/sandbox/client'
import { ROOT } from '@/sandbox/files.mjs'
import { A } from './fixtures/payments'
import { approve, review } from './fixtures/popup'
import { expect, test } from './fixtures/test'

test.use({ policy: { conditions: { maxAmountPerTx: 1 }, extensions: { asset: 'ETH' } } })

test('MetaMask’s test dapp connects, sends, signs and verifies', async ({
  wallet,
  chain,
  agent,
  serve,
  popup,
}) => {
  const site = await serve({
    root: join(ROOT, 'node_modules/@metamask/test-dapp/dist'),
    // It links remote styles, and opens a socket for WalletConnect.
    headers: {
      'content-security-policy': "default-src 'self' 'unsafe-inline' 'unsafe-eval' data:",
    },
  })
  const { page } = await wallet.visit(site)
  const address = new RegExp(`^${agent.address}$`, 'i')
  const nonce = () => chain.client.getTransactionCount({ address: agent.address })

  await page.getByRole('button', { name: 'Use Reins' }).click()
  await page.locator('#connectButton').click()
  await approve(popup)
  await expect(page.locator('#accounts')).toHaveText(address)
  await expect(page.locator('#chainId')).toHaveText('0x7a69')

  await page.locator('#sendButton').click()
  await expect.poll(nonce).toBe(1)
  await page.locator('#sendEIP1559Button').click()
  await expect.poll(nonce).toBe(2)

  await page.locator('#personalSign').click()
  await expect(review(popup)).toContainText('Example `personal_sign` message')
  await approve(popup)
  await page.locator('#personalSignVerify').click()
  await expect(page.locator('#personalSignVerifySigUtilResult')).toHaveText(address)
  await expect(page.locator('#personalSignVerifyECRecoverResult')).toHaveText(address)

  for (const id of ['#signTypedDataV3', '#signTypedDataV4']) {
    await page.locator(id).click()
    await expect(review(popup)).toHaveAccessibleName(/"Mail"/)
    await approve(popup)
    await expect(review(popup)).toBeHidden()
    await page.locator(`${id}Verify`).click()
    await expect(page.locator(`${id}VerifyResult`)).toHaveText(address)
  }
})

test('wagmi finds the wallet by EIP-6963, and sends', async ({ wallet, chain, agent, serve }) => {
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'error',
    define: { 'process.env.NODE_ENV': '"production"' },
    build: {
      write: false,
      lib: { entry: join(ROOT, 'e2e/wagmi/main.ts'), formats: ['iife'], name: 'page' },
    },
  })
  const html = '<!doctype html><script>delete window.ethereum</script><script src=main.js></script>'
  const { page } = await wallet.visit(
    await serve({ files: { '/index.html': html, '/main.js': output[0].code } }),
  )

  const value = parseEther('0.25')
  const [{ name, accounts, hash }] = await Promise.all([
    page.evaluate((args) => window.payWithWagmi(...args), [chain.rpcUrl, A, value]),
    wallet.owner.approve(agent.id),
  ])
  expect({ name, accounts }).toEqual({ name: 'Reins', accounts: [agent.address] })
  await mined(chain.client, hash)
  expect(await chain.client.getBalance({ address: A })).toBe(value)
})
