import { Bot, Plus } from 'lucide-react'
import { AgentTree } from '../../agent/agent-tree'
import { NewAgentForm } from '../../agent/new-agent-form'
import { AttentionList } from '../../attention/attention-list'
import { HoldingsContext, holdsLineOf } from '../../holdings/account-holdings'
import { Overview } from '../../holdings/overview'
import { useHoldings } from '../../holdings/use-holdings'
import { DialogButton } from '../../ui/dialog-button'
import { Notice } from '../../ui/notice'
import { Empty } from '../../ui/states'
import { count } from '../../ui/text'
import { useUnlocked } from '../../wallet/context'
import { Page } from '../page'
import { go, hrefOf, useRoute } from '../route'
import { agentLink } from '../tree-section'
import { AgentPage } from './agent'

export function AgentsPage() {
  const { agents, reviews, sites } = useUnlocked()
  const route = useRoute()
  const opened = agents.find(({ id }) => id === route.id)
  if (opened) return <AgentPage agent={opened} />

  const unconnected = agents.length === 1 && sites.length === 0 && agents[0]
  const create = (
    <DialogButton label="New agent" variant="primary" icon={Plus}>
      {() => <NewAgentForm onCreated={(id) => go(`agents/${id}`)} />}
    </DialogButton>
  )
  return (
    <Page
      title="Agents"
      lead="Each has its own account, and pays by itself only within its policies."
      actions={create}
    >
      {reviews.length > 0 && (
        <Notice tone="caution">
          <a href={hrefOf('reviews')}>
            {count(reviews.length, 'request is', 'requests are')} waiting for you.
          </a>
        </Notice>
      )}
      {unconnected && (
        <Notice>
          No assistant or site is connected yet.{' '}
          <a href={hrefOf(`set-up/${unconnected.id}`)}>Continue set-up</a>
        </Notice>
      )}
      {agents.length > 0 ? <Agents /> : <NoAgents />}
    </Page>
  )
}

function Agents() {
  const holdings = useHoldings()
  return (
    <>
      <AttentionList holdings={holdings.data} onOpen={go} />
      <Overview query={holdings} />
      <div className="card">
        <HoldingsContext value={holdings.data}>
          <AgentTree name={agentLink} detail={holdsLineOf} />
        </HoldingsContext>
      </div>
    </>
  )
}

/** It asks no node, since the owner may not have chosen a network yet. */
function NoAgents() {
  return (
    <>
      <AttentionList holdings={undefined} onOpen={go} />
      <div className="card">
        <Empty icon={Bot} title="No agents yet">
          Create one, give it a budget and fund it. A restored wallet gets its agents’ accounts back
          in the order in which you create them.
        </Empty>
      </div>
    </>
  )
}
