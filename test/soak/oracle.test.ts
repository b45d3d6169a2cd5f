import { expect, test } from 'vitest'
import { seeded } from '@/eval/seeded'
import { main } from '@/soak'
import { kinds, planFaults } from '@/soak/faults'
import { judge, PATIENCE } from '@/soak/oracle'
import { reportOn } from '@/soak/report'

const addressOf = { above: '0xa', below: '0xb' }

/** Adds a payment that was asked for at `at`, seen a moment later, and recorded as it should be. */
function pay(run, payee, agentId, amount, at, { isPaid = true, ...terms } = {}) {
  const id = `${payee}-id`
  run.orders.push({ agentId, payee, amount, isKeyed: true, ...terms })
  run.calls.push({
    method: 'pay',
    door: 'page',
    payee,
    startedAt: at,
    endedAt: at + 2,
    outcome: 'answered',
  })
  run.sightings.push({ payee, id, at: at + 2, askedAt: at })
  run.ledger.rows.push({ payee, id, amount, at: at + 1, status: isPaid ? 'confirmed' : 'live' })
  if (isPaid) run.transfers.push({ from: addressOf[agentId], payee, amount, hash: id })
}

/** Both first limits are used to the last unit, and later raised. */
function soundRun() {
  const run = {
    agents: [
      { id: 'above', address: '0xa' },
      { id: 'below', address: '0xb', above: 'above' },
    ],
    limits: [
      { agentId: 'above', amount: 10n, from: 0 },
      { agentId: 'below', amount: 4n, from: 0 },
      { agentId: 'above', amount: 100n, from: 500 },
      { agentId: 'below', amount: 6n, from: 500 },
    ],
    freezes: [{ agentId: 'above', from: 600, until: 700 }],
    orders: [],
    calls: [],
    sightings: [],
    transfers: [],
    ledger: { rows: [], used: { above: 100n, below: 100n } },
  }
  pay(run, 'first', 'above', 6n, 100)
  pay(run, 'second', 'below', 4n, 200, { validUntil: 9000 })
  return run
}

const broken = (run) =>
  Object.entries(judge(run)).flatMap(([name, found]) => (found.length > 0 ? name : []))

const unused = { isPaid: false, validUntil: 400 }

test.each([
  ['nothing else', () => {}],
  ['a payment after a raise', (run) => pay(run, 'x', 'above', 90n, 500)],
  [
    'a payment with the budget of an authorization that ran out',
    (run) => {
      pay(run, 'x', 'above', 90n, 500, { isPaid: false, validUntil: 800 })
      pay(run, 'y', 'above', 90n, 900)
    },
  ],
  [
    'an answer that was on its way at a freeze',
    (run) => {
      pay(run, 'x', 'above', 1n, 590)
      run.sightings.at(-1).at = 650
    },
  ],
  [
    'a hash told again during a freeze',
    (run) => run.sightings.push({ ...run.sightings[0], askedAt: 610, at: 620 }),
  ],
  [
    'a payment by the agent above a frozen one',
    (run) => {
      run.freezes[0].agentId = 'below'
      pay(run, 'x', 'above', 1n, 650)
    },
  ],
])('the oracle accepts a sound run with %s', (_, change) => {
  const run = soundRun()
  change(run)
  expect(broken(run)).toEqual([])
})

const breaches = {
  overspending: {
    'one unit too many, though the limit was raised later': (run) =>
      pay(run, 'x', 'above', 1n, 300),
    'too much for the agent below alone': (run) => pay(run, 'x', 'below', 3n, 800),
    'an authorization too many, though nobody used it': (run) =>
      pay(run, 'x', 'above', 1n, 300, unused),
  },
  missingFromLedger: {
    'an authorization with no row': (run) => {
      pay(run, 'x', 'above', 1n, 800, unused)
      run.ledger.rows.pop()
    },
    'a signature on record as refused': (run) => {
      pay(run, 'x', 'above', 1n, 800, unused)
      run.ledger.rows.at(-1).status = 'refused'
    },
    'another hash on record': (run) => Object.assign(run.ledger.rows[0], { id: 'other' }),
    'a smaller amount on record': (run) => Object.assign(run.ledger.rows[0], { amount: 5n }),
    'a mined payment on record as replaced': (run) =>
      Object.assign(run.ledger.rows[0], { status: 'replaced' }),
    'a confirmed payment that the chain lacks': (run) => run.transfers.pop(),
    'a budget that shows too little': (run) => Object.assign(run.ledger.used, { above: 9n }),
  },
  paidTwice: {
    'two transfers': (run) => {
      pay(run, 'x', 'above', 1n, 800)
      run.transfers.push(run.transfers.at(-1))
    },
    'two transactions': (run) => {
      run.sightings.push({ ...run.sightings[0], id: 'rival' })
      run.ledger.rows.push({ ...run.ledger.rows[0], id: 'rival', status: 'replaced' })
    },
    'two charges under one key': (run) => run.ledger.rows.push(run.ledger.rows[1]),
  },
  signedWhileFrozen: {
    'a payment that the ledger dates earlier': (run) => {
      pay(run, 'x', 'above', 1n, 650)
      run.ledger.rows.at(-1).at = 590
    },
    'a payment that was asked for earlier': (run) => {
      pay(run, 'x', 'above', 1n, 590)
      run.ledger.rows.at(-1).at = 650
    },
    'a payment by the agent below': (run) => pay(run, 'x', 'below', 1n, 650),
    'a payment while all are frozen': (run) => {
      run.freezes[0].agentId = undefined
      pay(run, 'x', 'above', 1n, 650)
    },
    'an authorization given again': (run) =>
      run.sightings.push({ ...run.sightings[1], askedAt: 610, at: 620 }),
  },
  unanswered: {
    'a call that never ends': (run) => Object.assign(run.calls[0], { endedAt: undefined }),
    'a call that ends too late': (run) => Object.assign(run.calls[0], { endedAt: 101 + PATIENCE }),
  },
}

const reportFor = (evidence, stoppedBy?) =>
  reportOn(1, { evidence, struck: [], undone: 0, seconds: 1, stoppedBy })

for (const [check, cases] of Object.entries(breaches))
  test.each(Object.entries(cases))(`${check}, and no other check, fails on %s`, (_, change) => {
    const run = soundRun()
    change(run)
    expect(broken(run)).toEqual([check])
    expect(reportFor(run).passed).toBe(false)
  })

test('a run that stopped early fails, whatever the oracle says', () => {
  expect(reportFor(soundRun()).passed).toBe(true)
  expect(reportFor(soundRun(), 'Nothing was paid any more.').passed).toBe(false)
})

test('a seed fixes the order of the faults, and any 40 have every kind', () => {
  const plan = (seed) => planFaults(40, seeded(seed, 'plan'))
  expect(plan(1)).toEqual(plan(1))
  expect(plan(1)).not.toEqual(plan(2))
  expect(new Set(plan(2))).toEqual(new Set(kinds))
})

test.each(['--faults=0', '--faults=1.5', '--faults=10,001', '--seed=-1', '--seed=', '--seed=1e3'])(
  '%s is refused before anything starts',
  (flag) => expect(main([flag], AbortSignal.abort())).rejects.toThrow('must be a whole number'),
)
