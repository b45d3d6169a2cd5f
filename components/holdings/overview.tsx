import type { HoldingsView } from '@/lib/api/owner/commands/holdings'
import type { Money } from '@/lib/base/asset/asset'
import { OWNER } from '@/lib/core/agents/agent'
import { MoneyBadge } from '../network/money-badge'
import { Dollars } from '../ui/dollars'
import { Fact, Facts } from '../ui/layout'
import { Loaded } from '../ui/states'
import { Foreign } from '../ui/text'
import { useUnlocked } from '../wallet/context'
import type { Query } from '../wallet/use-query'
import { Breakdown } from './breakdown'
import { Exposed, noTotal, Sums, SumsWorth, Total } from './figures'
import { isWhole, moneyKinds, only, sumsOf, valuationOf } from './sums'
import './holdings.css'

/** What the agents hold and have spent: once for real money, and once for play money. */
export function Overview({ query }: { query: Query<HoldingsView> }) {
  return (
    <section className="card" aria-label="Holdings">
      <Loaded query={query} what="holdings">
        {(holdings) => (
          <>
            <div className="rows">
              {moneyKinds(holdings).map((money) => (
                <InMoney key={money} money={money} holdings={only(holdings, { money })} />
              ))}
            </div>
            {holdings.positions.length > 0 && (
              <details className="holdings-details ruled">
                <summary>The whole wallet, by network</summary>
                <div className="stack">
                  <Breakdown holdings={holdings} />
                </div>
              </details>
            )}
          </>
        )}
      </Loaded>
    </section>
  )
}

function InMoney({ money, holdings }: { money: Money; holdings: HoldingsView }) {
  const { agents } = useUnlocked()
  const ofAgents = only(holdings, { has: (id) => id !== OWNER })
  const { prices } = holdings
  const sums = sumsOf(ofAgents.positions)
  const [first, ...rest] = sums
  const { dollars, unpriced = [] } = valuationOf(ofAgents.positions, prices) ?? {}
  // Dollars lead only where they leave nothing out.
  const total = unpriced.length === 0 ? dollars : undefined
  // A parent's spending includes its children's.
  const topmost = new Set(agents.flatMap(({ id, parentId }) => (parentId ? [] : id)))
  const spent = sumsOf(holdings.spent.filter(({ accountId }) => topmost.has(accountId)))
  const down = holdings.networks.flatMap(({ name, state }) => (state === 'unknown' ? name : []))
  return (
    <div className="holdings-sum">
      <div>
        <div className="row">
          <h2 className="note grow">
            Your agents hold{first && !isWhole(ofAgents) && ' at least'}
          </h2>
          <MoneyBadge money={money} />
        </div>
        <p className="holdings-total">
          {total !== undefined ? (
            <Dollars dollars={total} money={money} />
          ) : first ? (
            <Sums sums={[first]} />
          ) : (
            noTotal(ofAgents)
          )}
        </p>
        <p className="note">
          <Sums sums={total === undefined ? rest : sums} />
          {total === undefined && <SumsWorth parts={ofAgents.positions} prices={prices} />}
        </p>
        {unpriced.map(
          ({ asset, problem, hasNoFeed }) =>
            !hasNoFeed && (
              <p key={asset.id} className="note">
                <Foreign text={problem} />
              </p>
            ),
        )}
        {down.length > 0 && (
          <p className="note">
            Balances on <Foreign text={down.join(', ')} /> are unknown: the node did not answer.
          </p>
        )}
      </div>
      <Facts>
        <Fact label="Paid in 24 hours">
          {spent.length > 0 ? <Sums sums={spent} /> : 'Nothing'}
          <SumsWorth parts={spent} prices={prices} />
        </Fact>
        {holdings.exposures.length > 0 && (
          <Fact label="Others can take">
            <Exposed exposures={holdings.exposures} prices={prices} />
          </Fact>
        )}
        <Fact label="You hold">
          <Total holdings={only(holdings, { has: (id) => id === OWNER })} />
        </Fact>
      </Facts>
    </div>
  )
}
