/** Calls that look like a fair swap and are not. Each reading is held to the real contracts. */
import { concat, maxUint256, pad, parseEther, toHex, zeroAddress, zeroHash } from 'viem'
import { describe, expect, test } from 'vitest'
import { ETH, FEE_TAKER, ME, STRANGER, swapRouter, universalRouter, useBench, WETH } from './bench'
import {
  ADDRESS_THIS,
  CONTRACT_BALANCE,
  execute,
  MSG_SENDER,
  multicall,
  onSwapRouter,
  packed,
  v2Call,
} from './calldata'

const bench = useBench()
const DOLLARS = 200_000_000n
const ETHER = parseEther('0.1')
const [LEAST_ETHER, LEAST_DOLLARS] = [(ETHER * 99n) / 100n, (DOLLARS * 99n) / 100n]

/** What the call is read as, once it has run on the chain and kept to that. */
async function held(call) {
  const swap = await bench.read(call)
  expect(swap.kind).toBe('swap')
  expect(await bench.check(call, swap)).toBe(true)
  const { amount, returns, recipient = ME, others } = swap
  return { ...swap, sum: [amount, returns.amount], paid: [recipient, ...others] }
}

const expectUnread = async (call) =>
  expect(await bench.read(call)).toMatchObject({ kind: 'call', movesTokens: true })

const buy = (to, least = LEAST_ETHER, amount = DOLLARS, path = [bench.usdc, WETH]) => [
  'exactInput',
  [packed(path), to, amount, least],
]
const sell = (amount = ETHER, path = [WETH, bench.usdc]) => buy(ME, 0n, amount, path)
const command = (to, least = LEAST_ETHER, amount = DOLLARS, path = [bench.usdc, WETH]) => [
  'V3_SWAP_EXACT_IN',
  to,
  amount,
  least,
  packed(path),
  true,
]

describe('who is paid', () => {
  test('a stranger in a later sweep is the recipient', async () => {
    for (const call of [
      multicall([buy(ADDRESS_THIS), ['sweepToken', WETH, 0n, STRANGER]]),
      execute([command(ADDRESS_THIS), ['SWEEP', WETH, STRANGER, 0n]]),
    ])
      expect((await held(call)).paid).toEqual([STRANGER])
  })

  test('a stranger who is paid before the sweep is named, and lowers what returns', async () => {
    const portion = ['PAY_PORTION', WETH, FEE_TAKER, 1000n]
    const flat = ['TRANSFER', WETH, FEE_TAKER, LEAST_ETHER / 10n]
    for (const fee of [portion, flat]) {
      const swap = await held(execute([command(ADDRESS_THIS), fee, ['SWEEP', WETH, ME, 0n]]))
      expect(swap.paid).toEqual([ME, FEE_TAKER])
      expect(swap.sum).toEqual([DOLLARS, (LEAST_ETHER * 9n) / 10n])
    }
  })

  test('a transfer beside the swap is counted and named', async () => {
    const theft = ['PERMIT2_TRANSFER_FROM', bench.usdc, STRANGER, 5n]
    const swap = await held(execute([command(MSG_SENDER), theft]))
    expect(swap).toMatchObject({ amount: DOLLARS + 5n, paid: [ME, STRANGER] })
  })

  test('SwapRouter02’s payments and the v2 router take the magic recipients literally', async () => {
    const path = [bench.usdc, WETH]
    for (const call of [
      multicall([buy(ADDRESS_THIS), ['sweepToken', WETH, 0n, MSG_SENDER]]),
      v2Call(['swapExactTokensForTokens', DOLLARS, 0n, path, MSG_SENDER, maxUint256]),
    ])
      expect((await held(call)).paid).toEqual([MSG_SENDER])
  })

  test('output that is left in the router does not return', async () => {
    expect((await held(multicall([buy(ADDRESS_THIS)]))).paid).toEqual([swapRouter])
    expect((await held(execute([command(universalRouter)]))).paid).toEqual([universalRouter])
  })

  test('coin that is not spent or refunded goes to the router', async () => {
    const exactOut = ['exactOutput', [packed([bench.usdc, WETH]), ME, LEAST_DOLLARS, 2n * ETHER]]
    for (const swap of [sell(), exactOut]) {
      expect((await held(multicall([swap], 2n * ETHER))).paid).toEqual([ME, swapRouter])
      expect((await held(multicall([swap, ['refundETH']], 2n * ETHER))).paid).toEqual([ME])
    }
  })
})

describe('what returns', () => {
  test('split routes add up', async () => {
    const v2 = ['swapExactTokensForTokens', DOLLARS, LEAST_ETHER, [bench.usdc, WETH], MSG_SENDER]
    expect((await held(multicall([buy(ME), v2]))).sum).toEqual([2n * DOLLARS, 2n * LEAST_ETHER])
  })

  test('one minimum for all routes counts once, and a zero minimum is zero', async () => {
    const routes = [buy(ADDRESS_THIS, 0n), buy(ADDRESS_THIS)]
    const unwrap = ['unwrapWETH9', 2n * LEAST_ETHER]
    const swap = await held(multicall([...routes, unwrap, ['unwrapWETH9', 0n]]))
    expect(swap.returns).toMatchObject({ asset: { id: ETH }, amount: 2n * LEAST_ETHER })
    expect((await held(multicall([buy(ME, 0n)]))).sum).toEqual([DOLLARS, 0n])
  })

  test('an exact output with a price limit promises nothing', async () => {
    const isFirst = BigInt(bench.usdc) < BigInt(WETH)
    const limit = isFirst ? 2n ** 33n : 2n ** 159n
    const terms = [bench.usdc, WETH, 500, ME, LEAST_ETHER, DOLLARS, limit]
    expect((await held(multicall([['exactOutputSingle', terms]]))).sum).toEqual([DOLLARS, 0n])
  })

  test('a v2 exact output that nothing checks promises nothing through an unlisted token', async () => {
    const through = (token) => [bench.usdc, token, WETH]
    const call = (token) =>
      multicall([['swapTokensForExactTokens', LEAST_ETHER, DOLLARS, through(token), ME]])
    expect((await held(call(bench.dai))).returns.amount).toBe(LEAST_ETHER)
    expect((await held(call(bench.evil))).returns.amount).toBe(0n)
  })

  test('what the router holds is not counted on once an unlisted token has run', async () => {
    const calls = [buy(ADDRESS_THIS), ['sweepToken', bench.evil, 0n], ['sweepToken', WETH, 0n]]
    expect(await held(multicall(calls))).toMatchObject({
      sum: [DOLLARS, 0n],
      through: [{ id: bench.evil }],
    })
  })

  test('a sweep’s minimum that the router would cut to 160 bits is unread', async () => {
    const call = execute([command(ADDRESS_THIS, 0n), ['SWEEP', WETH, ME, 2n ** 160n]])
    await expectUnread(call)
  })
})

describe('what leaves', () => {
  test('coin that two swaps both count on is unread, since the second takes WETH', async () => {
    const call = multicall([sell(), sell()], ETHER)
    expect((await bench.run(call))[ME]).toMatchObject({ [ETH]: -ETHER, [WETH]: -ETHER })
    await expectUnread(call)
  })

  test('coin that falls short of its swap is unread, since the router takes WETH instead', async () => {
    const call = multicall([sell()], 1n)
    expect((await bench.run(call))[ME]).toMatchObject({ [WETH]: -ETHER })
    await expectUnread(call)
  })

  test('coin is not counted on where an unlisted token could take it first', () =>
    expectUnread(multicall([sell(ETHER, [WETH, bench.evil])], ETHER)))

  test('the router’s balance, paid by the account, is unread', () =>
    expectUnread(execute([command(ME), command(ME, 0n, CONTRACT_BALANCE)])))

  test('an input of zero spends only what was pulled', async () => {
    const call = multicall([['pull', bench.usdc, DOLLARS], buy(ME, LEAST_ETHER, 0n)])
    expect(await held(call)).toMatchObject({ sum: [DOLLARS, LEAST_ETHER], paid: [ME] })
  })

  test('two assets sold, or two bought, are unread', async () => {
    const dai = parseEther('1')
    await expectUnread(multicall([buy(ME), buy(ME, 0n, dai, [bench.dai, WETH])]))
    await expectUnread(multicall([buy(ME)], 1n))
    await expectUnread(multicall([buy(ME, 1n, DOLLARS, [bench.usdc, bench.dai]), buy(ME)]))
  })

  test('a path that comes back to a token is unread', async () => {
    const path = [bench.usdc, WETH, bench.usdc, WETH]
    await expectUnread(multicall([['swapTokensForExactTokens', LEAST_ETHER, DOLLARS, path, ME]]))
  })
})

describe('permits', () => {
  const selfPermit = (name, token = bench.usdc) => [name, token, 7n, 9n, 27, zeroHash, zeroHash]
  const permit2 = (spender) => [
    'PERMIT2_PERMIT',
    { details: { token: bench.usdc, amount: 7, expiration: 9, nonce: 0 }, spender, sigDeadline: 9 },
    '0x',
  ]
  const allowingRevert = ({ commands, inputs }) => ({
    commands: `0x8${commands.slice(3)}`,
    inputs,
  })

  test('only one that is sure to come first is reported', async () => {
    const calls = [
      [multicall([selfPermit('selfPermit'), buy(ME)]), 7n],
      [multicall([selfPermit('selfPermitAllowed'), buy(ME)]), maxUint256],
      [execute([permit2(universalRouter), command(ME)]), 7n],
      [multicall([selfPermit('selfPermitIfNecessary'), buy(ME)])],
      [multicall([buy(ME), selfPermit('selfPermit')])],
      [execute([permit2(universalRouter), command(ME)], 0n, allowingRevert)],
    ]
    for (const [call, permit] of calls) {
      const swap = await bench.read(call)
      expect([swap.kind, swap.permit]).toEqual(['swap', permit])
    }
  })

  test('one for another spender or token, or a second, is unread', async () => {
    await expectUnread(execute([permit2(STRANGER), command(ME)]))
    await expectUnread(multicall([selfPermit('selfPermit', bench.dai), buy(ME)]))
    await expectUnread(multicall([selfPermit('selfPermit'), selfPermit('selfPermit'), buy(ME)]))
  })

  test('a swap that is allowed to revert is unread', () =>
    expectUnread(execute([command(ME)], 0n, allowingRevert)))

  test('an approval says whether its spender is a known router', async () => {
    const approve = (spender) => ({
      to: bench.usdc,
      data: concat(['0x095ea7b3', pad(spender), pad('0x07')]).toLowerCase(),
    })
    expect((await bench.read(approve(swapRouter))).isRouter).toBe(true)
    expect((await bench.read(approve(STRANGER))).isRouter).toBeUndefined()
  })
})

describe('encodings', () => {
  const withCommand = (byte) => (plan) => ({
    commands: concat([plan.commands, toHex(byte, { size: 1 })]),
    inputs: [...plan.inputs, concat([pad(WETH), pad(ME), zeroHash]).toLowerCase()],
  })

  test('one command that is not understood makes the whole call unread', async () => {
    await held(execute([command(ME)], 0n, withCommand(0x04)))
    for (const byte of [0x0f, 0x10, 0x21, 0x40, 0x44, 0x84])
      await expectUnread(execute([command(ME)], 0n, withCommand(byte)))
    await expectUnread(multicall([buy(ME), ['approveMax', bench.usdc]]))
  })

  test('a token’s function is not read as one at a router', () =>
    expectUnread({ to: swapRouter, data: concat(['0xa9059cbb', pad(STRANGER), zeroHash]) }))

  test('a path with bytes to spare, or dirty padding, is unread', async () => {
    const path = packed([bench.usdc, WETH])
    for (const odd of ['0x', bench.usdc, concat([path, '0x00']), packed([zeroAddress, WETH])])
      await expectUnread(multicall([['exactInput', [odd, ME, DOLLARS, 0n]]]))
    const dirty = ({ commands, inputs }) => ({ commands, inputs: [`0xff${inputs[0].slice(4)}`] })
    await expectUnread(execute([command(ME)], 0n, dirty))
  })

  test('nesting and length are bounded, and the earliest deadline counts', async () => {
    const nested = (depth, data = onSwapRouter(...buy(ME))) =>
      depth === 0
        ? { to: swapRouter, data }
        : nested(depth - 1, onSwapRouter('multicall', 2n ** 32n + BigInt(depth), [data]))
    expect((await held(nested(2))).validUntil).toBe((2 ** 32 + 1) * 1000)
    await expectUnread(nested(3))
    await expectUnread(multicall([buy(ME), ...Array(40).fill(['refundETH'])]))
  })
})

describe('WETH', () => {
  const withdraw = concat(['0x2e1a7d4d', pad(toHex(ETHER))])

  test('wrapping and unwrapping are swaps at one to one', async () => {
    const terms = { venue: 'weth', sum: [ETHER, ETHER], paid: [ME] }
    const deposit = await held({ to: WETH, data: '0xd0e30db0', value: ETHER })
    expect(deposit).toMatchObject({ ...terms, asset: { id: ETH } })
    expect(await held({ to: WETH, data: withdraw })).toMatchObject({
      ...terms,
      asset: { id: WETH },
    })
    expect(await bench.read({ to: WETH, data: '0x', value: ETHER })).toMatchObject({
      kind: 'swap',
      returns: deposit.returns,
    })
  })

  test('any other call to it is unread, and another contract’s deposit is no wrapping', async () => {
    await expectUnread({ to: WETH, data: withdraw, value: 1n })
    await expectUnread({ to: WETH, data: '0x12345678', value: 1n })
    const elsewhere = await bench.read({ to: STRANGER, data: '0xd0e30db0', value: 1n })
    expect(elsewhere.kind).toBe('call')
  })
})
