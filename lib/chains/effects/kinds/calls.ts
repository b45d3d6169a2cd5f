import type { Hex } from 'viem'
import { inline } from '@/lib/base/text/visible'
import type { Description } from '../description'
import { caution, danger, formatSum, itsPayee, type Rows, type Sum } from '../row'

/** Code that the wallet cannot read. The sum is the coin that goes with it. */
export type CallEffect = Sum &
  (
    | { kind: 'call'; to: string; selector?: Hex; movesTokens: boolean; description?: Description }
    | { kind: 'deploy' }
  )

const charge = (coin: Sum) => (coin.amount > 0n ? coin : undefined)
const along = (coin: Sum) => (coin.amount > 0n ? ` with ${formatSum(coin)}` : '')

export const calls: Rows<CallEffect> = {
  call: {
    charge,
    payees: itsPayee,
    ownerOnly({ movesTokens }, hasUncapped) {
      if (movesTokens)
        return 'Reins cannot read this call, and it goes to a contract that can move tokens directly.'
      // Routers often draw through another contract, so any such permission counts.
      return hasUncapped
        ? 'Reins cannot read this call, and it could draw on an unlimited approval that the agent has given on this chain.'
        : undefined
    },
    clause(call, who) {
      const name = call.description ? `"${inline(call.description.name)}"` : 'an unknown function'
      return `call ${name} of ${who(call.to)}${along(call)}`
    },
    warning: ({ movesTokens }) =>
      movesTokens
        ? danger('Reins cannot read this call, and the contract can move the account’s tokens.')
        : caution('Reins cannot read this call. It can use any allowance that the contract has.'),
    shortened: ({ description, ...call }) => ({
      ...call,
      ...(description && { description: { ...description, fields: [] } }),
    }),
  },
  deploy: {
    charge,
    payees: () => [],
    ownerOnly: () => 'Creating a contract always needs the owner.',
    isMeasurable: () => true,
    clause: (effect) => `create a contract${along(effect)}`,
  },
}
