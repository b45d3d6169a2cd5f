/** Whatever is read as a swap must keep to it on Uniswap's real contracts, or revert. */
import fc from 'fast-check'
import { maxUint256, parseEther, zeroAddress } from 'viem'
import { test } from 'vitest'
import {
  FEE_TAKER,
  ME,
  STRANGER,
  swapRouter,
  universalRouter,
  useBench,
  WETH,
} from '@/test/chains/uniswap/bench'
import {
  ADDRESS_THIS,
  CONTRACT_BALANCE,
  execute,
  MSG_SENDER,
  multicall,
  packed,
  v2Call,
} from '@/test/chains/uniswap/calldata'
import { damagedBytes } from './damage'
import { fuzz, patience } from './fuzz'

const bench = useBench()
const one = fc.constantFrom
const named = (name, ...parts) => fc.tuple(fc.constant(name), ...parts)

/** A trade of about 200 dollars, whose steps mostly fit together, so that many calls go through. */
function callsFor([sold, bought, third], paysInCoin) {
  const worth = (token) =>
    ({ [bench.usdc]: 200_000_000n, [WETH]: parseEther('0.1') })[token] ?? parseEther('200')
  const percents = (token, ...list) =>
    one(...list.map((each) => (worth(token) * BigInt(each)) / 100n))
  const value = paysInCoin && sold === WETH ? percents(WETH, 50, 100, 100, 200) : fc.constant(0n)
  const amountIn = percents(sold, 100, 100, 100, 100, 50, 0)
  const least = percents(bought, 0, 0, 45, 98, 98)
  const output = percents(bought, 45, 98)
  const path = one([sold, bought], [sold, bought], [sold, third, bought])
  const [forward, backward] = [path.map(packed), path.map((each) => packed(each.toReversed()))]
  const token = one(bought, bought, bought, sold, third)
  const people = [ME, ME, ME, STRANGER, MSG_SENDER]
  const payee = one(...people)
  const to = (router) => one(...people, ADDRESS_THIS, ADDRESS_THIS, ADDRESS_THIS, router)
  const feeTaker = one(FEE_TAKER, FEE_TAKER, ME)
  // Prices just either side of each pool's own are found only by luck, so most limits never bind.
  const limit = one(0n, 0n, BigInt(sold) < BigInt(bought) ? 2n ** 33n : 2n ** 159n)
  const single = (...rest) =>
    fc.tuple(one(sold), one(bought), one(500), to(swapRouter), ...rest, limit)
  const plan = (before, swap, after) =>
    fc
      .tuple(
        fc.array(before, { maxLength: 1 }),
        fc.array(swap, { minLength: 1, maxLength: 2 }),
        fc.array(fc.oneof(after, after, after, swap), { maxLength: 3 }),
      )
      .map((parts) => parts.flat())

  const onSwapRouter = plan(
    fc.oneof(named('pull', one(sold), amountIn), named('wrapETH', value)),
    fc.oneof(
      named('exactInput', fc.tuple(forward, to(swapRouter), amountIn, least)),
      named('exactOutput', fc.tuple(backward, to(swapRouter), output, amountIn)),
      named('exactInputSingle', single(amountIn, least)),
      named('exactOutputSingle', single(output, amountIn)),
      named('swapExactTokensForTokens', amountIn, least, path, to(swapRouter)),
      named('swapTokensForExactTokens', output, amountIn, path, to(swapRouter)),
    ),
    fc.oneof(
      named('refundETH'),
      named('sweepToken', token, least, payee),
      named('sweepToken', token, one(0n)),
      named('sweepTokenWithFee', token, least, payee, one(100n), feeTaker),
      named('unwrapWETH9', least, payee),
      named('unwrapWETH9WithFee', one(0n), one(100n), feeTaker),
    ),
  )

  const anyone = to(universalRouter)
  const orBalance = (amount) => fc.oneof(amount, amount, amount, one(CONTRACT_BALANCE))
  const payerIsUser = paysInCoin ? one(false, false, true) : one(true, true, true, false)
  const currency = fc.oneof(token, token, one(zeroAddress))
  const onUniversal = plan(
    paysInCoin
      ? named('WRAP_ETH', one(ADDRESS_THIS, ADDRESS_THIS, ME), orBalance(value))
      : named('PERMIT2_TRANSFER_FROM', one(sold), anyone, amountIn),
    fc.oneof(
      named('V3_SWAP_EXACT_IN', anyone, orBalance(amountIn), least, forward, payerIsUser),
      named('V3_SWAP_EXACT_OUT', anyone, output, amountIn, backward, payerIsUser),
      named('V2_SWAP_EXACT_IN', anyone, orBalance(amountIn), least, path, payerIsUser),
      named('V2_SWAP_EXACT_OUT', anyone, output, amountIn, path, payerIsUser),
    ),
    fc.oneof(
      named('SWEEP', currency, anyone, least),
      named('SWEEP', currency, anyone, one(0n)),
      named('TRANSFER', token, anyone, orBalance(least)),
      named('PAY_PORTION', currency, anyone, one(25n, 5000n, 10_000n)),
      named('UNWRAP_WETH', anyone, fc.oneof(one(0n), least)),
      named('WRAP_ETH', anyone, one(CONTRACT_BALANCE)),
      named('BALANCE_CHECK_ERC20', one(ME), token, least),
    ),
  )

  const rest = [path, payee, one(maxUint256)]
  const [plain, taxed] = ['', 'SupportingFeeOnTransferTokens']
  const onV2Router = paysInCoin
    ? fc.oneof(
        ...[plain, taxed].map((end) => named(`swapExactETHForTokens${end}`, least, ...rest)),
        named('swapETHForExactTokens', output, ...rest),
      )
    : fc.oneof(
        ...['Tokens', 'ETH'].flatMap((what) => [
          ...[plain, taxed].map((end) =>
            named(`swapExactTokensFor${what}${end}`, amountIn, least, ...rest),
          ),
          named(`swapTokensForExact${what}`, output, amountIn, ...rest),
        ]),
      )

  const made = (steps, encode) => fc.tuple(steps, value).map((parts) => encode(...parts))
  return fc.oneof(
    { weight: 2, arbitrary: made(onSwapRouter, multicall) },
    { weight: 3, arbitrary: made(onUniversal, execute) },
    { weight: 1, arbitrary: made(onV2Router, v2Call) },
  )
}

const calls = () =>
  fc.oneof(
    callsFor([bench.usdc, WETH, bench.dai], false),
    callsFor([bench.usdc, WETH, bench.evil], false),
    callsFor([bench.usdc, bench.dai, WETH], false),
    callsFor([WETH, bench.usdc, bench.dai], false),
    callsFor([WETH, bench.usdc, bench.dai], true),
    callsFor([WETH, bench.evil, bench.usdc], true),
  )

/** Taken means that it was read as a swap and ran. */
async function keepsToItsReading(call) {
  const effect = await bench.read(call)
  return effect.kind === 'swap' && bench.check(call, effect)
}

test('a generated call keeps to the swap that it is read as', patience, () =>
  fuzz(400, calls(), keepsToItsReading),
)

test('a damaged call keeps to the swap that it is read as', patience, () => {
  const damaged = calls().chain((call) =>
    damagedBytes([Buffer.from(call.data.slice(2), 'hex')])
      .filter((bytes) => bytes.length >= 4)
      .map((bytes) => ({ ...call, data: `0x${bytes.toString('hex')}` })),
  )
  return fuzz(300, damaged, keepsToItsReading)
})
