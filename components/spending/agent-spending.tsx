import { useState } from 'react'
import type { Span } from '@/lib/api/owner/commands/activity'
import type { AgentView } from '@/lib/api/owner/views'
import { MINUTE, SECOND } from '@/lib/base/time/duration'
import { readDollarPool } from '@/lib/core/policy/unit'
import { Section } from '../ui/layout'
import { Loaded } from '../ui/states'
import { useQuery } from '../wallet/use-query'
import { spans } from './columns'
import { SpendingChart } from './spending-chart'

const isSpan = (text: string): text is Span => Object.hasOwn(spans, text)

export function SpanPicker({ span, onChange }: { span: Span; onChange(span: Span): void }) {
  return (
    <select
      className="picker"
      aria-label="Period"
      value={span}
      onChange={({ target }) => isSpan(target.value) && onChange(target.value)}
    >
      {Object.entries(spans).map(([value, { label }]) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </select>
  )
}

type Props = { agent: AgentView; span: Span }

/** One chart for each asset that the agent has a policy for, or has spent. */
export function AgentSpending({ agent, span }: Props) {
  // A changed policy moves the limit without touching the ledger, so nothing else would reload it.
  const terms = JSON.stringify([
    agent.policies.map(({ signature }) => signature),
    agent.guards.totals,
  ])
  const query = useQuery(
    'agent.spending',
    { agentId: agent.id, span },
    { pause: 2 * SECOND, interval: MINUTE, dependsOn: terms },
  )
  return (
    <Loaded query={query} what="spending">
      {(series) =>
        series.length === 0 ? (
          <p className="note">
            A chart appears here once the agent has a policy, or has spent something.
          </p>
        ) : (
          series.map((each) => (
            <SpendingChart
              key={each.pool}
              spending={each}
              span={span}
              isPart={series.some(
                ({ pool, hasPolicy }) =>
                  hasPolicy && readDollarPool(pool)?.money === each.asset.money,
              )}
            />
          ))
        )
      }
    </Loaded>
  )
}

export function SpendingSection({ agent }: { agent: AgentView }) {
  const [span, setSpan] = useState<Span>('daily')
  return (
    <Section title="Spending" actions={<SpanPicker span={span} onChange={setSpan} />}>
      <div className="card padded stack">
        <AgentSpending agent={agent} span={span} />
      </div>
    </Section>
  )
}
