import { useState } from 'react'
import type { ReviewView } from '@/lib/owner/views'
import { BudgetBars } from '../agent/budget-bars'
import { AllowPayee } from '../policy/allow-payee'
import { Foreign, Quotation } from '../ui/text'
import { Decision } from './decision'
import { EffectView } from './effects/effect-view'
import { Outlook } from './outlook'
import { Warnings } from './warnings'

type Props = { review: Extract<ReviewView, { kind: 'signing' }> }

export function SigningReview({ review }: Props) {
  return (
    <>
      <div className="review-body">
        <Reasons review={review} />
        <AllowPayee review={review} />
        <ul className="effects rows" aria-label="What this does">
          {review.effects.map((effect, index) => (
            <li key={index}>
              <EffectView effect={effect} />
            </li>
          ))}
        </ul>
        <Warnings review={review} />
        <Outlook fee={review.fee} simulation={review.simulation} />
        <RawData raw={review.raw} />
      </div>
      <Decision review={review} />
    </>
  )
}

function Reasons({ review: { findings, budgets } }: Props) {
  const [deciding, ...others] = new Set(findings.map(({ message }) => message))
  if (deciding === undefined) return null
  return (
    <div className="reasons stack tight">
      <p>
        <span className="spoken">Why you are asked: </span>
        <strong>
          <Foreign text={deciding} />
        </strong>
      </p>
      {others.map((message) => (
        <p key={message} className="note">
          <Foreign text={message} />
        </p>
      ))}
      {budgets.map((budget) => (
        <BudgetBars key={budget.policyId} budget={budget} tightestOnly />
      ))}
    </div>
  )
}

// A payload may be a megabyte long, so it is laid out only when asked for.
function RawData({ raw }: { raw: string }) {
  const [open, setOpen] = useState(false)
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>Raw data</summary>
      {open && <Quotation label="Exactly what is signed" text={raw} />}
    </details>
  )
}
