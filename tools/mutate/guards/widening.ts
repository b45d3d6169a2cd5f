/** What keeps dollars and swaps from widening a policy without the owner. */
import { guardsIn, testsIn } from '../guard'

const change = testsIn('core/policy/change')

export const wideningGuards = [
  ...guardsIn('core/policy/change/assets', [
    [
      'more assets need the owner',
      'if («gained»)',
      'false',
      change('needs a proof for asset_add (0)'),
    ],
    [
      'a shorter list frees no budget without the owner',
      '«hasAmountLimit(after)»',
      'false',
      change('needs a proof for asset_uncount (2)'),
    ],
    [
      'no asset leaves a total without the owner',
      'if («!lost»)',
      'true',
      change('as a total: "total_asset_remove" (1)'),
    ],
  ]),
  ...guardsIn('core/policy/change/swaps', [
    [
      'swapping needs the owner',
      '«!maySwap(before)»',
      'false',
      change('is not among the methods of an empty list'),
    ],
    ['more slippage needs the owner', '«now <= was»', 'true', change('with more slippage')],
  ]),
]
