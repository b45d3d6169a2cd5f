/** Budgets in dollars. */
import { guardsIn, testsIn } from '../guard'

const wallet = testsIn('core/gate/dollars')
const grants = testsIn('features/grants/dollars')
const model = testsIn('core/ledger/dollars')('agree with an independent model')

export const dollarGuards = [
  ...guardsIn('core/policy/limits', [
    [
      'dollars: a request needs a price',
      'if («priceIn(intent.prices, each)»)',
      'true',
      wallet('a stale feed stops ETH'),
    ],
    [
      'dollars: earlier spending needs a price',
      '«standing.unvalued?.(unit.pool, start, counts)» ??',
      'undefined',
      wallet('earlier spending stops'),
    ],
    [
      'dollars: all of a request’s assets are summed',
      'isInDollars(limits) ? «covers(limits, each, prices)»',
      'each.id === asset.id',
      wallet('all the assets of a batch'),
    ],
  ]),
  ...guardsIn('core/policy/checks', [
    ['dollars: a total needs a price', '...«unpriced(trial)»', '[]', wallet('a total passes over')],
  ]),
  ...guardsIn('core/policy/demand', [
    [
      'dollars: a feed that fails lifts no total',
      "«'hasNoFeed' in (prices?.[asset.id] ?? {})»",
      "'problem' in (prices?.[asset.id] ?? {})",
      wallet('a total passes over'),
    ],
  ]),
  ...guardsIn('core/policy/grant', [
    [
      'dollars: a grant needs a price',
      '«unknown.length > 0»',
      'false',
      grants('while ETH has no price'),
    ],
  ]),
  ...guardsIn('core/ledger/shares', [
    [
      'dollars: a charge keeps its price',
      '«dollarShares(entry, hold, charged)»',
      '[]',
      wallet('keeps each charge at its price'),
    ],
    [
      'dollars: a renewal keeps its price',
      '«lotShares(entry, hold, renewing)»',
      '[]',
      grants('a recurring allowance'),
    ],
    [
      'dollars: a reserve keeps its price',
      '«lotShares(entry, hold, reserved)»',
      '[]',
      grants('a fall frees nothing'),
    ],
  ]),
  ...guardsIn('core/ledger/valuation', [
    ['dollars: a live permission is never valued lower', 'max(«last?.usd ?? 0n»,', '0n', model],
    [
      'dollars: what is given back is held at the highest price',
      '«last.from <= from»',
      'true',
      model,
    ],
  ]),
  ...guardsIn('core/ledger/ledger', [
    [
      'dollars: a draw is valued anew',
      '«revalued(before, changed, market.lastKnown)»',
      'changed',
      model,
    ],
  ]),
  ...guardsIn('core/ledger/dollar-pools', [
    ['dollars: a rise counts before it is written', '«max(lot.usd, usd)»', 'lot.usd', model],
  ]),
  ...guardsIn('core/ledger/usage', [
    [
      'dollars: what has no recorded price counts',
      '«max(spentIn(window, part) - spentIn(window, priced), 0n)»',
      '0n',
      model,
    ],
  ]),
  ...guardsIn('core/ledger/revaluing', [
    [
      'dollars: a rise is kept',
      '«revalued(entry, entry, priceOf) !== entry»',
      'false',
      wallet('keeps a peak'),
    ],
    [
      'dollars: what is live has its price read',
      '«wanted.length === 0»',
      'true',
      wallet('has its price read only while'),
    ],
  ]),
  ...guardsIn('core/gate/pricing', [
    [
      'dollars: a transaction reads the price of what is live',
      '(«asksAnyway» ?',
      'false',
      wallet('for a transaction in USDC'),
    ],
  ]),
]
