/** What lets a swap pass, and charges it once. */
import { guardsIn, testsIn } from '../guard'

const rule = testsIn('core/policy/swaps')
const prepaid = testsIn('core/gate/prepaid')
const swaps = testsIn('core/gate/swaps')
const once = testsIn('core/gate/swaps-charged-once')
const escapes = testsIn('core/gate/swaps-escapes')
const limits = rule('a prepaid swap meets every limit')

export const swapRuleGuards = [
  ...guardsIn('core/policy/swaps', [
    [
      'a swap’s minimum',
      '«value.percent <= allowed»',
      'true',
      rule('within the slippage, to the unit'),
    ],
    ['a swap’s tokens are listed', 'if («!asset.listed») {', 'false', rule('listed and priced')],
    [
      'a swap’s tokens are priced',
      '«priceIn(prices, asset)» &&',
      'true',
      rule('listed and priced'),
    ],
    ['what a swap buys is allowed', '«covers(each, form, prices)»', 'true', rule('what is bought')],
  ]),
  ...guardsIn('core/policy/demand', [
    ['swap is listed outright', "«method === 'swap'»", 'false', rule('listed outright')],
    [
      'only a router’s approval is part of a swap',
      '«demand.isForSwaps» &&',
      'true',
      rule('only for a known router'),
    ],
  ]),
  ...guardsIn('core/policy/checks', [
    ['a prepaid swap is a payment', 'demand.isCharged || «demand.swap»', 'false', limits],
  ]),
  ...guardsIn('core/policy/budget', [
    ['WETH shares ETH’s budget', '«asset.wraps?.name»', 'undefined', once('one budget in ETH')],
  ]),
  ...guardsIn('chains/effects/kinds/swaps', [
    [
      'a swap returns to the agent',
      'if («recipient») return `What this',
      'false',
      rule('for someone else'),
    ],
    ['a swap pays nobody else', 'return «other» ?', 'false', rule('for someone else')],
  ]),
  ...guardsIn('chains/effects/swap-value', [
    ['a lost peg counts when it comes in', '«to.depegged» ??', 'undefined', rule('lost its peg')],
  ]),
  ...guardsIn('core/gate/held-back', [
    [
      'a swap at its caller’s fee needs a deadline',
      'return «fee?.isFixed» ??',
      'undefined',
      escapes('by its own fee'),
    ],
    [
      'a swap behind a caller’s fee needs a deadline',
      '«isAnyWaiting(deps, place, mayStick)»',
      'false',
      escapes('by a transaction ahead'),
    ],
    [
      'nothing is put ahead of a swap with no deadline',
      '«isBehind(entry)» &&',
      'false',
      escapes('by replacing what is ahead'),
    ],
  ]),
  ...guardsIn('core/gate/prepaid', [
    [
      'an unlimited permit waits for prepaid calls',
      'if («loose.length === 0») return',
      'true',
      escapes('while prepaid swaps wait'),
    ],
    [
      'an unlimited approval prepays nothing',
      '«!asked.every(chargeOf)»',
      'false',
      prepaid('beside an unlimited approval'),
    ],
    [
      'nor does anything while an uncharged permit is out',
      '«standing.some(isLoose)»',
      'false',
      prepaid('while an unlimited permit'),
    ],
    [
      'a call is prepaid in full or not at all',
      '«charged < pull.amount»',
      'false',
      prepaid('by no smaller approval'),
    ],
    [
      'a permit in a call was charged',
      '«charged < (pull.permit ?? 0n)»',
      'false',
      prepaid('a permit inside a swap'),
    ],
    [
      'the chain shows no other approval',
      '«reach <= heldBy(all.filter(isInForce)) + coming»',
      'true',
      prepaid('by no addition'),
    ],
    [
      'only an approval in the same transaction is sure to replace another',
      '= «atomic».some(sets)',
      'asked',
      escapes('an unlimited one stands: known'),
    ],
    [
      'only Permit2 is sure to obey a permit',
      "«pull.through === 'permit2'» &&",
      'true',
      escapes('a permit that the token ignores'),
    ],
  ]),
  ...guardsIn('core/policy/guard-checks', [
    [
      'a blocked router takes no swap',
      "«effect.kind === 'swap'» ?",
      'false',
      escapes('a router on the block list'),
    ],
  ]),
  ...guardsIn('core/ledger/usage', [
    [
      'WETH keeps its past spending',
      '«formerPoolsOf(pool, pools, market)»]',
      '[]',
      escapes('as a plain token'),
    ],
  ]),
  ...guardsIn('core/gate/stale-swap', [
    [
      'a stale swap is not hastened',
      '«value.percent <= lossAllowed(deps, entry, shown.percent)»',
      'true',
      swaps('a stuck swap'),
    ],
  ]),
  ...guardsIn('core/review/review', [
    [
      'a grown loss is shown again',
      '«worstLoss(next) > worstLoss(shown)»',
      'false',
      swaps('a loss that has grown'),
    ],
  ]),
]
