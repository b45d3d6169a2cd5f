/** What keeps a swap that the wallet builds within its bounds, and its approval from lingering. */
import { guardsIn, testsIn } from '../guard'

const swaps = testsIn('bridge/swap')

export const swapToolGuards = [
  ...guardsIn('features/swaps/quote', [
    [
      'a built swap keeps its caller’s slippage',
      '«max(highest, least)»',
      'least',
      swaps('a quote signs and charges nothing'),
    ],
  ]),
  ...guardsIn('features/swaps/swaps', [
    [
      'two built swaps do not count on one approval',
      '«hasSwap(entry) || entry.intent.effects.some(setsApproval)»',
      'false',
      swaps('not while another swap may draw on it'),
    ],
    [
      'a failed swap’s approval is taken back',
      'if («hasEnded» &&',
      'false',
      swaps('the approval of a swap that reverts'),
    ],
  ]),
]
