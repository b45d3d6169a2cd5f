import { encodeFunctionData, parseAbi, parseEther, toHex } from 'viem'
import { describe, expect, test } from 'vitest'
import { deploy, deployToken } from '@/sandbox/deploy'
import { usdc } from '@/test/rig/requests'
import { createRig, policy, useChain } from '@/test/rig/rig'

useChain()

const calling = (to, signature, ...args) => ({
  to,
  data: encodeFunctionData({ abi: parseAbi([`function ${signature}`]), args }),
})
const buying = (shop) => ({ ...calling(shop, 'buy(uint256)', 7n), value: toHex(parseEther('0.1')) })
const inEther = (conditions) => policy(conditions, { extensions: { asset: 'ETH' } })

async function reviewOf(rig, calls) {
  rig.page.batch(calls).catch(() => {})
  const [review] = await rig.reviews()
  return review
}

test('a listed signature names a call to a contract that is not listed, and does not allow it', async () => {
  const rig = await createRig(inEther({ allowListMethods: ['buy(uint256)'] }))
  const shop = await deploy(rig.chain.client, 'Shop')
  const review = await reviewOf(rig, [buying(shop)])
  expect(review.sentence).toMatch(/^Call "buy" of 0x\w+…\w+ with 0.1 ETH$/)
  expect(review.effects[0].description.fields).toEqual([
    { label: 'Argument 1 (uint256)', value: '7' },
  ])
  expect(review.findings.map(({ rule }) => rule)).toEqual(['allowListAddresses'])

  await rig.approve(review)
  await expect
    .poll(async () => (await rig.owner('activity.list', { limit: 1 }))[0].sentence)
    .toBe(review.sentence)
})

describe('the warning that nothing comes back', () => {
  const aboutReturns = ({ warnings }) =>
    warnings.filter(({ message }) => /comes back/.test(message))

  async function shopping() {
    const rig = await createRig(policy())
    return { rig, shop: await deploy(rig.chain.client, 'Shop') }
  }

  test('leads when a call takes the coin', async () => {
    const { rig, shop } = await shopping()
    const { warnings } = await reviewOf(rig, [buying(shop)])
    expect(warnings[0]).toEqual({
      level: 'danger',
      message: 'In a simulation, money leaves this account and nothing comes back.',
    })
  })

  test('is given when a call draws on an approval', async () => {
    const { rig, shop } = await shopping()
    const { page, chain } = rig
    const pull = calling(shop, 'pull(address,address,uint256)', chain.usdc, page.address, usdc(5))
    const review = await reviewOf(rig, [page.tokenCall('approve', shop, usdc(5)), pull])
    expect(aboutReturns(review)).toMatchObject([{ level: 'danger' }])
  })

  test('is not given when nothing leaves', async () => {
    const { rig, shop } = await shopping()
    expect(aboutReturns(await reviewOf(rig, [calling(shop, 'buy(uint256)', 7n)]))).toEqual([])
  })

  test.each([
    ['is not given when a listed token arrives', ({ usdc }) => usdc, []],
    [
      'doubts a token that is not listed',
      ({ client }) => deployToken(client, { name: 'USD Coin', symbol: 'USDC', decimals: 6 }),
      [{ level: 'caution', message: expect.stringContaining('worth nothing') }],
    ],
    [
      'counts an NFT as such a token',
      ({ client }) => deploy(client, 'Collectible'),
      [{ level: 'caution' }],
    ],
  ])('%s', async (_, tokenOn, expected) => {
    const { rig, shop } = await shopping()
    const mint = calling(await tokenOn(rig.chain), 'mint(address,uint256)', rig.page.address, 9n)
    expect(aboutReturns(await reviewOf(rig, [buying(shop), mint]))).toMatchObject(expected)
  })

  test('says so when the node does not simulate', async () => {
    const { rig, shop } = await shopping()
    rig.node.faults.eth_simulateV1 = () => ({ error: { code: -32601, message: 'no such method' } })
    expect(aboutReturns(await reviewOf(rig, [buying(shop)]))).toMatchObject([
      { message: expect.stringContaining('could not simulate') },
    ])
  })
})
