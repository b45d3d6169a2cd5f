import { memo, type ReactNode } from 'react'
import type { AgentView } from '@/lib/api/owner/views'
import { useUnlockedPart } from '../wallet/context'
import { AgentSummary } from './agent-summary'

type Props = {
  /** Shows only the agents below this one. */
  parentId?: string
  /** Wraps an agent's name in whatever leads to more about it. */
  name(agent: AgentView, label: ReactNode): ReactNode
  /** What to show below an agent's name. */
  detail?(agent: AgentView): ReactNode
}

/**
 * The agents as nested lists, each child under its parent. While `name` and `detail` keep their
 * identity, only an agent that has changed is rendered again.
 */
export function AgentTree({ parentId, name, detail }: Props) {
  const children = useUnlockedPart(({ agents }) =>
    agents.filter((agent) => agent.parentId === parentId),
  )
  if (children.length === 0) return null
  return (
    <ul className="agent-tree">
      {children.map((agent) => (
        <Branch key={agent.id} agent={agent} name={name} detail={detail} />
      ))}
    </ul>
  )
}

const Branch = memo(function Branch({ agent, name, detail }: Props & { agent: AgentView }) {
  return (
    <li>
      <AgentSummary agent={agent} name={(label) => name(agent, label)}>
        {detail?.(agent)}
      </AgentSummary>
      <AgentTree parentId={agent.id} name={name} detail={detail} />
    </li>
  )
})
