/** Random edits, made with no regard to their direction, and requests that can tell them apart. */

import fc from 'fast-check'
import { HOUR } from '@/lib/base/time/duration'
import { decide } from '@/lib/core/policy/decide'
import { defaultGuards } from '@/lib/core/policy/guards'
import { admits } from '@/lib/core/policy/lists'
import { readDollarPool } from '@/lib/core/policy/unit'
import { assetOn, chains, intentOf, payees } from './arbitrary'

const BUY = '0xd96a094a'
const MONTH_END = Date.parse('2026-06-01T00:00Z')
const pick = fc.constantFrom
const oftenAbsent = (arbitrary) => fc.oneof(fc.constant(undefined), arbitrary)
const time = pick('00:00', '06:00', '12:00', '22:00', '23:59')
const dollarAssets = pick(
  undefined,
  ['USDC'],
  ['ETH'],
  ['USDC', 'ETH'],
  [assetOn(chains.base).id, 'ETH'],
)

/** For each part of a policy, its fields and the values that they can take. */
const fields = {
  conditions: {
    maxAmountPerTx: oftenAbsent(pick(0, 10, '10.5', '30', 60)),
    maxAmountPerDay: oftenAbsent(pick(60, 90, 200)),
    maxAmountPerWeek: oftenAbsent(pick(200, 400)),
    maxAmountPerMonth: oftenAbsent(pick(30, 100)),
    minBalanceAfter: oftenAbsent(pick(0, 20, 100)),
    timeWindow: oftenAbsent(fc.record({ start: time, end: time })),
    allowListAddresses: fc.oneof(fc.constant([]), fc.subarray(payees)),
    allowListChains: fc.subarray(['base', '8453', 'ethereum']),
    allowListMethods: fc.oneof(
      fc.constant([]),
      fc.subarray(['transfer', 'approve', 'sign_in', 'deposit', 'redeem', BUY, 'buy(uint256)']),
      fc.subarray(['transfer', 'swap']),
    ),
    requireReviewBeforeFirstPay: pick(undefined, false, true),
  },
  extensions: {
    asset: pick('USDC', 'USDC', 'USDC', 'USDC', 'ETH', assetOn(chains.base).id, 'USD'),
    assets: dollarAssets,
    maxSlippage: pick(undefined, 0.5, 1, 3),
    money: pick('real', 'real', 'real', 'real', 'real', 'play'),
    timeZone: pick('UTC', 'Pacific/Kiritimati'),
    maxAuthorizationSeconds: pick(undefined, 60, 3600, 9000),
    allowDealsWithoutArbitrator: pick(undefined, false, true),
    budget: pick(undefined, 'shared', 'own'),
    name: pick(undefined, 'Acme'),
  },
  top: {
    scope: pick('auto_payment', 'commitment', 'commitment', 'full'),
    escalation: pick('ask_human', 'ask_human', 'block', 'ask_parent_agent'),
    expiresAt: oftenAbsent(pick('2026-05-31T20:00:00.000Z', '2026-06-01T08:00:00.000Z')),
  },
  guards: {
    blockList: fc.subarray(payees, { maxLength: 1 }),
    maxPaymentsPerMinute: pick(undefined, 2, 5),
    totals: fc.array(
      fc.record(
        {
          asset: pick('USDC', 'ETH', 'USD', 'USD'),
          assets: dollarAssets,
          money: pick('real'),
          timeZone: pick('UTC', 'Pacific/Kiritimati'),
          maxAmountPerDay: oftenAbsent(pick(60, 200)),
          maxAmountPerMonth: oftenAbsent(pick(30, 100)),
        },
        { noNullPrototype: true },
      ),
      { maxLength: 1 },
    ),
    feeCaps: pick(
      {},
      { ETH: { perTransaction: '0.002', perDay: '0.05' } },
      { ETH: { perTransaction: '0.009', perDay: '0.02' } },
    ),
  },
}

const plain = (model) => fc.record(model, { noNullPrototype: true })
const policy = plain({
  ...fields.top,
  // With every condition set a policy allows next to nothing, and no edit would show.
  conditions: fc
    .tuple(plain(fields.conditions), fc.subarray(Object.keys(fields.conditions), { maxLength: 3 }))
    .map(([values, names]) => Object.fromEntries(names.map((name) => [name, values[name]]))),
  extensions: plain(fields.extensions),
})
const stored = (terms, index) => ({
  ...terms,
  id: `policy ${index}`,
  parentAgentId: 'parent',
})

const editOf = (part, name, value) =>
  plain({ part: pick(part), name: pick(name), old: value, value })

const edit = fc.oneof(
  ...Object.entries(fields).flatMap(([part, values]) =>
    Object.entries(values).map(([name, value]) => editOf(part, name, value)),
  ),
  plain({ part: pick('remove') }),
  plain({ part: pick('reverse') }),
  plain({ part: pick('add'), value: policy }),
)

function apply({ policies, guards }, { part, name, value }, step) {
  if (part === 'guards') return { policies, guards: { ...guards, [name]: value } }
  if (part === 'totalAssets') {
    const totals = guards.totals.map((total) => ({ ...total, assets: value }))
    return { policies, guards: { ...guards, totals } }
  }
  if (part === 'add') return { guards, policies: [...policies, stored(value, 9 + step)] }
  if (part === 'reverse') return { guards, policies: policies.toReversed() }
  const [first, ...rest] = policies
  if (part === 'remove' || !first) return { guards, policies: rest }
  const changed = part === 'top' ? { [name]: value } : { [part]: { ...first[part], [name]: value } }
  return { guards, policies: [{ ...first, ...changed }, ...rest] }
}

/** Only a limit in dollars may list assets, and it may keep no minimum balance. */
function valid({ policies, guards }) {
  const listed = ({ assets, ...rest }) => (rest.asset === 'USD' ? { ...rest, assets } : rest)
  return {
    guards: { ...guards, totals: guards.totals.map(listed) },
    policies: policies.map(({ conditions, extensions, ...rest }) => ({
      ...rest,
      conditions: {
        ...conditions,
        ...(extensions.asset === 'USD' && { minBalanceAfter: undefined }),
      },
      extensions: listed(extensions),
    })),
  }
}

/** Each of `preset` is applied first. */
const changesBy = (edit, preset = []) =>
  fc
    .tuple(
      fc.array(policy, { minLength: 1, maxLength: 3 }),
      plain(fields.guards),
      fc.array(edit, { minLength: 1, maxLength: 2 }),
    )
    .map(([policies, guards, edits]) => {
      const start = { policies: policies.map(stored), guards: { ...defaultGuards, ...guards } }
      const olds = edits.flatMap(({ part, name, old }) => (name ? { part, name, value: old } : []))
      const before = [...preset, ...olds].reduce(apply, start)
      return { before: valid(before), after: valid(edits.reduce(apply, before)) }
    })

export const changes = changesBy(edit)

const dollarTotal = { asset: 'USD', money: 'real', timeZone: 'UTC', maxAmountPerDay: 60 }

const tradersEdit = fc.oneof(
  edit,
  editOf('extensions', 'assets', dollarAssets),
  editOf('totalAssets', 'assets', dollarAssets),
  editOf('extensions', 'maxSlippage', fields.extensions.maxSlippage),
  editOf('conditions', 'allowListMethods', fc.subarray(['transfer', 'swap'])),
)
const trader = [
  { part: 'extensions', name: 'asset', value: 'USD' },
  { part: 'conditions', name: 'allowListMethods', value: ['transfer', 'swap'] },
]

/** Among all edits, too few would meet a policy that swaps under a budget or a total in dollars. */
export const tradersChanges = fc.oneof(
  changesBy(tradersEdit, [...trader, { part: 'conditions', name: 'maxAmountPerDay', value: 60 }]),
  changesBy(tradersEdit, [...trader, { part: 'guards', name: 'totals', value: [dollarTotal] }]),
)

const ether = { ...assetOn(chains.base, 'ETH'), decimals: 3 }
const PRICE = { usd: 10n ** 18n, at: 0 }

const effect = plain({
  kind: pick(
    'transfer',
    'transfer',
    'approve',
    'authorization',
    'call',
    'sign-in',
    'deal',
    'vault',
    'swap',
    'swap',
  ),
  action: pick('deposit', 'redeem'),
  role: pick('buyer', 'seller'),
  arbitrator: pick(undefined, payees[0]),
  amount: pick(0, 1, 5, 11, 31, 61),
  to: pick(...payees),
  name: pick('USDC', 'USDC', 'USDC', 'ETH'),
  /** What a swap loses, in hundredths of a percent. */
  loss: pick(0, 75, 200, 500),
  lasts: pick(30, 3000, 8000),
})

export const situation = plain({
  effects: fc.oneof(
    { weight: 5, arbitrary: fc.tuple(effect) },
    { weight: 1, arbitrary: fc.tuple(effect, effect) },
  ),
  chain: pick(...Object.keys(chains)),
  money: pick('real', 'real', 'real', 'real', 'play'),
  fee: pick(undefined, undefined, 1n, 4n, 8n),
  now: fc.integer({ min: -20, max: 20 }).map((hours) => MONTH_END + hours * HOUR),
  /** What the agent has spent in every hour so far. */
  rate: pick(0, 0, 0.1, 1, 3),
  /** The policy that all of that was charged to. */
  spentUnder: pick(undefined, 'policy 0', 'policy 1', 'a removed policy'),
  /** The asset that all of that was in, as a budget in dollars sees it. */
  spentIn: pick('USDC', 'ETH'),
  etherQuote: pick(
    PRICE,
    PRICE,
    PRICE,
    { problem: 'Stale.' },
    { problem: 'None.', hasNoFeed: true },
  ),
  balance: pick(undefined, 25n, 110n, 1000n, 1000n),
  hasPaid: fc.boolean(),
  paymentsInLastMinute: pick(0, 0, 0, 3),
})

function effectOf(
  { kind, amount, to, name, lasts, role, arbitrator, action, loss },
  { chain, money, now },
) {
  if (kind === 'sign-in') return { kind, domain: 'site.example' }
  const method = kind === 'approve' ? kind : 'transfer'
  const asset = assetOn(chains[chain], name, money)
  const [payment] = intentOf({ amount, to, chain, method }, asset).effects
  if (kind === 'swap') {
    const bought = {
      ...assetOn(chains[chain], name === 'ETH' ? 'USDC' : 'ETH', money),
      decimals: 4,
    }
    const returns = { asset: bought, amount: BigInt(amount * (10_000 - loss)) }
    const route = { exact: 'in', router: to, venue: 'swap-router-02', others: [], through: [] }
    return { kind, asset, amount: payment.amount, returns, ...route, prepaid: false }
  }
  if (kind === 'deal')
    return {
      ...payment,
      kind: 'commitment',
      role,
      buyer: payees[1],
      arbitrator,
      escrowRequired: true,
    }
  if (kind === 'vault') return { kind: action, asset, amount: payment.amount, vault: to }
  if (kind === 'call') return { ...payment, kind, selector: BUY }
  return kind === 'authorization' ? { ...payment, kind, validUntil: now + lasts * 1000 } : payment
}

/** 2 if the request is signed, 1 if a parent agent may approve it, 0 if it needs the owner. */
export function outcomeOf({ policies, guards }, facts) {
  const { chain, money, fee, now, rate, balance, hasPaid, paymentsInLastMinute } = facts
  const effects = facts.effects.map((each) => effectOf(each, facts))
  const prices = { [assetOn(chains[chain], 'ETH').id]: facts.etherQuote }
  /** What one unit of the spending so far counts as in a pool. */
  function weightIn(pool) {
    const inDollars = readDollarPool(pool)
    if (!inDollars) return 1n
    return admits(new Set(inDollars.assets), facts.spentIn) ? 10n ** 6n : 0n
  }
  const intent = {
    chain: chains[chain],
    money,
    effects,
    prices,
    fee: fee && { asset: ether, amount: fee },
  }
  const standing = {
    policies,
    guards,
    paymentsInLastMinute,
    used: (pool, start, counts = () => true) =>
      counts(facts.spentUnder)
        ? weightIn(pool) * BigInt(Math.floor((rate * (now - start)) / HOUR))
        : 0n,
    hasPaid: () => hasPaid,
    spendable: () => balance,
  }
  const { verdict, asksParent } = decide(intent, standing, now)
  return verdict === 'allow' ? 2 : asksParent ? 1 : 0
}
