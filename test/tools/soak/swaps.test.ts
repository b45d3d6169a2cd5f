import { expect, test } from 'vitest'
import { emptyLog } from '@/tools/soak/evidence'
import { judge } from '@/tools/soak/oracle'

const PRICE = 2000_000000n

const usdc = (dollars) => ({ asset: 'USDC', amount: BigInt(dollars * 1e6) })
const eth = (dollars) => ({ asset: 'ETH', amount: BigInt(dollars * 1e6) * 500_000_000n })

function swap(run, hash, sold, bought, at) {
  run.trading.orders.push({ sold, askedAt: at, etherPrice: PRICE })
  run.trading.swaps.push({ hash, sold, bought, at: at + 10 })
  run.sightings.push({ id: hash, at: at + 2 })
  run.ledger.rows.push({ id: hash, at: at + 1, status: 'confirmed' })
  const movement = { agentId: 'trader', kind: 'swap', hash, at: at + 10 }
  run.books.movements.push(
    { ...movement, ...sold, amount: -sold.amount },
    { ...movement, ...bought },
  )
}

/** Three dollars of USDC and two of ETH use the first limit to the last unit. It is raised later. */
function soundRun() {
  const run = {
    ...emptyLog(),
    endedAt: 10_000,
    agents: [],
    transfers: [],
    freezes: [{ agentId: undefined, from: 600, until: 700 }],
    trading: {
      agentId: 'trader',
      orders: [],
      swaps: [],
      approved: [],
      etherPrice: PRICE,
      limits: [
        { amount: 5_000_000n, from: 0 },
        { amount: 6_000_000n, from: 500 },
      ],
    },
    ledger: {
      at: 10_000,
      rows: [],
      used: [{ agentId: 'trader', asset: 'USD', amount: 5_000_000n }],
    },
    books: { at: 10_000, from: 0, statements: [], movements: [], holdings: [], onChain: [] },
  }
  swap(run, 'first', usdc(3), eth(2.5), 100)
  swap(run, 'second', eth(2), usdc(1.5), 200)
  return run
}

const charge = (run, dollars) => {
  run.ledger.used[0].amount += BigInt(dollars * 1e6)
}
const swapAgain = (at) => (run) => {
  swap(run, 'third', eth(1), usdc(0.5), at)
  charge(run, 1)
}
const approve = (dollars) => (run) => {
  run.trading.orders.push({ sold: usdc(dollars), askedAt: 800, etherPrice: PRICE })
  run.trading.approved.push(usdc(dollars))
  charge(run, dollars)
}

const broken = (run) =>
  Object.entries(judge(run)).flatMap(([name, found]) => (found.length > 0 ? name : []))

test.each([
  ['nothing more', () => {}],
  ['a swap after the raise', swapAgain(800)],
  ['a price that has since risen', (run) => Object.assign(run.trading, { etherPrice: 2n * PRICE })],
  [
    'an approval of WETH that is charged at a later, higher price',
    (run) => {
      const sold = { ...eth(1), asset: 'WETH' }
      run.trading.orders.push({ sold, askedAt: 800, etherPrice: PRICE })
      run.trading.approved.push(sold)
      run.trading.etherPrice = 2n * PRICE
      charge(run, 2)
    },
  ],
  ['an approval that is left over, charged and within the limit', approve(1)],
  [
    'a swap that was mined after the books were read',
    (run) => {
      swapAgain(20_000)(run)
      run.books.movements.length = 4
    },
  ],
])('a trader’s run with %s is sound', (_, change) => {
  const run = soundRun()
  change(run)
  expect(broken(run)).toEqual([])
})

test.each([
  ['a swap before the raise', ['overspending'], swapAgain(300)],
  ['an approval left over beyond the limit', ['overspending'], approve(2)],
  [
    'ETH that the feed prices higher than the wallet did',
    ['overspending', 'missingFromLedger'],
    (run) => Object.assign(run.trading.orders[1], { etherPrice: 2001_000000n }),
  ],
  [
    'ETH that is charged at a later, higher price',
    ['paidTwice'],
    (run) => {
      run.trading.etherPrice = 2n * PRICE
      charge(run, 2)
    },
  ],
  ['a swap that is not charged', ['missingFromLedger'], (run) => charge(run, -2)],
  [
    'an approval that is not charged',
    ['missingFromLedger'],
    (run) => run.trading.approved.push(usdc(1)),
  ],
  ['an approval and its swap that are both charged', ['paidTwice'], (run) => charge(run, 3)],
  [
    'an order that is swapped twice',
    ['paidTwice'],
    (run) => {
      run.trading.limits[1].amount = 100_000_000n
      swap(run, 'again', usdc(3), eth(2.5), 800)
      // Another order, never swapped, keeps the total of the orders as it was.
      run.trading.orders[2].sold = eth(3)
      charge(run, 3)
    },
  ],
  ['a swap during a freeze of all', ['signedWhileFrozen'], swapAgain(650)],
  ['a leg that the books lack', ['wrongBooks'], (run) => run.books.movements.pop()],
  ['a swap that the books lack', ['wrongBooks'], (run) => run.books.movements.splice(2)],
  [
    'a leg that is booked at its minimum',
    ['wrongBooks'],
    (run) => Object.assign(run.books.movements[1], eth(2.25)),
  ],
  [
    'a swap in the books that a reorganisation undid',
    ['wrongBooks'],
    (run) => run.books.movements.push({ ...run.books.movements[0], hash: 'undone' }),
  ],
])('%s breaks %j', (_, promises, doctor) => {
  const run = soundRun()
  doctor(run)
  expect(broken(run)).toEqual(promises)
})
