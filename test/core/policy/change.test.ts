import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { guardWidenings, policyWidenings, termWidenings, tierFor } from '@/lib/core/policy/change'
import { defaultGuards } from '@/lib/core/policy/guards'
import { payees } from './arbitrary'
import { changes, outcomeOf, situation, tradersChanges } from './changes'

const [A, B, C] = payees
const terms = {
  id: 'p',
  scope: 'negotiation',
  escalation: 'ask_human',
  expiresAt: '2030-01-01T00:00:00.000Z',
  conditions: {
    maxAmountPerTx: 100,
    maxAmountPerMonth: '500.50',
    minBalanceAfter: 10,
    allowListAddresses: [A, C],
    allowListChains: ['base', 'optimism'],
    allowListMethods: ['transfer', 'sign_in'],
    timeWindow: { start: '22:00', end: '06:00' },
    requireReviewBeforeFirstPay: true,
  },
  extensions: { asset: 'USDC', money: 'real', timeZone: 'UTC' },
}
const edit = ({ extensions, top, ...conditions }, from = terms) => ({
  ...from,
  ...top,
  conditions: { ...from.conditions, ...conditions },
  extensions: { ...from.extensions, ...extensions },
})
const named = (widenings) => [widenings.map(({ change }) => change).join(), tierFor(widenings)]

test.each([
  ['budget_increase', 'biometric', { maxAmountPerTx: '100.000001' }],
  ['budget_increase', 'biometric', { maxAmountPerMonth: undefined }],
  ['scope_escalation', 'biometric', { top: { scope: 'commitment' } }],
  ['addr_remove_all', 'biometric', { allowListAddresses: [] }],
  ['addr_add', 'review', { allowListAddresses: [B] }],
  ['time_window_remove', 'review', { timeWindow: undefined }],
  ['min_balance_lower', 'review', { minBalanceAfter: '9.99' }],
  ['min_balance_lower', 'review', { minBalanceAfter: undefined }],
  ['first_pay_disable', 'review', { requireReviewBeforeFirstPay: false }],
  ['expiration_extend', 'review', { top: { expiresAt: '2030-01-01T00:00:00.001Z' } }],
  ['expiration_extend', 'review', { top: { expiresAt: undefined } }],
  ['asset_change', 'biometric', { extensions: { asset: 'ETH' } }],
  ['asset_change', 'biometric', { extensions: { money: 'play' } }],
  ['budget_separate', 'biometric', { extensions: { budget: 'own' } }],
  ['chain_remove_all', 'biometric', { allowListChains: undefined }],
  ['method_remove_all', 'biometric', { allowListMethods: [] }],
  ['unreadable_call_add', 'biometric', { allowListMethods: ['buy(uint256)'] }],
  ['chain_add', 'review', { allowListChains: ['ethereum'] }],
  ['method_add', 'review', { allowListMethods: ['approve'] }],
  ['time_window_extend', 'review', { timeWindow: { start: '05:00', end: '23:00' } }],
  ['time_zone_change', 'review', { extensions: { timeZone: 'Asia/Tokyo' } }],
  ['authorization_extend', 'review', { extensions: { maxAuthorizationSeconds: 3601 } }],
  ['arbitrator_waive', 'review', { extensions: { allowDealsWithoutArbitrator: true } }],
  ['budget_increase,addr_add', 'biometric', { maxAmountPerTx: 101, allowListAddresses: [B] }],
])('%s needs %s (%#)', (change, tier, fields) => {
  expect(named(termWidenings(terms, edit(fields)))).toEqual([change, tier])
})

test.each([
  { maxAmountPerTx: '100.00', maxAmountPerMonth: '500.5', maxAmountPerDay: 1000 },
  { allowListAddresses: [`0x${C.slice(2).toUpperCase()}`], allowListChains: ['8453', 'eip155:10'] },
  { timeWindow: { start: '23:00', end: '23:30' }, minBalanceAfter: 11 },
  { extensions: { name: 'Acme', budget: 'shared' } },
  { extensions: { maxAuthorizationSeconds: 3600 }, top: { scope: 'auto_payment' } },
])('a narrower policy, or another spelling, needs nothing (%#)', (fields) => {
  expect(termWidenings(terms, edit(fields))).toEqual([])
})

test('a message gives both figures', () => {
  expect(policyWidenings([terms], [edit({ maxAmountPerMonth: 2000 })])).toEqual([
    {
      change: 'budget_increase',
      tier: 'biometric',
      policyId: 'p',
      message: 'The monthly budget rises from 500.5 USDC to 2,000 USDC.',
    },
  ])
})

test('where a function is listed, even the first address opens calls that cannot be read', () => {
  const anyone = edit({ allowListAddresses: [], allowListMethods: ['0xd96a094a'] })
  const one = edit({ allowListAddresses: [A], allowListMethods: ['buy(uint256)'] })
  expect(named(termWidenings(anyone, one))).toEqual(['unreadable_call_add', 'biometric'])
})

test.each([
  ['vault_add', 'review', [A], []],
  ['vault_add', 'review', [A], ['redeem']],
  ['', undefined, [A], ['transfer']],
  ['', undefined, ['Merchant11111111111111111111111111111111111'], []],
])(
  'a first address can open a vault: "%s" needs %s (%#)',
  (change, tier, list, allowListMethods) => {
    const anyone = edit({ allowListAddresses: [], allowListMethods })
    const one = edit({ allowListAddresses: list, allowListMethods })
    expect(named(termWidenings(anyone, one))).toEqual([change, tier])
  },
)

describe('a policy in dollars', () => {
  const inDollars = (assets, conditions) =>
    edit({ minBalanceAfter: undefined, ...conditions, extensions: { asset: 'USD', assets } })
  const messages = (widenings) => widenings.map(({ message }) => message)

  test.each([
    ['asset_add', ['ETH'], ['ETH', 'BTC'], 'It can now spend BTC.'],
    ['asset_add', ['ETH'], undefined, 'It can now spend every other asset that has a price.'],
    [
      'asset_uncount',
      ['ETH', 'USDC'],
      ['USDC'],
      'What the agent spends of ETH no longer counts against its limits.',
    ],
    [
      'asset_uncount',
      undefined,
      ['ETH'],
      'What the agent spends of every other asset that has a price no longer counts against its limits.',
    ],
  ])('needs a proof for %s (%#)', (change, was, now, message) => {
    expect(termWidenings(inDollars(was), inDollars(now))).toEqual([
      { change, tier: 'biometric', message },
    ])
  })

  test('needs nothing for another order, or for fewer assets where no limit counts them', () => {
    expect(termWidenings(inDollars(['ETH', 'BTC']), inDollars(['BTC', 'ETH']))).toEqual([])
    const free = { maxAmountPerTx: undefined, maxAmountPerMonth: undefined }
    expect(termWidenings(inDollars(undefined, free), inDollars(['BTC'], free))).toEqual([])
  })

  test('is told apart from one in USDC', () => {
    const usdc = edit({ minBalanceAfter: undefined })
    expect(messages(termWidenings(usdc, inDollars()))).toEqual([
      'It spends every asset that has a price (real money, counted in dollars) in place of USDC (real money).',
    ])
    const one = inDollars(undefined, { maxAmountPerTx: 1 })
    expect(messages(termWidenings(one, inDollars()))).toEqual([
      'The limit per payment rises from 1 dollar to 100 dollars.',
    ])
  })

  test('hands the say to a parent by dropping the asset for which it asked the owner', () => {
    const free = { maxAmountPerTx: undefined, maxAmountPerMonth: undefined }
    const child = (id, escalation, assets) => ({
      ...inDollars(assets, free),
      ...{ id, escalation, parentAgentId: 'parent' },
    })
    const parent = child('b', 'ask_parent_agent', undefined)
    const [before, after] = [['ETH', 'BTC'], ['ETH']].map((assets) => [
      child('a', 'ask_human', assets),
      parent,
    ])
    expect(named(policyWidenings(before, after))).toEqual(['parent_approval', 'biometric'])
  })

  test.each([
    ['total_asset_remove', undefined, ['ETH']],
    ['total_asset_remove', ['ETH', 'BTC'], ['ETH']],
    ['total_asset_remove', ['ETH'], undefined],
    ['', ['USDC'], undefined],
    ['', ['ETH'], ['ETH', 'BTC']],
  ])('as a total: "%s" (%#)', (change, was, now) => {
    const guards = (assets) => ({ ...defaultGuards, totals: [{ ...total, asset: 'USD', assets }] })
    expect(named(guardWidenings(guards(was), guards(now)))[0]).toBe(change)
  })
})

describe('swapping', () => {
  const swapper = (maxSlippage) => edit({ allowListMethods: ['swap'], extensions: { maxSlippage } })

  test('is not among the methods of an empty list', () => {
    const anyMethod = edit({ allowListMethods: [], extensions: { maxSlippage: 40 } })
    expect(termWidenings(anyMethod, swapper(40))).toEqual([
      { change: 'swap_add', tier: 'biometric', message: expect.stringContaining('at most 40%') },
    ])
  })

  test('with more slippage needs a proof, also where that is the default', () => {
    const raised = ['slippage_increase', 'biometric']
    expect(named(termWidenings(swapper(undefined), swapper(1.01)))).toEqual(raised)
    expect(named(termWidenings(swapper(0.5), swapper(undefined)))).toEqual(raised)
    expect(termWidenings(swapper(undefined), swapper(1))).toEqual([])
  })

  test('for a new asset is named when a policy for that asset is added', () => {
    const ether = edit({ maxAmountPerTx: 0, top: { id: 'q' }, extensions: { asset: 'ETH' } })
    expect(policyWidenings([swapper()], [swapper(), ether])[0].message).toBe(
      'A new policy lets the agent spend ETH (real money). Its other policies can then swap for ETH.',
    )
  })
})

describe('handing the say to a parent agent', () => {
  const child = (id, escalation, top) =>
    edit({ top: { id, escalation, parentAgentId: 'parent', ...top } })
  const [owner, parent] = [child('a', 'ask_human'), child('b', 'ask_parent_agent')]

  test.each([
    ['by its own setting', [child('b', 'block')], [parent]],
    ['by removing the policy that asks the owner', [owner, parent], [parent]],
    ['by making that one block', [owner, parent], [child('a', 'block'), parent]],
    [
      'by ending that one sooner',
      [owner, parent],
      [child('a', 'ask_human', { expiresAt: '2029-01-01T00:00:00.000Z' }), parent],
    ],
  ])('widens, %s', (_, before, after) => {
    expect(named(policyWidenings(before, after))).toEqual(['parent_approval', 'biometric'])
  })

  test('does not, while the owner keeps it or there is no parent', () => {
    expect(policyWidenings([child('a', 'block'), parent], [owner, parent])).toEqual([])
    expect(policyWidenings([owner, child('b', 'block')], [owner, parent])).toEqual([])
    const orphan = edit({ top: { escalation: 'ask_parent_agent' } })
    expect(policyWidenings([terms], [orphan])).toEqual([])
  })
})

test.each([
  ['block_list_remove', 'review', { blockList: [] }],
  ['budget_increase', 'biometric', { maxPaymentsPerMinute: undefined }],
  ['budget_increase', 'biometric', { feeCaps: {} }],
  ['atomic_batches', 'biometric', { atomicBatches: true }],
  ['rejection_limit_raise', 'review', { freezeAfterRejections: 11 }],
  ['', undefined, { blockList: [A, B], maxPaymentsPerMinute: 4, freezeAfterRejections: 1 }],
  ['', undefined, { feeCaps: { ETH: { perTransaction: 0, perDay: '0.05' } } }],
])('guards: "%s" needs %s (%#)', (change, tier, fields) => {
  const feeCaps = { ...defaultGuards.feeCaps, ETH: { perTransaction: '0.001', perDay: '0.05' } }
  const before = { ...defaultGuards, feeCaps, blockList: [A], maxPaymentsPerMinute: 5 }
  expect(named(guardWidenings(before, { ...before, ...fields }))).toEqual([change, tier])
})

const total = { asset: 'USDC', money: 'real', timeZone: 'UTC', maxAmountPerMonth: 500 }

test.each([
  ['budget_increase', 'biometric', []],
  ['budget_increase', 'biometric', [{ ...total, money: 'play' }]],
  ['budget_increase', 'biometric', [{ ...total, maxAmountPerMonth: 501 }]],
  ['time_zone_change', 'review', [{ ...total, timeZone: 'Asia/Tokyo' }]],
  ['', undefined, [{ ...total, maxAmountPerDay: 900 }]],
])('the agent’s total: "%s" needs %s (%#)', (change, tier, totals) => {
  const before = { ...defaultGuards, totals: [total] }
  expect(named(guardWidenings(before, { ...before, totals }))).toEqual([change, tier])
})

const TRADERS = [
  'asset_add',
  'asset_uncount',
  'total_asset_remove',
  'swap_add',
  'slippage_increase',
]

// Each makes some hundred thousand decisions, beside other files' chains.
const slow = { timeout: 300_000 }

/** Fails on a change that needs nothing and lets through more. Returns what the changes showed. */
function tryOut(changes, numRuns) {
  const situations = fc.sample(situation, { seed: 20262, numRuns: 3000 })
  const seen = { free: 0, narrowed: 0, witnessed: new Set() }
  fc.assert(
    fc.property(changes, fc.nat(situations.length - 120), ({ before, after }, offset) => {
      const widenings = [
        ...policyWidenings(before.policies, after.policies),
        ...guardWidenings(before.guards, after.guards),
      ]
      const [only, other] = widenings
      if (other || seen.witnessed.has(only?.change)) return
      if (JSON.stringify(before) === JSON.stringify(after)) return
      const steps = situations
        .slice(offset, offset + 120)
        .map((each) => outcomeOf(after, each) - outcomeOf(before, each))
      const widens = steps.some((step) => step > 0)
      if (only && widens) seen.witnessed.add(only.change)
      if (only) return
      expect(widens).toBe(false)
      seen.free += 1
      if (steps.some((step) => step < 0)) seen.narrowed += 1
    }),
    { seed: 20263, numRuns },
  )
  return seen
}

test('no change that needs nothing lets through a request that was stopped before', slow, () => {
  const seen = tryOut(changes, 5000)
  // The changes are real ones, and the requests are keen enough to tell a widening when it comes.
  expect(seen.free).toBeGreaterThan(500)
  expect(seen.narrowed).toBeGreaterThan(200)
  // All but the rejections limit, which decide() does not read.
  expect([...seen.witnessed].filter((change) => !TRADERS.includes(change))).toHaveLength(23)
})

test('nor does such a change to a policy in dollars that swaps', slow, () => {
  const seen = tryOut(tradersChanges, 1500)
  expect(seen.narrowed).toBeGreaterThan(50)
  expect([...seen.witnessed]).toEqual(expect.arrayContaining(TRADERS))
})
