import { Bot, ChevronRight } from 'lucide-react'
import { type ReactNode, useCallback } from 'react'
import type { AgentView } from '@/lib/api/owner/views'
import { ActivityList } from '../activity/activity-list'
import { AgentTree } from '../agent/agent-tree'
import { AttentionList } from '../attention/attention-list'
import type { Errand } from '../funds/errand'
import { FundsCard } from '../funds/funds-card'
import { HoldingsContext, holdsLineOf } from '../holdings/account-holdings'
import { Overview } from '../holdings/overview'
import { useHoldings } from '../holdings/use-holdings'
import { NetworkPicker } from '../network/network-picker'
import { ReviewQueue } from '../review/queue'
import { Button } from '../ui/button'
import { Section } from '../ui/layout'
import { Empty } from '../ui/states'
import { useUnlocked } from '../wallet/context'
import type { PopupHost } from './host'

type Props = {
  host: PopupHost
  onAgent(agentId: string): void
  onErrand(errand: Errand): void
  onReview(reviewId: string): void
}

export function Home({ host, onAgent, onErrand, onReview }: Props) {
  const { agents, owner } = useUnlocked()
  const holdings = useHoldings()
  const opener = useCallback(
    (agent: AgentView, label: ReactNode) => (
      <button type="button" aria-label={`Open ${agent.label}`} onClick={() => onAgent(agent.id)}>
        {label}
        <ChevronRight aria-hidden />
      </button>
    ),
    [onAgent],
  )
  const create = <Button onClick={() => host.openDashboard('agents')}>Create an agent</Button>
  const seeAll = (
    <Button variant="quiet" small onClick={() => host.openDashboard('activity')}>
      See all
    </Button>
  )
  return (
    <main className="popup-page">
      <h1 className="spoken">Your wallet</h1>
      <ReviewQueue />
      <AttentionList holdings={holdings.data} onOpen={host.openDashboard} />
      {agents.length > 0 && <Overview query={holdings} />}
      <Section title="Agents">
        <div className="card">
          {agents.length === 0 && (
            <Empty icon={Bot} title="No agents yet" action={create}>
              An agent gets its own account, and a policy that says what it may spend.
            </Empty>
          )}
          <HoldingsContext value={holdings.data}>
            <AgentTree name={opener} detail={holdsLineOf} />
          </HoldingsContext>
        </div>
      </Section>
      <Section title="Your account" actions={<NetworkPicker />}>
        <FundsCard account={owner} onErrand={onErrand} />
      </Section>
      <Section title="Recent activity" actions={seeAll}>
        <ActivityList pageSize={5} onReview={onReview} />
      </Section>
    </main>
  )
}
