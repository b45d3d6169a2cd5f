import { createContext, use } from 'react'
import type { HoldingsView } from '@/lib/api/owner/commands/holdings'
import { Section } from '../ui/layout'
import { Loaded } from '../ui/states'
import { Breakdown } from './breakdown'
import { Total } from './figures'
import { moneyKinds, only } from './sums'
import { useHoldings } from './use-holdings'
import './holdings.css'

/** An account's totals, with a line for each kind of money that it has. */
export function HoldsLine({ holdings, accountId }: { holdings: HoldingsView; accountId: string }) {
  const own = only(holdings, { has: (id) => id === accountId })
  const kinds = moneyKinds(own)
  const held = kinds.filter((money) => own.positions.some(({ asset }) => asset.money === money))
  if (held.length === 0)
    return (
      <p className="holdings-line">
        <span className="note">Holds</span>{' '}
        <span>
          <Total holdings={own} />
        </span>
      </p>
    )
  return held.map((money) => (
    <p key={money} className="holdings-line">
      <span className="note">{kinds.length > 1 ? `Holds, ${money} money` : 'Holds'}</span>{' '}
      <span>
        <Total holdings={only(own, { money })} />
      </span>
    </p>
  ))
}

/** Brings the holdings to each `holdsLineOf` in a list, so that a new reading renders only those. */
export const HoldingsContext = createContext<HoldingsView | undefined>(undefined)

function ProvidedHoldsLine({ accountId }: { accountId: string }) {
  const holdings = use(HoldingsContext)
  return holdings && <HoldsLine holdings={holdings} accountId={accountId} />
}

export const holdsLineOf = ({ id }: { id: string }) => <ProvidedHoldsLine accountId={id} />

/** All that one account holds, on every network in use. */
export function HoldingsSection({ accountId }: { accountId: string }) {
  return (
    <Section title="Holdings">
      <div className="card">
        <Loaded query={useHoldings()} what="holdings">
          {(holdings) => (
            <div className="rows">
              <div className="holdings-head">
                <HoldsLine holdings={holdings} accountId={accountId} />
              </div>
              <Breakdown
                holdings={only(holdings, { has: (id) => id === accountId })}
                isOneAccount
              />
            </div>
          )}
        </Loaded>
      </div>
    </Section>
  )
}
