import type { AssetBalance, Standing } from '@/lib/api/owner/commands/books'
import { movementKinds } from '@/lib/features/books/posting'
import { MoneyBadge } from '../network/money-badge'
import { Badge, type Tone } from '../ui/notice'
import { Foreign } from '../ui/text'
import { Moment } from '../ui/time'
import { Figure } from './figure'
import { kinds } from './kinds'
import { knownIn } from './known'
import './books.css'

const standings: Record<Standing, { label: string; tone: Tone; note?: string }> = {
  matches: { label: 'Matches the chain', tone: 'good' },
  estimated: {
    label: 'Older history is missing',
    tone: 'caution',
    note: 'The node could not show all that came and went before Reins began to follow this account. The sum of it is brought forward, ahead of the first known movement, so earlier balances are estimates.',
  },
  unexplained: {
    label: 'Does not match the chain',
    tone: 'danger',
    note: 'The chain’s balance changed in a way that the node’s history does not show. The difference is listed as Unexplained, on the day that it was found.',
  },
  unchecked: {
    label: 'Not checked yet',
    tone: 'caution',
    note: 'The chain has not been read up to the end of this period, so only the wallet’s own payments are sure to be here.',
  },
  unlisted: {
    label: 'Not checked',
    tone: 'caution',
    note: 'Only the wallet’s own payments show. Add this token under Networks to have the rest read.',
  },
}

type LineProps = {
  label: string
  amount: bigint | undefined
  balance: AssetBalance
  isTotal?: boolean
}

function Line({ label, amount, balance: { asset }, isTotal }: LineProps) {
  return (
    <tr data-total={isTotal}>
      <th scope="row">{label}</th>
      <td>
        {amount === undefined ? (
          'Unknown'
        ) : (
          <Figure amount={amount} asset={asset} hasPlus={!isTotal} />
        )}
      </td>
    </tr>
  )
}

export function BalanceCard({ balance, from }: { balance: AssetBalance; from: number }) {
  const { asset, network, byKind, standing, followedSince, checkedAt } = balance
  const { label, tone, note } = standings[standing]
  const { opening, closing } = knownIn(balance, from)
  const title = `${asset.symbol} on ${network.name}`
  return (
    <article className="card padded stack tight">
      <div className="row wrap">
        <h3 className="grow">
          <Foreign text={title} />
        </h3>
        <MoneyBadge money={asset.money} />
        <Badge tone={tone}>{label}</Badge>
      </div>
      <table className="books-table" aria-label={title}>
        <tbody>
          <Line label="Opening balance" amount={opening} balance={balance} isTotal />
          {movementKinds.map((kind) => {
            const amount = byKind[kind]
            return (
              amount !== undefined && (
                <Line key={kind} label={kinds[kind]} amount={amount} balance={balance} />
              )
            )
          })}
          <Line label="Closing balance" amount={closing} balance={balance} isTotal />
        </tbody>
      </table>
      {note && <p className="note">{note}</p>}
      {checkedAt !== undefined && standing !== 'unlisted' && (
        <p className="note">
          Checked <Moment at={checkedAt} />.
          {standing === 'matches' && followedSince !== undefined && from < followedSince && (
            <>
              {' '}
              Before <Moment at={followedSince} />, only as far back as the node’s history went.
            </>
          )}
        </p>
      )}
    </article>
  )
}
