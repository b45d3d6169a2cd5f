import { parseEther, parseGwei, toHex } from 'viem'
import { expect, test, vi } from 'vitest'
import { openBackup, writeBackup } from '@/components/backup/file'
import { deployTradedToken, MARKET, makeStale, movePools, setPrice } from '@/test/rig/market'
import { reinstall } from '@/test/rig/reinstall'
import { usdc } from '@/test/rig/requests'
import { A, proof, refusal, useChain } from '@/test/rig/rig'
import { createTrader, traderAt, trading } from '@/test/rig/trader'
import { percent, sdkPermit } from '@/test/rig/uniswap-sdk'

useChain({ market: true })

const blocking = { escalation: 'block' }
const messagesOf = (list) => list.map(({ message }) => message)
const ruleOf = async (request) => (await refusal(request)).data.rule

test('a swap within the slippage passes, and one beyond it waits with its loss', async () => {
  const { rig, page, chain, batchOf } = await createTrader()
  await page.batch(await batchOf(100))
  expect(await chain.balanceOf(page.address, MARKET.weth)).toBeGreaterThan(parseEther('0.0499'))

  expect((await rig.activity()).map(({ sentence }) => sentence)).toContain(
    'Allow Uniswap’s router to spend up to 100 USDC',
  )

  await movePools(chain, 5000)
  page.batch(await batchOf(100))
  const [review] = await rig.reviews()
  expect(review.sentence).toMatch(/^Swap 100 USDC for at least 0\.0198\d+ WETH$/)
  expect(messagesOf(review.findings)).toEqual([
    expect.stringMatching(
      /^Sells 100 USDC \(\$100\.00\) for at least 0\.0198\d+ WETH \(\$39\.78\): up to \$60\.22, or 60\.22 %, could be lost\. The policy allows 1 %\.$/,
    ),
  ])
  expect(review.warnings).toMatchObject([
    { level: 'danger', loss: 61, message: expect.stringContaining('up to 60.22 %') },
  ])
  expect(review.simulation.changes).toHaveLength(2)
  expect(review.modify).toBeUndefined()
})

test('what goes to a stranger or pays a fee always waits, whatever the policy lists', async () => {
  const { rig, approve, swap } = await createTrader(
    trading({
      allowListAddresses: [A, MARKET.swapRouter],
      allowListMethods: ['swap', '0x5ae401dc'],
    }),
  )
  await approve(100)
  swap(100, { recipient: A }).catch(() => {})
  await rig.reviews(1)
  swap(100, { fee: { fee: percent(0.1), recipient: A } }).catch(() => {})
  const reviews = await rig.reviews(2)
  expect(reviews.flatMap(({ findings }) => messagesOf(findings)).sort()).toEqual([
    `This swap also pays ${A} on the way.`,
    `What this swap buys goes to ${A}, not back to the agent.`,
  ])
})

test('the block list stops a swap that pays someone on it', async () => {
  const { rig, page, batchOf } = await createTrader()
  await rig.setGuards({ blockList: [A] })
  const calls = await batchOf(100, { fee: { fee: percent(0.1), recipient: A } })
  expect(await ruleOf(page.batch(calls))).toBe('blockList')
})

test('a stale feed or an unlisted token on the way stops a swap', async () => {
  const { page, chain, batchOf } = await createTrader(trading({}, {}, blocking))
  const path = [chain.usdc, await deployTradedToken(chain), MARKET.weth]
  expect(await ruleOf(page.batch(await batchOf(100, { path })))).toBe('swapAssets')
  await makeStale(chain)
  expect(await ruleOf(page.batch(await batchOf(100)))).toBe('noPrice')
})

test('a swap passes with the SDK’s deadline, a distant one, or none', async () => {
  const { page, approve, swap, settled } = await createTrader(trading({}, {}, blocking))
  await approve(30)
  await swap(10, { deadline: page.inSeconds(1800) })
  await swap(10, { deadline: page.inSeconds(86_400) })
  await swap(10, { deadlineOrPreviousBlockhash: undefined })
  expect(await settled()).toBe(30)
})

test('a permit for 30 days says how long it lasts', async () => {
  const { page, chain } = await createTrader(trading({}, {}, blocking))
  const terms = { token: chain.usdc, amount: usdc(100), lasts: 30 * 86_400 }
  const { message } = await refusal(page.signTyped((await sdkPermit(chain, terms)).typedData))
  expect(message).toMatch(/stays valid for (29|30) days.*; the policy allows 1 hour\./)
})

test('a loss that has grown is shown again, and one that has shrunk is not', async () => {
  const { rig, page, chain, batchOf } = await createTrader()
  const asked = page.batch(await batchOf(100, { slippage: 10 }))
  const [first] = await rig.reviews()
  await setPrice(chain, 1500)
  expect((await refusal(rig.approve(first))).reason).toBe('REVIEW_CHANGED')
  await vi.waitFor(() => expect(rig.view.reviews[0].digest).not.toBe(first.digest))
  const [second] = await rig.reviews()
  expect(second.warnings[0].loss).toBeGreaterThan(30)
  expect(second.findings[0].message).toMatch(/or 3\d\.\d+ %/)
  expect(await rig.statuses()).toEqual([])

  await setPrice(chain, 1800)
  await rig.approve(second)
  await asked
})

test('a child’s swap meets its parent’s slippage too', async () => {
  const { rig, page } = await createTrader(trading({}, { maxSlippage: 0.3 }, blocking))
  const child = await rig.addAgent(
    'Child',
    [trading({}, { maxSlippage: 0.3 }, blocking)],
    'https://child.example',
    { parentId: page.agentId },
  )
  const { batchOf, settled } = traderAt(rig, child)
  await child.batch(await batchOf(100, { slippage: 0.1 }))
  expect([await settled(), await page.used()]).toEqual([100, '100'])
  const { id, ...terms } = rig.wallet.accounts.agent(page.agentId).policies[0]
  const extensions = { ...terms.extensions, maxSlippage: 0.1 }
  await rig.owner('agent.setPolicies', {
    agentId: page.agentId,
    policies: [{ ...terms, id, extensions }],
  })
  expect(await ruleOf(child.batch(await batchOf(100, { slippage: 0.1 })))).toBe('maxSlippage')
})

test('the owner’s approval of a first swap opens a policy that lists other payees', async () => {
  const { rig, page, batchOf } = await createTrader(
    trading({ requireReviewBeforeFirstPay: true, allowListAddresses: [A] }),
  )
  const first = page.batch(await batchOf(10))
  await rig.approveNext()
  await first
  await page.batch(await batchOf(20))
})

test('an agent with no coin swaps on gas that the owner supplies', async () => {
  const { rig, page, chain, batchOf, settled } = await createTrader()
  await chain.client.setBalance({ address: page.address, value: 0n })
  await chain.fund(rig.wallet.addressAt({ accountId: 'owner', chainId: chain.chainId }), {
    eth: '1',
  })
  await rig.setGuards({ sponsoredFees: { ETH: '0.01' } })
  await page.batch(await batchOf(100))
  expect(await settled()).toBe(100)
  expect(await chain.balanceOf(page.address)).toBe(usdc(9900))
})

test('a stuck swap is not repriced once prices have left its minimum behind', async () => {
  const { rig, page, chain, swapOf } = await createTrader()
  const call = await swapOf(0, {
    path: ['ETH', chain.usdc],
    amountIn: parseEther('0.1'),
    deadline: page.inSeconds(86_400),
  })
  const stuck = () =>
    rig.wallet.ledger.openAt('transaction', { accountId: page.agentId, chainId: chain.chainId })
  const spike = async (gwei) => {
    await chain.client.setNextBlockBaseFeePerGas({ baseFeePerGas: parseGwei(gwei) })
    await chain.client.mine({ blocks: 1 })
  }
  await chain.client.setAutomine(false)
  const hash = await page.transact({ ...call, gas: toHex(300_000) })
  await chain.client.dropTransaction({ hash })
  await chain.client.setAutomine(true)
  await setPrice(chain, 2500)
  await chain.client.setAutomine(false)
  await spike('6')
  await rig.browser.advance(120_000)
  await vi.waitFor(async () => {
    await rig.wallet.tracker.catchUp(page.agentId, chain.chainId)
    expect((await stuck())[0].holdUp).toMatch(/will not raise the fee.*or 20\.\d+ %/)
  }, 10_000)
  expect((await stuck())[0].signed.hash).toBe(hash)

  await chain.client.setAutomine(true)
  await setPrice(chain, 2000)
  await chain.client.setAutomine(false)
  await spike('6')
  await rig.browser.advance(120_000)
  await vi.waitFor(async () => {
    await rig.wallet.tracker.catchUp(page.agentId, chain.chainId)
    expect((await stuck())[0].formerHashes).toEqual([hash])
  }, 10_000)
})

test('a restore keeps what swaps were charged, at the price of their time', async () => {
  const { rig, page, chain, batchOf, swap, settled } = await createTrader()
  await page.batch(await batchOf(100))
  await swap(0, { path: ['ETH', chain.usdc], amountIn: parseEther('0.01') })
  expect(await settled()).toBe(120)
  const file = new Blob([await writeBackup(rig.owner, () => {})])
  await setPrice(chain, 3000)
  await reinstall(rig)
  const { fileId } = await openBackup(rig.owner, file, () => {})
  await rig.owner('backup.restore', { fileId }, proof)
  await expect.poll(() => rig.view.agents[0]?.budgets[0]?.windows[0].used).toBe(usdc(120))
})
