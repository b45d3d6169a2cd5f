import { useState } from 'react'
import type { ReviewView } from '@/lib/owner/views'
import { shortAddress } from '@/lib/text/visible'
import { Choices } from '../ui/choices'
import { count } from '../ui/text'
import { useUnlocked } from '../wallet/context'
import { Decision } from './decision'
import { Warnings } from './warnings'

export function ConnectReview({ review }: { review: ReviewView }) {
  const { agents, owner } = useUnlocked()
  const [accountId, setAccountId] = useState(agents[0]?.id ?? owner.id)
  const options = [
    ...agents.map(({ id, label, address, policies, frozen }) => ({
      value: id,
      label,
      detail: `${shortAddress(address)} · ${frozen ? 'frozen' : count(policies.length, 'policy', 'policies')}`,
    })),
    { value: owner.id, label: 'Your own account', detail: shortAddress(owner.address) },
  ]
  return (
    <>
      <div className="review-body">
        <p className="note" aria-live="polite">
          {accountId === owner.id
            ? 'The site will see your address. You are asked before every signature.'
            : 'The site will see this agent’s address, and can spend within its policies without asking you.'}
        </p>
        <Choices legend="Connect as" options={options} value={accountId} onChange={setAccountId} />
        <Warnings review={review} />
      </div>
      <Decision review={review} accountId={accountId} />
    </>
  )
}
