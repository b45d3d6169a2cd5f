import type { HoldingsView, Position } from '@/lib/api/owner/commands/holdings'
import { MoneyBadge } from '../network/money-badge'
import { Fact, Facts } from '../ui/layout'
import { Foreign } from '../ui/text'
import { Exposed, Sums, SumsWorth } from './figures'
import { sumsOf } from './sums'
import './holdings.css'

const places: [Position['kind'], string][] = [
  ['account', 'In accounts'],
  ['derived', 'At one-time addresses'],
  ['revoker', 'Set aside for revoking grants'],
  ['vault', 'In vaults'],
  ['escrow', 'In escrow'],
]

const notes = {
  read: undefined,
  reading: 'Reading its balances…',
  unknown: 'Its balances are unknown: the node did not answer.',
}

/** Where the holdings lie, network by network. One that is known to have nothing is left out. */
export function Breakdown({
  holdings,
  isOneAccount,
}: {
  holdings: HoldingsView
  isOneAccount?: boolean
}) {
  return holdings.networks.map(({ chainId, name, money, state }) => {
    const positions = holdings.positions.filter((each) => each.chainId === chainId)
    const exposures = holdings.exposures.filter((each) => each.chainId === chainId)
    if (state === 'read' && positions.length + exposures.length === 0) return null
    const silent = new Set(positions.flatMap(({ asset, amount }) => (amount ? [] : asset.symbol)))
    return (
      <div key={chainId} className="holdings-network stack tight">
        <div className="row">
          <h3 className="grow">
            <Foreign text={name} />
          </h3>
          <MoneyBadge money={money} />
        </div>
        {notes[state] && <p className="note">{notes[state]}</p>}
        <Facts>
          {places.map(([kind, label]) => {
            const parts = positions.filter((each) => each.kind === kind)
            const sums = sumsOf(parts)
            return (
              sums.length > 0 && (
                <Fact
                  key={kind}
                  label={isOneAccount && kind === 'account' ? 'In the account' : label}
                >
                  <Sums sums={sums} />
                  <SumsWorth parts={parts} prices={holdings.prices} />
                </Fact>
              )
            )
          })}
          {silent.size > 0 && (
            <Fact label="Unknown">
              <Foreign text={[...silent].join(', ')} />: no balance was given
            </Fact>
          )}
          {exposures.length > 0 && (
            <Fact label="Others can take">
              <Exposed exposures={exposures} prices={holdings.prices} />
            </Fact>
          )}
        </Facts>
      </div>
    )
  })
}
