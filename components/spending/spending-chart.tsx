import type { Span, Spending } from '@/lib/api/owner/commands/activity'
import { formatAmount } from '@/lib/base/asset/amount'
import { formatWorth } from '@/lib/base/asset/worth'
import { visible } from '@/lib/base/text/visible'
import { readDollarPool } from '@/lib/core/policy/unit'
import { Dollars } from '../ui/dollars'
import { Badge } from '../ui/notice'
import { Amount, Foreign } from '../ui/text'
import { type Column, columnsOf, spans } from './columns'
import { Plot } from './plot'
import './spending.css'

type Props = { spending: Spending; span: Span }

const isInDollars = ({ pool }: Spending) => readDollarPool(pool) !== undefined

const textOf = (amount: bigint, spending: Spending) =>
  isInDollars(spending)
    ? formatWorth(amount, spending.asset.money)
    : visible(formatAmount(amount, spending.asset))

function Sum({ amount, spending }: { amount: bigint; spending: Spending }) {
  const { asset } = spending
  return isInDollars(spending) ? (
    <Dollars dollars={amount} money={asset.money} />
  ) : (
    <Amount amount={amount} asset={asset} />
  )
}

/** `isPart`: a chart in dollars takes this one in. */
export function SpendingChart({ spending, span, isPart }: Props & { isPart: boolean }) {
  const { asset, limit, held, reserved = 0n, outside, hasPolicy, fees, unpriced = [] } = spending
  const inFees = fees?.steps.reduce((sum, each) => sum + each, 0n) ?? 0n
  const unsettled = held - reserved
  const columns = columnsOf(spending, span)
  const total = columns.reduce((sum, { spent }) => sum + spent, 0n)
  const say = (amount: bigint) => textOf(amount, spending)
  const noPolicy = isInDollars(spending)
    ? 'All assets, at each charge’s recorded price or else the latest'
    : isPart
      ? 'No policy of its own'
      : 'No policy in force'
  const noLimit = hasPolicy ? `No ${spans[span].limit.toLowerCase()}` : noPolicy
  const budget = limit === undefined ? noLimit : `${spans[span].limit} ${say(limit)}`
  const forGrants = reserved > 0n ? `, ${say(reserved)} reserved for grants` : ''
  const isOver = limit !== undefined && (columns.at(-1)?.counted ?? 0n) + held > limit
  return (
    <figure className="spending stack tight">
      <figcaption className="row wrap">
        <span className="key" data-of="spent">
          <strong>
            <Sum amount={total} spending={spending} />
          </strong>
          {span === 'daily' ? `spent in ${columns.length} days` : 'spent'}
        </span>
        {inFees > 0n && (
          <span className="key" data-of="fees">
            <Dollars dollars={inFees} money={asset.money} /> in network fees
          </span>
        )}
        {fees && fees.sponsored > 0n && (
          <span className="key">
            <Dollars dollars={fees.sponsored} money={asset.money} /> of gas from your account
          </span>
        )}
        {unpriced.length > 0 && (
          <span className="key">
            <Foreign text={`No price for ${unpriced.join(', ')}, so left out`} />
          </span>
        )}
        {unsettled > 0n && (
          <span className="key" data-of="held">
            <Sum amount={unsettled} spending={spending} /> signed, not yet settled
          </span>
        )}
        {reserved > 0n && (
          <span className="key" data-of="held">
            <Sum amount={reserved} spending={spending} /> reserved for grants
          </span>
        )}
        {outside > 0n && (
          <span className="key">
            <Sum amount={outside} spending={spending} /> more approved outside the budget
          </span>
        )}
        <span className="key" data-of={limit === undefined ? undefined : 'limit'}>
          {budget}
        </span>
        {isOver && <Badge tone="caution">Over budget</Badge>}
        {asset.money === 'play' && <Badge>Play money</Badge>}
      </figcaption>
      <Plot
        columns={columns}
        limit={limit}
        summary={`${spans[span].label}: ${say(total)} spent, ${say(unsettled)} not yet settled${forGrants}. ${budget}.`}
        describe={({ label, counted }) => `${label}: ${say(counted)}`}
      />
      <div className="plot-axis note" aria-hidden>
        <span>{columns[0]?.label}</span>
        <span>Now</span>
      </div>
      <details>
        <summary>Show as a table</summary>
        <Figures {...{ spending, span, columns }} />
      </details>
    </figure>
  )
}

function Figures({ spending, span, columns }: Props & { columns: Column[] }) {
  const { asset, held, timeZone } = spending
  const fees = spending.fees?.steps.some(Boolean) ? spending.fees.steps : undefined
  const isRunning = span !== 'daily'
  const cell = (amount: bigint) => (
    <td>
      <Sum amount={amount} spending={spending} />
    </td>
  )
  return (
    <table className="spending-table">
      <thead>
        <tr>
          <th scope="col">
            {spans[span].step} ({timeZone})
          </th>
          <th scope="col">Spent</th>
          {isRunning && <th scope="col">Total so far</th>}
          {fees && <th scope="col">Network fees</th>}
        </tr>
      </thead>
      <tbody>
        {columns.map(({ label, spent, counted }, index) => (
          <tr key={index}>
            <th scope="row">{label}</th>
            {cell(spent)}
            {isRunning && cell(counted)}
            {fees && (
              <td>
                <Dollars dollars={fees[index] ?? 0n} money={asset.money} />
              </td>
            )}
          </tr>
        ))}
        <tr>
          <th scope="row">
            Signed, not yet settled{spending.reserved !== undefined && ', or reserved for grants'}
          </th>
          {cell(held)}
          {isRunning && cell((columns.at(-1)?.counted ?? 0n) + held)}
          {fees && <td />}
        </tr>
      </tbody>
    </table>
  )
}
