import { useState } from 'react'
import type { ActivityView, AgentView } from '@/lib/api/owner/views'
import type { Quotes } from '@/lib/base/asset/dollars'
import { callerInWords } from '@/lib/base/text/caller'
import { forOwner } from '@/lib/base/text/for-owner'
import { inline } from '@/lib/base/text/visible'
import { payeesOf } from '@/lib/chains/effects/effect'
import { nameOf } from '@/lib/core/policy/policy'
import { AgentFacts } from '../review/agent-words'
import { EnsName } from '../review/payee-facts'
import { ActionButton } from '../ui/button'
import { PricesContext } from '../ui/dollars'
import { FeeAmount } from '../ui/fee'
import { Fact, Facts } from '../ui/layout'
import { Badge } from '../ui/notice'
import { count, Foreign, FullAddress, Sentence } from '../ui/text'
import { Moment } from '../ui/time'
import { useUnlocked, useWallet } from '../wallet/context'
import { Amounts, RowWorth } from './amounts'
import { approverOf } from './approval'
import { statusOf } from './statuses'
import { TransactionLink } from './transaction-link'
import './activity.css'

type Props = { entry: ActivityView; onReview(reviewId: string): void }

/** What a policy is called today, and whose it is if that is an agent above the entry's. */
function policyInWords(
  id: string,
  { account }: ActivityView,
  agents: readonly AgentView[],
): string {
  for (const agent of agents) {
    const policy = agent.policies.find((each) => each.id === id)
    if (!policy) continue
    const name = inline(nameOf(policy, agent.policies))
    return agent.id === account.id ? name : `${name}, of ${agent.label}`
  }
  return 'One that has been removed'
}

/** An agent may have several policies for one asset, so one that has a name is called by it. */
function ruleInWords(entry: ActivityView, agents: readonly AgentView[]): string {
  const { account, approvedBy, policyIds, rule } = entry
  if (approvedBy !== 'policy') return rule
  const policies = agents.find(({ id }) => id === account.id)?.policies ?? []
  const [only, other] = policies.filter(({ id }) => policyIds.includes(id))
  const name = only?.extensions.name
  return name !== undefined && !other ? `Within “${inline(name)}”` : rule
}

export function ActivityRow({ entry, onReview }: Props) {
  const { call } = useWallet()
  const { agents } = useUnlocked()
  const { power } = statusOf(entry)
  const [prices, setPrices] = useState<Quotes>()
  // If this fails, the prices that the entry recorded stay on screen.
  const lookUpPrices = () =>
    void call('activity.prices', { entryId: entry.id }).then(setPrices, () => {})
  const replace = (command: 'activity.speedUp' | 'activity.cancel') => async () =>
    onReview((await call(command, { entryId: entry.id })).reviewId)
  return (
    <li className="stack tight">
      <ActivityDetails {...{ entry, agents }} prices={prices} onOpen={lookUpPrices} />
      {(entry.refusal === 'INSUFFICIENT_FUNDS' || entry.refusal === 'WOULD_REVERT') && (
        <p className="note">
          <Foreign text={entry.reason} />
        </p>
      )}
      {entry.repeats && (
        <p className="note">
          {count(entry.repeats.count, 'more request')} stopped for the same cause, until{' '}
          <Moment at={entry.repeats.lastAt} />.
        </p>
      )}
      {power && <p className="note">{power}</p>}
      {entry.holdUp && (
        <p className="note">
          {forOwner(entry.holdUp)} Speed it up, cancel it, or wait for the fee to fall.
        </p>
      )}
      {entry.replaceable && (
        <div className="row">
          {entry.status !== 'handed' && (
            <ActionButton small onAct={replace('activity.speedUp')}>
              Speed up
            </ActionButton>
          )}
          <ActionButton small onAct={replace('activity.cancel')}>
            Cancel transaction
          </ActionButton>
        </div>
      )}
    </li>
  )
}

/** Without `agents`, it names no policy. */
type DetailsProps = { entry: ActivityView; agents?: readonly AgentView[] | undefined }

export function ActivityDetails({
  entry,
  agents,
  prices = entry.prices,
  onOpen,
}: DetailsProps & { prices?: Quotes | undefined; onOpen?(): void }) {
  const { label, tone } = statusOf(entry)
  const approver = approverOf(entry)
  return (
    <details
      className="activity"
      onToggle={({ currentTarget }) => currentTarget.open && onOpen?.()}
    >
      <summary>
        <span className="activity-sentence">
          <Sentence text={entry.sentence} />
        </span>
        <EnsName payee={entry.said?.payee} />
        {entry.said?.resource && (
          <span className="activity-resource note">
            <Foreign text={entry.said.resource} />
          </span>
        )}
        <span className="note">
          <RowWorth entry={entry} />
          <Foreign text={entry.account.label} /> · <Moment at={entry.at} /> ·{' '}
          <Foreign text={ruleInWords(entry, agents ?? [])} />
          {approver && <Foreign text={` · approved by ${approver}`} />}
        </span>
        <Badge tone={tone}>{label}</Badge>
      </summary>
      <PricesContext value={prices}>
        <Particulars {...{ entry, agents }} />
      </PricesContext>
    </details>
  )
}

function Particulars({ entry, agents }: DetailsProps) {
  const { reason, policyIds, origin, network, effects, fee, feePayer, hash, said } = entry
  const payees = new Set(effects.flatMap(payeesOf))
  return (
    <Facts>
      <Fact label="Deciding rule" wide>
        <Foreign text={reason} />
      </Fact>
      {agents &&
        policyIds.map((id) => (
          <Fact key={id} label="Policy" wide>
            <Foreign text={policyInWords(id, entry, agents)} />
          </Fact>
        ))}
      {origin && (
        <Fact label="Asked by" wide>
          <Foreign text={callerInWords(origin)} />
        </Fact>
      )}
      {said && <AgentFacts said={said} />}
      {[...payees].map((address) => (
        <Fact key={address} label="To" wide>
          <FullAddress address={address} />
        </Fact>
      ))}
      <Amounts entry={entry} />
      <Fact label="Network" wide>
        <Foreign text={network.name} />
      </Fact>
      {fee && fee.amount > 0n && (
        <Fact label="Fee paid" wide>
          <FeeAmount {...fee} />
        </Fact>
      )}
      {feePayer && entry.status !== 'refused' && (
        <Fact label="Fee paid by" wide>
          {feePayer === 'owner' ? 'Your account' : 'The facilitator'}
        </Fact>
      )}
      {hash && (
        <Fact label="Transaction" wide>
          <TransactionLink hash={hash} explorerUrl={network.explorerUrl} />
        </Fact>
      )}
    </Facts>
  )
}
