import type { Terms } from '@/lib/policy/complete'
import { describePolicy } from '@/lib/policy/describe'
import { Foreign, FullAddress } from '../ui/text'
import { useUnlocked } from '../wallet/context'
import './policy.css'

export function PolicyText({ terms }: { terms: Terms }) {
  const { networks, tokens } = useUnlocked()
  const payees = terms.conditions.allowListAddresses ?? []
  return (
    <div className="stack tight">
      <p className="policy-text">
        <Foreign text={describePolicy(terms, { networks, tokens })} />
      </p>
      {payees.length > 0 && (
        <details open={payees.length <= 10}>
          <summary>Listed addresses</summary>
          <ul>
            {payees.map((address) => (
              <li key={address}>
                <FullAddress address={address} />
              </li>
            ))}
          </ul>
        </details>
      )}
    </div>
  )
}
