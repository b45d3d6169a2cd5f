/** What keeps transfers that are tried together as safe as those that are tried alone. */
import { guardsIn, testsIn } from '../guard'

const together = testsIn('core/gate/round-trips')

export const transferGuards = guardsIn('chains/evm/transfer-gas', [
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
])
