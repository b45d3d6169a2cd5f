import type { DollarTotals } from '@/lib/api/owner/commands/books'
import { movementKinds } from '@/lib/features/books/posting'
import { MoneyBadge } from '../network/money-badge'
import { Dollars } from '../ui/dollars'
import { count, Foreign } from '../ui/text'
import { kinds } from './kinds'
import './books.css'

export function DollarsCard({ totals: { money, byKind, leftOut } }: { totals: DollarTotals }) {
  const missing = leftOut.map(
    (each) => `${count(each.count, 'movement')} of ${each.symbol} on ${each.network}`,
  )
  return (
    <div className="card padded stack tight">
      <div className="row wrap">
        <h3 className="grow">All assets</h3>
        <MoneyBadge money={money} />
      </div>
      <table className="books-table" aria-label={`All assets in dollars, ${money} money`}>
        <tbody>
          {movementKinds.map((kind) => {
            const dollars = byKind[kind]
            return (
              dollars !== undefined && (
                <tr key={kind}>
                  <th scope="row">{kind === 'swap' ? 'Swaps, bought less sold' : kinds[kind]}</th>
                  <td>
                    <Dollars dollars={dollars} money={money} />
                  </td>
                </tr>
              )
            )
          })}
        </tbody>
      </table>
      <p className="note">
        Each movement counts at the price of its own time.
        {missing.length > 0 && (
          <Foreign text={` Left out, with no price: ${missing.join(', ')}.`} />
        )}
      </p>
    </div>
  )
}
