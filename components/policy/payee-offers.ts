import { addressKey } from '@/lib/base/asset/address'
import type { Intent } from '@/lib/chains/effects/effect'
import type { Finding } from '@/lib/core/policy/decision'
import { covers, demandOf } from '@/lib/core/policy/demand'
import { listsOf } from '@/lib/core/policy/lists'
import { hasExpired, type Policy } from '@/lib/core/policy/policy'

export type PayeeOffer = {
  policy: Policy
  /** The request's payees that the policy does not list. Empty once they have been added. */
  payees: string[]
  /** What else the policy holds against the request. */
  others: Finding[]
}

/**
 * The policies whose address list stopped a request, the nearest to allowing it first. There are
 * none if the policy that came nearest, whose findings lead, already admits the payee.
 */
export function payeeOffers(
  intent: Intent,
  findings: readonly Finding[],
  policies: readonly Policy[],
  now: number,
): PayeeOffer[] {
  const leading = findings.filter(({ policyId }) => policyId === findings[0]?.policyId)
  if (!leading.some(({ rule }) => rule === 'allowListAddresses')) return []
  const demands = intent.effects.map(demandOf)
  const offers = policies.flatMap((policy) => {
    const own = findings.filter(({ policyId }) => policyId === policy.id)
    const others = own.filter(({ rule }) => rule !== 'allowListAddresses')
    const { addresses } = listsOf(policy.conditions)
    // A first entry in an empty list would shut out every other payee.
    if (others.length === own.length || addresses.size === 0 || hasExpired(policy, now)) return []
    const unlisted = demands.flatMap(({ payees, asset }) =>
      !asset || covers(policy, asset)
        ? payees.filter((payee) => !addresses.has(addressKey(payee)))
        : [],
    )
    return { policy, payees: [...new Set(unlisted)], others }
  })
  return offers.sort((a, b) => a.others.length - b.others.length)
}

export function withPayees({ policy, payees }: PayeeOffer): Policy {
  const allowListAddresses = [...(policy.conditions.allowListAddresses ?? []), ...payees]
  return { ...policy, conditions: { ...policy.conditions, allowListAddresses } }
}
