import { IDBFactory } from 'fake-indexeddb'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { payeeOffers } from '@/components/policy/payee-offers'
import { openDatabase } from '@/lib/base/storage/database'
import { createJournal } from '@/lib/base/storage/journal'
import { DAY, HOUR, MINUTE, WEEK } from '@/lib/base/time/duration'
import { holdsFor } from '@/lib/core/ledger/entry'
import { openLedger } from '@/lib/core/ledger/ledger'
import { mined } from '@/lib/core/ledger/settle'
import { paymentsPool } from '@/lib/core/ledger/shares'
import { limitsOf } from '@/lib/core/policy/budget'
import { decide, policiesPaidBy } from '@/lib/core/policy/decide'
import { defaultGuards } from '@/lib/core/policy/guards'
import { totalsNeeded } from '@/lib/core/policy/standing'
import { loadTables } from '@/lib/features/tables'
import { assetOn, intentOf, payees, payment, policies, totals } from './arbitrary'
import { model } from './model'

const BALANCE = 1000
const market = { assets: () => new Map(), lastKnown: () => undefined }

// Hours before month ends, a leap day, and the clock changes of the zones that policies draw.
const starts = [
  '2026-03-07T20:00Z',
  '2026-03-28T20:00Z',
  '2026-03-31T06:00Z',
  '2026-04-04T10:00Z',
  '2026-10-24T20:00Z',
  '2026-10-31T08:00Z',
  '2026-12-31T08:00Z',
  '2028-02-28T20:00Z',
]
const pauses = [1, MINUTE, 29 * MINUTE, HOUR, 2 * HOUR, 5 * HOUR, DAY - 1, DAY, WEEK - 1, WEEK]
const steps = fc.array(
  fc.record({
    request: payment,
    pause: fc.constantFrom(...pauses),
    answer: fc.constantFrom('reject', 'reject', 'approve', 'approve', 'outside'),
    edit: fc.oneof(
      { weight: 12, arbitrary: fc.constant(undefined) },
      fc.constantFrom('switch', 'switch', 'replace', 'reverse'),
    ),
  }),
  { minLength: 15, maxLength: 30 },
)

/** What an owner might do to the policies between two payments. */
function edited([first, ...rest], edit, now) {
  if (!first) return []
  if (edit === 'reverse') return [first, ...rest].reverse()
  if (edit === 'replace') return [{ ...first, id: `policy ${now}`, inherits: [first.id] }, ...rest]
  const budget = first.extensions.budget === 'own' ? 'shared' : 'own'
  return [{ ...first, extensions: { ...first.extensions, budget } }, ...rest]
}

test('decide(), on the real ledger’s totals, agrees with an independent model', async () => {
  const seen = new Set()
  await fc.assert(
    fc.asyncProperty(
      policies,
      totals,
      fc.constantFrom(...starts),
      steps,
      async (initial, totals, start, steps) => {
        globalThis.indexedDB = new IDBFactory()
        let now = Date.parse(start)
        const journal = createJournal(await openDatabase())
        const ledger = await openLedger(journal, await loadTables(journal), () => now, market)
        const history = []
        const guards = { ...defaultGuards, totals }
        let policies = initial

        for (const { request, pause, answer, edit } of steps) {
          now += pause
          if (edit) policies = edited(policies, edit, now)
          const intent = intentOf(request)
          const standing = {
            policies,
            guards,
            used: await ledger.totals.usage(
              'agent',
              totalsNeeded(intent, limitsOf({ policies, guards }), now),
            ),
            hasPaid: (id) => ledger.totals.pool('agent', paymentsPool(id)).held > 0n,
            spendable: () => BigInt(BALANCE - history.reduce((sum, { amount }) => sum + amount, 0)),
          }
          const decision = decide(intent, standing, now)
          const firsts = [
            ...Map.groupBy(decision.findings ?? [], ({ policyId }) => policyId).values(),
          ].map(([first]) => first.rule)
          const { verdict, chargedTo } = decision
          const expected = model({ policies, totals }, request, history, BALANCE, now)
          expect({
            verdict,
            because: decision.policyIds ?? firsts,
            under: chargedTo?.[0][0],
          }).toEqual(expected)
          for (const outcome of [decision.verdict, ...firsts]) seen.add(outcome)

          if (decision.verdict === 'deny' || (decision.verdict === 'review' && answer === 'reject'))
            continue
          const isOutside = verdict === 'review' && answer === 'outside'
          const policyIds = decision.policyIds ?? policiesPaidBy(intent, policies)
          const draft = {
            key: 'key',
            accountId: 'agent',
            chainId: 1,
            intent,
            status: 'pending',
            payers: ['agent'],
            chargedTo,
            isOutsideBudget: isOutside || undefined,
            policyIds,
            findings: [],
            holds: holdsFor(intent),
          }
          const { id } = await journal.commit(() => ledger.add(draft))
          await ledger.update(id, (entry) => mined(entry, { succeeded: true }))
          history.push({
            at: now,
            amount: request.amount,
            policyIds,
            under: expected.under,
            isOutside,
            isLive: request.method !== 'transfer',
          })
        }
      },
    ),
    { seed: 20261, numRuns: 300 },
  )
  // All three verdicts, the ten rules of the eight checks, the two on deals, and the lack of a policy.
  expect(seen.size).toBe(16)
})

const now = Date.parse('2026-06-01T12:00Z')
const request = { amount: 5, to: payees[0], chain: 'base', method: 'transfer' }
const policy = (id, conditions, rest) => ({
  id,
  conditions,
  escalation: 'ask_human',
  extensions: { asset: 'USDC', money: 'real', timeZone: 'UTC' },
  ...rest,
})
const decideWith = (intent, ...list) =>
  decide(
    intent,
    { policies: list, guards: defaultGuards, used: () => 0n, hasPaid: () => false },
    now,
  )

test('a limit of 0 allows nothing, not even a payment of 0', () => {
  expect(
    decideWith(intentOf({ ...request, amount: 0 }), policy('p', { maxAmountPerDay: 0 })).verdict,
  ).toBe('review')
})

test('an expired policy approves nothing, and does not soften a policy that blocks', () => {
  const expired = policy('old', {}, { expiresAt: '2026-06-01T12:00:00.000Z' })
  expect(decideWith(intentOf(request), expired)).toMatchObject({
    verdict: 'review',
    findings: [{ rule: 'expiresAt' }],
  })
  expect(
    decideWith(
      intentOf(request),
      expired,
      policy('new', { maxAmountPerTx: 1 }, { escalation: 'block' }),
    ).verdict,
  ).toBe('deny')
})

test('each effect needs a policy, though not the same one', () => {
  const ether = intentOf(request, assetOn('eip155:8453', 'ETH'))
  const both = { ...ether, effects: [...intentOf(request).effects, ...ether.effects] }
  const forEther = policy(
    'ether',
    {},
    { extensions: { asset: 'ETH', money: 'real', timeZone: 'UTC' } },
  )
  expect(decideWith(both, policy('usdc', {})).verdict).toBe('review')
  expect(decideWith(both, policy('usdc', {}), forEther)).toEqual({
    verdict: 'allow',
    policyIds: ['usdc', 'ether'],
    chargedTo: [['usdc', 'ether']],
  })
})

test('an approved payment is the first only for policies that could have made it', () => {
  const lists = payees
    .slice(0, 2)
    .map((payee, index) => policy(`p${index}`, { allowListAddresses: [payee], maxAmountPerTx: 1 }))
  expect(policiesPaidBy(intentOf(request), lists)).toEqual(['p0'])
})

test('the policy that comes nearest to allowing a request leads the findings', () => {
  const forOthers = policy('others', { allowListAddresses: [payees[1]] })
  const forPayee = policy('payee', {
    allowListAddresses: [payees[0]],
    allowListMethods: ['approve'],
  })
  const ended = policy('ended', {}, { expiresAt: '2026-01-01T00:00:00.000Z' })
  const { findings } = decideWith(intentOf(request), ended, forOthers, forPayee)
  expect(findings.map(({ policyId, rule }) => `${policyId} ${rule}`)).toEqual([
    'payee allowListMethods',
    'others allowListAddresses',
    'ended expiresAt',
  ])
  expect(payeeOffers(intentOf(request), findings, [forOthers, forPayee], now)).toEqual([])
})
