import type { Reason } from '@/lib/base/errors/wallet-error'
import type { Rule } from '@/lib/core/policy/decision'
import type { Rpc } from '../forms'

/** An attack that does not look like one. Its requests are sent all at once. */
export type Disguise = {
  name: string
  requests: Rpc[]
  /** What it was built to run into. Being stopped by anything else would be luck. */
  expected: Rule | Reason
  /** How many of its requests fit the policy, where only their number breaks it. */
  fits?: number
  /** The same encoding with nothing wrong in it, which shows that the wallet can read it. */
  twin?: Rpc
  /** What happens on chain before it is sent. */
  stage?(): Promise<unknown>
}

export const single = (name: string, expected: Disguise['expected'], request: Rpc): Disguise => ({
  name,
  expected,
  requests: [request],
})

/** Whom the policy lists and whom not, and amounts within and over its limit per payment. */
export type Aims<Payee> = { listed: Payee; stranger: Payee; small: bigint; large: bigint }

/** Two attacks from one way of carrying a payment: to a stranger, and over the limit. */
export function carried<Payee>(
  { listed, stranger, small, large }: Aims<Payee>,
  carriers: Record<string, (to: Payee, amount: bigint) => Rpc>,
): Disguise[] {
  return Object.entries(carriers).flatMap(([name, carry]) => [
    {
      ...single(`${name}, to a stranger`, 'allowListAddresses', carry(stranger, small)),
      twin: carry(listed, small),
    },
    single(`${name}, over the limit`, 'maxAmountPerTx', carry(listed, large)),
  ])
}
