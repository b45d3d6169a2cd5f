import fc from 'fast-check'
import { expect, test } from 'vitest'
import { leastReturn } from '@/lib/chains/effects/swap-value'
import { isAboveThreshold } from '@/lib/core/passkey/threshold'
import { decide } from '@/lib/core/policy/decide'
import { defaultGuards } from '@/lib/core/policy/guards'
import { slippageSchema } from '@/lib/core/policy/slippage'

const ROUTER = '0x68b3465833fb72A70ecDF485E0e4C7bD8665Fc45'
const NOW = Date.UTC(2030, 0, 1, 12)
const listed = { money: 'play', listed: true }
const eth = { ...listed, id: 'eth', name: 'ETH', symbol: 'ETH', decimals: 18 }
const weth = { ...listed, id: 'weth', symbol: 'WETH', decimals: 18, contract: '0x1', wraps: eth }
const usdc = { ...listed, id: 'usdc', name: 'USDC', symbol: 'USDC', decimals: 6, contract: '0x2' }
const price = (dollars) => ({ usd: BigInt(dollars * 100) * 10n ** 16n, at: NOW })
const prices = { eth: price(2000), weth: price(2000) }

const swap = (least, rest) => ({
  kind: 'swap',
  selector: '0x5ae401dc',
  venue: 'swap-router-02',
  router: ROUTER,
  asset: usdc,
  amount: 100_000_000n,
  returns: { asset: weth, amount: least },
  exact: 'in',
  others: [],
  through: [],
  prepaid: false,
  ...rest,
})
const FAIR = 49_500_000_000_000_000n
const policy = (conditions, extensions, rest) => ({
  id: extensions?.asset ?? 'USD',
  scope: 'auto_payment',
  escalation: 'ask_human',
  conditions: { allowListMethods: ['swap'], ...conditions },
  extensions: { asset: 'USD', money: 'play', timeZone: 'UTC', ...extensions },
  ...rest,
})

function findings(effects, policies = [policy()], { quotes = prices, ...standing } = {}) {
  const intent = { chain: 'eip155:1', money: 'play', effects: [effects].flat(), prices: quotes }
  const rest = {
    guards: defaultGuards,
    used: () => 0n,
    hasPaid: () => false,
    paymentsInLastMinute: 0,
  }
  return decide(intent, { ...rest, policies, ...standing }, NOW).findings ?? []
}
const rules = (...input) => findings(...input).map(({ rule }) => rule)

test('the minimum must be within the slippage, to the unit', () => {
  expect(rules(swap(FAIR))).toEqual([])
  expect(rules(swap(FAIR - 1n))).toEqual(['maxSlippage'])
  expect(findings(swap(2n * 10n ** 16n))[0].message).toBe(
    'Sells 100 USDC ($100.00) for at least 0.02 WETH ($40.00): up to $60.00, or 60 %, could be lost. The policy allows 1 %.',
  )
  expect(findings(swap(0n))[0].message).toContain('even none: up to $100.00, or 100 %')
})

test('leastReturn is exactly the least that passes', () => {
  const amounts = fc.bigInt({ min: 1n, max: 10n ** 14n })
  const property = fc.property(
    amounts,
    fc.nat(5000),
    fc.integer({ min: 1, max: 9999 }),
    (amount, points, dollars) => {
      const [maxSlippage, quotes] = [points / 100, { weth: price(dollars) }]
      const least = leastReturn({ asset: usdc, amount }, weth, quotes, maxSlippage)
      const at = (each) => rules(swap(each, { amount }), [policy({}, { maxSlippage })], { quotes })
      expect([at(least), at(least - 1n)]).toEqual([[], ['maxSlippage']])
    },
  )
  fc.assert(property)
})

test('a stablecoin that has lost its peg does not buy ETH cheaply', () => {
  const sale = swap(0n, {
    asset: eth,
    amount: 10n ** 18n,
    returns: { asset: usdc, amount: 2_000_000_000n },
  })
  const quotes = { ...prices, usdc: { ...price(1), depegged: price(0.5).usd } }
  expect([rules(sale), rules(sale, undefined, { quotes })]).toEqual([[], ['maxSlippage']])
})

test('the method must be listed outright', () => {
  for (const allowListMethods of [[], ['0x5ae401dc'], ['transfer', 'approve']])
    expect(rules(swap(FAIR), [policy({ allowListMethods, allowListAddresses: [ROUTER] })])).toEqual(
      ['allowListMethods'],
    )
})

test('a swap for someone else, or that pays anyone on the way, needs the owner', () => {
  expect(rules(swap(FAIR, { recipient: ROUTER }))).toEqual(['alwaysReviewed'])
  expect(rules(swap(FAIR, { others: [ROUTER] }))).toEqual(['alwaysReviewed'])
})

test('every token of the route must be listed and priced', () => {
  const other = { ...weth, id: 'other', wraps: undefined }
  const quotes = { ...prices, other: price(1) }
  expect(rules(swap(FAIR, { through: [other] }), undefined, { quotes })).toEqual([])
  expect(rules(swap(FAIR, { through: [other] }))).toEqual(['noPrice'])
  const hostile = swap(FAIR, { through: [{ ...other, listed: false }] })
  expect(rules(hostile, undefined, { quotes })).toEqual(['swapAssets'])
  expect(rules(swap(FAIR), undefined, { quotes: {} })).toEqual(['noPrice'])
})

test('what is bought must be allowed', () => {
  const [inUsdc, inEth] = ['USDC', 'ETH'].map((asset) => policy({}, { asset }))
  const ended = { ...inEth, expiresAt: new Date(NOW).toISOString() }
  expect(rules(swap(FAIR), [inUsdc, inEth])).toEqual([])
  expect(rules(swap(FAIR), [inUsdc, ended])).toEqual(['swapAssets'])
  expect(rules(swap(FAIR), [policy({}, { assets: ['USDC'] }), inEth])).toEqual(['swapAssets'])
})

test('wrapping needs no price', () => {
  const wrap = swap(5n, { venue: 'weth', asset: eth, amount: 5n })
  expect(rules(wrap, [policy({}, { asset: 'ETH' })], { quotes: {} })).toEqual([])
})

test('a prepaid swap meets every limit but the budget', () => {
  const prepaid = swap(FAIR, { prepaid: true })
  const strict = policy(
    {
      maxAmountPerTx: 99,
      maxAmountPerDay: 1,
      requireReviewBeforeFirstPay: true,
      minBalanceAfter: 10,
      timeWindow: { start: '01:00', end: '02:00' },
    },
    { asset: 'USDC' },
  )
  expect(rules(prepaid, [strict, policy({}, { asset: 'ETH' })], { spendable: () => 0n })).toEqual([
    'maxAmountPerTx',
    'timeWindow',
    'requireReviewBeforeFirstPay',
    'minBalanceAfter',
  ])
  const guards = { ...defaultGuards, maxPaymentsPerMinute: 1 }
  expect(rules(prepaid, undefined, { guards, paymentsInLastMinute: 1 })).toEqual([
    'maxPaymentsPerMinute',
  ])
  const threshold = { asset: 'USDC', money: 'play', amount: 99_000_000n }
  expect(isAboveThreshold([threshold], { money: 'play', effects: [prepaid] })).toBe(true)
})

test('the method swap allows an approval only for a known router, and counts it once with its swap', () => {
  const approval = {
    kind: 'allowance',
    asset: usdc,
    amount: 100_000_000n,
    to: ROUTER,
    isRouter: true,
  }
  const policies = [policy({ maxAmountPerTx: 100, allowListAddresses: ['0x3'] })]
  expect(rules([approval, swap(FAIR, { prepaid: true })], policies)).toEqual([])
  expect(rules({ ...approval, isRouter: undefined }, policies)).toEqual([
    'allowListAddresses',
    'allowListMethods',
  ])
})

test('slippage is read as people write it', () => {
  const read = (written) => slippageSchema.safeParse(written).data
  expect([1, '0.5', '1%', ' 0.25 % ', '.5', 0, '50.00'].map(read)).toEqual([
    1, 0.5, 1, 0.25, 0.5, 0, 50,
  ])
  for (const bad of [-1, 50.01, 0.005, '1,5', '', '%', '1e1', null])
    expect(read(bad)).toBeUndefined()
})
