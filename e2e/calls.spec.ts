import { encodeFunctionData, parseAbi, parseEther, toHex } from 'viem'
import { startChain } from '@/sandbox/chain'
import { deploy } from '@/sandbox/deploy'
import { audit } from './fixtures/axe'
import { units } from './fixtures/payments'
import { button, review } from './fixtures/popup'
import { test as base, expect, usdcPolicy } from './fixtures/test'

// The registry describes contracts by network and address, and has Aave's on chain 100.
const AAVE = '0xb50201558B00496A145fE76f7424749556E326D8'
const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads what a fixture needs from it
  async chain({}, use) {
    const chain = await startChain({ chainId: 100 })
    await use(chain)
    await chain.stop()
  },
})

test.use({ policy: usdcPolicy({ allowListMethods: ['buy(uint256)'] }) })

test('a review names a call from the policy or the registry, and warns that nothing comes back', async ({
  chain,
  agent,
  dapp,
  popup,
}) => {
  function send(to, signature, args, value = 0n) {
    const data = encodeFunctionData({ abi: parseAbi([`function ${signature}`]), args })
    const transaction = { from: agent.address, to, data, value: toHex(value) }
    return expect(dapp.request('eth_sendTransaction', [transaction])).rejects.toMatchObject({
      reason: 'REJECTED',
    })
  }

  const buying = send(await deploy(chain.client, 'Shop'), 'buy(uint256)', [7n], parseEther('0.1'))
  await expect(review(popup)).toContainText(/Call "buy" of .* with 0.1 ETH/)
  await expect(review(popup)).toContainText('Argument 1 (uint256)7')
  await expect(review(popup)).toContainText('nothing comes back')
  await audit(popup, 'call by signature')
  await button(popup, 'Reject').click()
  await buying

  const args = [chain.usdc, units(250), agent.address, 0]
  const supplying = send(AAVE, 'supply(address,uint256,address,uint16)', args)
  await expect(review(popup)).toContainText('Amount to supply250 USDC')
  await expect(review(popup)).toContainText('Collateral recipientShopper')
  await audit(popup, 'call by registry')
  await button(popup, 'Reject').click()
  await supplying
})
