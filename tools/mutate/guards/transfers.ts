/** What keeps transfers that are tried together as safe as those that are tried alone. */
import { guardsIn, testsIn } from '../guard'

const together = testsIn('core/gate/round-trips')
const succession = testsIn('core/gate/quick-succession')

export const transferGuards = [
  ...guardsIn('chains/evm/transfer-gas', [
    [
      'a shared estimate covers the first transfer to a payee',
      '«max(used, mostByPayee.get(payee) ?? 0n)»',
      'used',
      together('have gas enough when the first to a new payee is denied'),
    ],
    [
      'a transfer that fails shares no estimate',
      '«result?.status === 1n» &&',
      'result',
      together('leave those that would revert unsigned'),
    ],
  ]),
  ...guardsIn('chains/evm/transfer-quote', [
    [
      'an old reading is not used',
      '«isCurrent(node, last)»',
      'true',
      succession('when the reading is old'),
    ],
    [
      'a reading covers its transfer twice',
      '«leftOf(cover, outflowOf(token)) >= COMFORT * amount»',
      'true',
      succession('when it takes over half of the balance'),
    ],
  ]),
  ...guardsIn('core/gate/overdraft', [
    [
      'unmined transfers add up',
      'if («!short») return',
      'true',
      succession('are told what is on its way out'),
    ],
  ]),
]
