import { decodeFunctionData, encodeFunctionData, parseAbi, parseEther } from 'viem'
import { expect, test } from 'vitest'
import { encodeCall, readSignature } from '@/lib/chains/evm/arguments'
import { deploy } from '@/sandbox/deploy'
import { createAssistedTrader } from '@/test/rig/assisted-trader'
import { usdc } from '@/test/rig/requests'
import { A, policy, proof, useChain } from '@/test/rig/rig'

useChain({ market: true })

const abi = parseAbi(['function buy(uint256 item)'])
const buying = (item) => encodeFunctionData({ abi, args: [item] })

async function start() {
  const trader = await createAssistedTrader(policy())
  const { rig, chain } = trader
  const shop = await deploy(chain.client, 'Shop', [])
  const listing = policy(
    { maxAmountPerTx: 1, allowListAddresses: [shop], allowListMethods: ['buy(uint256)'] },
    { extensions: { asset: 'ETH' } },
  )
  await rig.owner('agent.setPolicies', { agentId: rig.page.agentId, policies: [listing] }, proof)
  const inputOf = async ({ hash }) => (await chain.client.getTransaction({ hash })).input
  return { ...trader, shop, inputOf }
}

test('a listed function is called by its name, its signature or its data', async () => {
  const { chain, call, shop, inputOf } = await start()
  const large = 12_345_678_901_234_567_891n
  for (const [asked, item] of [
    [{ function: 'buy', args: [7] }, 7n],
    [{ function: 'buy', args: 8 }, 8n],
    [{ function: 'buy(uint)', args: `[${large}]` }, large],
    [{ function: 'function buy (uint256 item) external payable;', args: { item: '1.5e3' } }, 1500n],
    [{ data: buying(9n) }, 9n],
  ]) {
    const receipt = await call('reins_call', { to: shop, value: '0.1 ETH', ...asked })
    expect(await inputOf(receipt), JSON.stringify(receipt)).toBe(buying(item))
  }
  expect(await chain.client.getBalance({ address: shop })).toBe(parseEther('0.5'))
})

test('what is not listed waits for the owner, and a key calls once', async () => {
  const { chain, address, call, shop, sent } = await start()
  const transfer = { to: chain.usdc, function: 'transfer(address,uint256)', args: [A, 5e6] }
  expect(await call('reins_call', transfer)).toMatchObject({
    status: 'pending',
    summary: expect.stringContaining('5 USDC'),
  })
  const once = { to: shop, function: 'buy', args: [1], idempotencyKey: 'k' }
  const { hash } = await call('reins_call', once)
  expect(await call('reins_call', once)).toMatchObject({ replay: true, hash })
  expect([await sent(), await chain.balanceOf(address)]).toEqual([1, usdc(10_000)])
})

test('a call that cannot be read is refused with the argument’s name', async () => {
  const { call, shop, sent } = await start()
  for (const [asked, said] of [
    [{ function: 'sell' }, /^function: "sell" is not listed.*buy\(uint256\)/],
    [{ function: 'buy(uint7)' }, /^function: is not a signature/],
    [{}, /^function: is missing/],
    [{ function: 'buy' }, /^args: has 0 of 1 values/],
    [{ function: 'buy', args: ['1.5'] }, /^args\[0\]: must be a whole number/],
    [{ function: 'buy', args: [1e18] }, /^args\[0\]: has too many digits/],
    [{ function: 'buy', args: '[1' }, /^args: is not valid JSON/],
    [{ function: 'buy', args: '['.repeat(100) }, /nested at most/],
    [{ function: 'buy', data: '0x00' }, /^data: cannot be combined/],
    [{ data: '0x123' }, /^data: must be 0x and whole bytes/],
    [{ data: buying(1n), value: '$5' }, /^value: is in dollars/],
    [{ data: buying(1n), to: A }, /^to: is not a contract/],
    [{ data: buying(1n), chain: 'solana' }, /only on EVM networks/],
  ])
    expect((await call('reins_call', { to: shop, ...asked })).error?.message).toMatch(said)
  expect(await sent()).toBe(0)
})

test('the command and the library call too', async () => {
  const { reins, library, shop, inputOf } = await start()
  const called = await reins.json('call', shop, 'buy', '3', '--value', '0.5')
  expect([called.exit, await inputOf(called)]).toEqual([0, buying(3n)])
  const tried = await reins.json('call', shop, 'buy', '3', '--value', '2', '--dry-run')
  expect(tried).toMatchObject({ exit: 4, rule: 'maxAmountPerTx' })
  expect(await reins.json('call', shop, 'buy', 'three')).toMatchObject({ exit: 2 })
  expect(await inputOf(await library.call({ to: shop, function: 'buy', args: [4n] }))).toBe(
    buying(4n),
  )
})

const order = readSignature(
  'f((address to, int8[2] range, bytes2 tag) order, bool now, string[] notes)',
)
const good = {
  order: { to: A, range: [-128, '0x7f'], tag: '0xABcd' },
  now: 'TRUE',
  notes: ['é', 5],
}

test('structs and lists are read by name or in order', () => {
  const data = encodeCall(order, good)
  expect(decodeFunctionData({ abi: [order], data }).args).toEqual([
    { to: A, range: [-128, 127], tag: '0xabcd' },
    true,
    ['é', '5'],
  ])
  expect(encodeCall(order, [Object.values(good.order), true, good.notes])).toBe(data)
})

test.for([
  [{ order: { ...good.order, range: [128, 0] } }, 'args.order.range[0]: does not fit in int8'],
  [{ order: { ...good.order, range: [0] } }, 'args.order.range: must have 2 items'],
  [{ order: { ...good.order, tag: '0x00' } }, 'args.order.tag: must be 2 bytes'],
  [{ order: { ...good.order, to: '0x1' } }, 'args.order.to: must be 0x and 40'],
  [{ now: 1 }, 'args.now: must be true or false'],
  [{ now: null }, 'args.now: is missing'],
  [{ later: true }, 'args.later: is not one of'],
  [{ notes: ['x'.repeat(50_000)] }, 'more than 50000 bytes'],
])('%# is refused', ([change, said]) => {
  expect(() => encodeCall(order, { ...good, ...change })).toThrow(said)
})

test('nesting is bounded', () => {
  const deep = readSignature(`f(uint8${'[]'.repeat(9)})`)
  expect(() => encodeCall(deep, [[[[[[[[[[1]]]]]]]]]])).toThrow('nested more than 8 deep')
})

test('an assistant’s call is not sent twice for one reason, unless it says so', async () => {
  const { call, shop, sent } = await start()
  const asked = { to: shop, function: 'buy', args: [7], value: '0.1', reason: 'Order 7' }
  const both = await Promise.all([call('reins_call', asked), call('reins_call', asked)])
  expect([both.filter(({ duplicate }) => duplicate).length, await sent()]).toEqual([1, 1])
  await call('reins_call', { ...asked, args: [8] })
  await call('reins_call', { ...asked, again: true })
  expect(await sent()).toBe(3)
})
