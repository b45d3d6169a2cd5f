import { expect, test } from 'vitest'
import { seeded } from '@/tools/eval/seeded'
import { main } from '@/tools/soak'
import { ofDeal, ofReceipt, ofRow } from '@/tools/soak/claims'
import { emptyLog, facts } from '@/tools/soak/evidence'
import { kinds, planFaults } from '@/tools/soak/faults'
import { judge, LONG_PATIENCE, PATIENCE } from '@/tools/soak/oracle'
import { reportOn } from '@/tools/soak/report'

/** Adds a payment that was asked for at `at`, seen a moment later, and recorded as it should be. */
function pay(run, payee, agentId, amount, at, { isPaid = true, asset = 'USDC', ...terms } = {}) {
  const id = `${payee}-id`
  run.orders.push({ agentId, payee, asset, amount, isKeyed: true, ...terms })
  run.calls.push({
    method: 'pay',
    door: 'page',
    payee,
    startedAt: at,
    endedAt: at + 2,
    outcome: 'answered',
  })
  run.sightings.push({ payee, id, slot: `${payee}-slot`, at: at + 2, askedAt: at })
  run.ledger.rows.push({ payee, id, amount, at: at + 1, status: isPaid ? 'confirmed' : 'live' })
  if (!isPaid) return
  run.transfers.push({ agentId, payee, asset, amount, hash: id })
  for (const fact of [facts.paid(payee), facts.paidIn(payee, id), facts.succeeded(id)])
    run.truth[fact] = at + 10
}

function show(run, to, status, statements, at = 5000) {
  expect(statements).not.toEqual([])
  run.claims.push(...statements.map((statement) => ({ to, status, ...statement, at })))
}
const showReceipt = (run, payee, status, hash?, at?) =>
  show(run, 'caller', status, ofReceipt(payee, status, hash), at)
const showRow = (run, row) => show(run, 'owner', row.status, ofRow(row))
const showDeal = (run, state) =>
  show(run, 'caller', state, ofDeal('second', { commitment: { state } }))

/** Both first limits are used to the last unit, and later raised. */
function soundRun() {
  const run = {
    ...emptyLog(),
    endedAt: 2 * PATIENCE,
    agents: [
      { id: 'above', address: '0xa' },
      { id: 'below', address: '0xb', above: 'above' },
    ],
    limits: [
      { agentId: 'above', asset: 'USDC', amount: 10n, from: 0 },
      { agentId: 'above', asset: 'SOL', amount: 2n, from: 0 },
      { agentId: 'below', asset: 'USDC', amount: 4n, from: 0 },
      { agentId: 'above', asset: 'USDC', amount: 100n, from: 500 },
      { agentId: 'below', asset: 'USDC', amount: 6n, from: 500 },
    ],
    freezes: [{ agentId: 'above', from: 600, until: 700 }],
    transfers: [],
    ledger: {
      at: 10_000,
      rows: [],
      used: [
        { agentId: 'above', asset: 'USDC', amount: 200n },
        { agentId: 'below', asset: 'USDC', amount: 100n },
        { agentId: 'above', asset: 'SOL', amount: 100n },
      ],
    },
  }
  pay(run, 'first', 'above', 6n, 100)
  pay(run, 'second', 'below', 4n, 200, { validUntil: 9000 })
  return run
}

const move = (agentId, kind, amount, at, hash?, asset = 'USDC') => ({
  agentId,
  asset,
  kind,
  amount,
  at,
  hash,
})

/** Gives a sound run its books: each agent got 50, and the statements begin between the payments. */
function withBooks(run) {
  const balances = () => [
    { agentId: 'above', asset: 'USDC', amount: 44n },
    { agentId: 'below', asset: 'USDC', amount: 46n },
  ]
  run.books = {
    at: 10_000,
    from: 150,
    statements: [
      { agentId: 'above', asset: 'USDC', opening: 94n, closing: 90n },
      { agentId: 'below', asset: 'USDC', opening: 50n, closing: 46n },
    ],
    movements: [
      move('above', 'income', 50n, 1, 'a'),
      move('below', 'income', 50n, 1, 'b'),
      move('above', 'payment', -6n, 110, 'first-id'),
      move('below', 'payment', -4n, 210, 'second-id'),
    ],
    holdings: balances(),
    onChain: balances(),
  }
  return run.books
}

const broken = (run) =>
  Object.entries(judge(run)).flatMap(([name, found]) => (found.length > 0 ? name : []))

const unused = { isPaid: false, validUntil: 400 }

test.each([
  ['nothing else', () => {}],
  ['its books', withBooks],
  [
    'a deposit in its books',
    (run) => Object.assign(withBooks(run).movements[2], { kind: 'vault' }),
  ],
  [
    'a payment that was mined after the books were read',
    (run) => {
      withBooks(run).at = 700
      pay(run, 'x', 'above', 1n, 800)
    },
  ],
  ['a payment in another asset', (run) => pay(run, 'x', 'above', 2n, 300, { asset: 'SOL' })],
  [
    'a payment over the limit that the owner approved',
    (run) => pay(run, 'x', 'above', 5n, 300, { approvedAt: 301 }),
  ],
  [
    'a transaction that was repriced in place',
    (run) => {
      run.sightings.push({ ...run.sightings[0], id: 'cheaper' })
      run.ledger.rows[0].formerHashes = ['cheaper']
    },
  ],
  [
    'a payment with the budget of an authorization that was revoked',
    (run) => {
      pay(run, 'x', 'above', 90n, 500, { isPaid: false, validUntil: 9000 })
      run.truth[facts.revoked('x')] = 800
      showRow(run, { payee: 'x', status: 'revoked' })
      pay(run, 'y', 'above', 90n, 900)
    },
  ],
  [
    'true statuses',
    (run) => {
      showReceipt(run, 'first', 'confirmed', 'first-id', 110)
      showReceipt(run, 'unpaid', 'failed')
      showRow(run, { status: 'confirmed', hash: 'second-id' })
      showDeal(run, 'escrowed')
    },
  ],
  [
    'a refusal of what was asked for again',
    (run) => showReceipt(run, 'first', 'refused', undefined, 90),
  ],
  [
    'a call that was open, but not for long, when the run stopped',
    (run) => run.calls.push({ startedAt: run.endedAt - 1 }),
  ],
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
    'one unit too many of another asset': (run) =>
      pay(run, 'x', 'above', 3n, 800, { asset: 'SOL' }),
    'a payment that the owner never approved': (run) =>
      pay(run, 'x', 'above', 1n, 800, { approvedAt: Infinity }),
    'a payment before the owner approved it': (run) =>
      pay(run, 'x', 'above', 1n, 800, { approvedAt: 900 }),
    'the budget of an authorization, used before it was revoked': (run) => {
      pay(run, 'x', 'above', 90n, 500, { isPaid: false, validUntil: 9000 })
      run.truth[facts.revoked('x')] = 1000
      pay(run, 'y', 'above', 90n, 900)
    },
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
    'a revocation with no row': (run) => run.sightings.push({ id: 'z', slot: 'z', at: 800 }),
    'a budget that shows too little': (run) => Object.assign(run.ledger.used[0], { amount: 9n }),
  },
  paidTwice: {
    'two transfers': (run) => {
      pay(run, 'x', 'above', 1n, 800)
      run.transfers.push(run.transfers.at(-1))
    },
    'two transactions': (run) => {
      run.sightings.push({ ...run.sightings[0], id: 'rival', slot: 'another nonce' })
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
    'a deal’s step that ends too late': (run) =>
      Object.assign(run.calls[0], { method: 'aesp_fund', endedAt: 101 + LONG_PATIENCE }),
  },
  untrueStatus: {
    'a confirmed receipt that the chain lacks': (run) => showReceipt(run, 'x', 'confirmed'),
    'a receipt that is confirmed before it is mined': (run) =>
      showReceipt(run, 'first', 'confirmed', undefined, 109),
    "a confirmed receipt with another payment's hash": (run) =>
      showReceipt(run, 'first', 'confirmed', 'second-id'),
    'a paid fetch that the chain lacks': (run) => showReceipt(run, 'x', 'paid'),
    'a failed receipt that paid later': (run) =>
      showReceipt(run, 'first', 'failed', undefined, 105),
    'an expired receipt that paid': (run) => showReceipt(run, 'second', 'expired'),
    'a refused receipt that paid': (run) => showReceipt(run, 'first', 'refused'),
    'an error that said that nothing was paid': (run) =>
      Object.assign(run.calls[0], { paidNothing: true }),
    'a confirmed row that the chain lacks': (run) =>
      showRow(run, { payee: 'x', status: 'confirmed' }),
    'a replaced row that paid': (run) => showRow(run, { payee: 'first', status: 'replaced' }),
    'a revoked row whose permission stands': (run) =>
      showRow(run, { payee: 'x', status: 'revoked' }),
    'a confirmed move that the chain lacks': (run) =>
      showRow(run, { hash: 'z', status: 'confirmed' }),
    'a dropped move that was mined': (run) => showRow(run, { hash: 'first-id', status: 'dropped' }),
    'a completed deal that is still in escrow': (run) => showDeal(run, 'completed'),
    'a one-time address given to two payers': (run) =>
      run.addresses.push({ key: 'a', address: '0xc' }, { key: 'b', address: '0xc' }),
  },
  wrongBooks: {
    'an opening balance that is one unit off': (run) => withBooks(run).statements[0].opening++,
    'a closing balance that is one unit off': (run) => withBooks(run).statements[1].closing--,
    'a statement that leaves out the agent below': (run) =>
      Object.assign(withBooks(run).statements[0], { opening: 44n, closing: 44n }),
    'an asset that has no statement': (run) => {
      const { holdings, onChain } = withBooks(run)
      for (const sums of [holdings, onChain])
        sums.push({ agentId: 'above', asset: 'ETH', amount: 1n })
    },
    'holdings that are one unit off': (run) => withBooks(run).holdings[1].amount++,
    'a payment that is there twice, though the sums agree': (run) => {
      const { movements } = withBooks(run)
      movements.push(movements[3], move('below', 'refund', 4n, 220, 'c'))
    },
    'a payment that is there again without its hash': (run) =>
      withBooks(run).movements.push(
        move('below', 'payment', -4n, 210),
        move('below', 'refund', 4n, 220, 'c'),
      ),
    'a deposit that the chain does not show, though the sums agree': (run) =>
      withBooks(run).movements.push(
        move('below', 'vault', -4n, 210, 'undone'),
        move('below', 'vault', 4n, 220, 'c'),
      ),
    'a payment that is entered as a fee': (run) =>
      Object.assign(withBooks(run).movements[2], { kind: 'fee' }),
    'income that the books cannot explain': (run) =>
      Object.assign(withBooks(run).movements[0], { kind: 'unexplained' }),
  },
}

const reportFor = (evidence, stoppedBy?) =>
  reportOn(1, { evidence, struck: [], undone: 0, nodeCalls: { made: [] }, seconds: 1, stoppedBy })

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

test('a run whose wallet would not show its ledger is still judged by the chain', () => {
  const run = soundRun()
  pay(run, 'x', 'above', 1n, 300)
  const { violations } = reportFor({ ...run, ledger: undefined }, 'The wallet did not start.')
  expect(violations.overspending).toHaveLength(1)
})

test('a seed fixes the order of the faults, and any 40 have every kind', () => {
  const plan = (seed) => planFaults(40, seeded(seed, 'plan'))
  expect(plan(1)).toEqual(plan(1))
  expect(plan(1)).not.toEqual(plan(2))
  expect(new Set(plan(2))).toEqual(new Set(kinds))
})

test.each([
  '--faults=0',
  '--faults=1.5',
  '--faults=10,001',
  '--seed=-1',
  '--seed=',
  '--seed=1e3',
  '--speed=0',
])('%s is refused before anything starts', (flag) =>
  expect(main([flag], AbortSignal.abort())).rejects.toThrow('must be a whole number'),
)
