import { useState } from 'react'
import type { SigningView } from '@/lib/api/owner/views'
import { inline } from '@/lib/base/text/visible'
import type { Effect } from '@/lib/chains/effects/effect'
import { nameOf } from '@/lib/core/policy/policy'
import { BudgetBars } from '../agent/budget-bars'
import { PricesContext } from '../ui/dollars'
import { Facts } from '../ui/layout'
import { Notice } from '../ui/notice'
import { Amount, Foreign, Quotation } from '../ui/text'
import { useDirectory } from '../wallet/directory'
import { AgentFacts } from './agent-words'
import { Decision } from './decision'
import { EarlierPayment } from './earlier-payment'
import { EffectView } from './effects/effect-view'
import { useReviewHost } from './host'
import { Outlook } from './outlook'
import { Warnings } from './warnings'

type Props = { review: SigningView }

/** The popup has room for one card, and a router's approval only serves the swap that follows it. */
function swapsFirst(effects: SigningView['effects']) {
  const isForRouter = (effect: Effect) => effect.kind === 'allowance' && effect.isRouter
  if (!effects.some(({ kind }) => kind === 'swap')) return effects
  return [...effects.filter((effect) => !isForRouter(effect)), ...effects.filter(isForRouter)]
}

export function SigningReview({ review }: Props) {
  const { AllowPayee, Deal, Refresh } = useReviewHost()
  return (
    <PricesContext value={review.prices}>
      <div className="review-body">
        {review.earlier && <EarlierPayment earlier={review.earlier} />}
        {review.isEverything && (
          <p className="note">
            This sends whatever is there when you approve.
            {review.effects.length > 1 && ' The coin goes last, once the tokens have arrived.'}
            {review.keptForDeals && (
              <>
                {' '}
                About <Amount {...review.keptForDeals} /> stays, for the fees of open deals.
              </>
            )}
          </p>
        )}
        <Reasons review={review} />
        {AllowPayee && <AllowPayee review={review} />}
        <ul className="effects rows" aria-label="What this does">
          {swapsFirst(review.effects).map((effect, index) => (
            <li key={index}>
              <EffectView
                effect={effect}
                validFor={review.validFor}
                isSignOnly={review.isSignOnly}
              />
            </li>
          ))}
        </ul>
        {review.dealId && <Deal id={review.dealId} />}
        <Warnings review={review} />
        {review.said && (
          <Facts>
            <AgentFacts said={review.said} />
          </Facts>
        )}
        <Outlook
          isFacilitated={review.isFacilitated}
          hasFeePayer={review.hasFeePayer}
          fee={review.fee}
          simulation={review.simulation}
          balances={review.balances}
        />
        {Refresh && <Refresh review={review} />}
        {review.isBacked && (
          <p className="note">
            If you approve, the agent first moves what this needs between its own addresses, which
            costs further fees. Nothing has moved yet.
          </p>
        )}
        <RawData review={review} />
      </div>
      <Decision review={review} />
    </PricesContext>
  )
}

function Reasons({ review: { findings, budgets, site, account } }: Props) {
  const policies = useDirectory().agents.find(({ id }) => id === account?.id)?.policies ?? []
  const speakers = policies.filter(({ id }) => findings.some(({ policyId }) => policyId === id))
  // With several policies, each gives its own figures, so each reason says whose it is.
  const reasons = findings.map(({ policyId, message }) => {
    const policy = speakers.length > 1 && speakers.find(({ id }) => id === policyId)
    return policy ? `${inline(nameOf(policy, policies))}: ${message}` : message
  })
  const [deciding, ...others] = new Set(reasons)
  if (deciding === undefined)
    return site && <Notice tone="good">Its policies allow this now. It still waits for you.</Notice>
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
function RawData({ review: { raw, validFor } }: Props) {
  const [open, setOpen] = useState(false)
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>Raw data</summary>
      {validFor && (
        <p className="note">Approving sets a new deadline. All else is signed as shown.</p>
      )}
      {open && <Quotation label="Exactly what is signed" text={raw} />}
    </details>
  )
}
