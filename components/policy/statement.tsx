import type { AgentView } from '@/lib/api/owner/views'
import { MINUTE, SECOND } from '@/lib/base/time/duration'
import type { PolicyTerms } from '@/lib/core/policy/complete'
import { mayShare } from '@/lib/core/policy/coverage'
import type { AgentLimits } from '@/lib/core/policy/overlap'
import { mayAddVault, outdoneBy } from '@/lib/core/policy/pointless'
import { nameOf } from '@/lib/core/policy/policy'
import { statementsOf } from '@/lib/core/policy/statement'
import { BudgetBars } from '../agent/budget-bars'
import { lineageOf } from '../agent/lineage'
import { Badge, Notice } from '../ui/notice'
import { Foreign } from '../ui/text'
import { useNow } from '../ui/time'
import { useDirectory } from '../wallet/directory'
import { useQuery } from '../wallet/use-query'
import './policy.css'

/** An agent as it is, or as it would be. */
type Subject = AgentLimits & { id?: string; parentId?: string | undefined }

/** What the agent can pay by itself, and what the holders of its grants can. */
export function Statement({ agent }: { agent: Subject }) {
  return (
    <div className="stack">
      <UnderPolicies agent={agent} />
      {agent.id && <UnderGrants accountId={agent.id} />}
    </div>
  )
}

function UnderGrants({ accountId }: { accountId: string }) {
  const { data = [] } = useQuery('grant.statement', { accountId }, { pause: 2 * SECOND })
  return data.map((sentence) => (
    <p key={sentence} className="policy-text">
      <Foreign text={sentence} />
    </p>
  ))
}

function UnderPolicies({ agent }: { agent: Subject }) {
  const { agents, networks, tokens } = useDirectory()
  const ancestors = lineageOf(agents, agent.parentId)
  const lineage = [{ ...agent, label: '' }, ...ancestors]
  const statements = statementsOf(lineage, { networks, tokens }, useNow(MINUTE))
  const [parent] = ancestors
  if (statements.length === 0) return <p>It can pay nothing by itself.</p>
  const isSpent = ({ assetName, assets, asset: { money } }: AgentView['budgets'][number]) =>
    agent.policies.some(
      ({ extensions }) =>
        extensions.money === money && mayShare(extensions, { asset: assetName, assets }),
    )
  const inherited = parent?.budgets.filter(isSpent) ?? []
  return (
    <div className="stack">
      {statements.map(({ asset, money, summary, limits }) => (
        <div key={`${money} ${asset}`} className="stack tight">
          <div className="row wrap">
            <strong>
              <Foreign text={asset} />
            </strong>
            {money === 'play' && <Badge>Play money</Badge>}
          </div>
          <p className="policy-text">
            <Foreign text={summary} />
          </p>
          <ul className="statement-limits note">
            {limits.map((line, index) => (
              <li key={index}>
                <Foreign text={line} />
              </li>
            ))}
          </ul>
        </div>
      ))}
      {parent && inherited.length > 0 && (
        <div className="stack tight">
          <p className="note">
            It spends out of what <Foreign text={parent.label} /> has left:
          </p>
          {inherited.map((budget) => (
            <BudgetBars key={budget.policyId} budget={budget} tightestOnly />
          ))}
        </div>
      )}
    </div>
  )
}

/** The statement for an agent if it had these `policies`, and any of them that would be pointless. */
export function DraftStatement({ agent, policies }: { agent: Subject; policies: PolicyTerms[] }) {
  return (
    <section className="stack tight" aria-label="What the agent could do in all">
      <div className="policy-preview">
        <UnderPolicies agent={{ ...agent, policies }} />
      </div>
      {policies.map((policy, index) => (
        <Pointless key={index} {...{ policy, policies }} />
      ))}
    </section>
  )
}

type PointlessProps = { policy: PolicyTerms; policies: readonly PolicyTerms[] }

export function Pointless({ policy, policies }: PointlessProps) {
  const wider = outdoneBy(policy, policies, Date.now())
  if (!wider) return null
  const [name, other] = [policy, wider].map((each) => nameOf(each, policies))
  const unless = mayAddVault(wider, policy) ? ', unless you listed a vault' : ''
  return (
    <Notice tone="caution">
      <Foreign
        text={`“${name}” adds nothing and limits nothing: “${other}” already allows every payment that it does. Edit or remove one of them${unless}.`}
      />
    </Notice>
  )
}
