import type { ActivityView } from '@/lib/api/owner/views'
import { toDecimal } from '@/lib/base/asset/amount'
import type { Asset, Money } from '@/lib/base/asset/asset'
import { DOLLAR_DECIMALS } from '@/lib/base/asset/dollars'
import { worthOf } from '@/lib/base/asset/worth'
import { type Cell, headerOf, lineOf } from '@/lib/base/text/csv'
import { type Effect, payeesOf } from '@/lib/chains/effects/effect'
import { approverOf } from './approval'
import { statuses } from './statuses'

type Line = { row: ActivityView; effect: Effect | undefined; index: number }

const figure = (amount: bigint, { decimals = 0 }: Asset): Cell => ({
  figure: toDecimal(amount, decimals),
})
const sumOf = ({ effect }: Line) => (effect && 'amount' in effect ? effect : undefined)
const partyOf = ({ effect }: Line) => effect && ('to' in effect ? effect.to : payeesOf(effect)[0])
const feeOf = ({ row, index }: Line) => (index === 0 ? row.fee : undefined)

/** Of its amount, at the price that the request recorded. */
function valueIn(money: Money, line: Line): Cell {
  const sum = sumOf(line)
  if (!sum || line.row.money !== money || (sum.kind === 'allowance' && sum.unlimited))
    return undefined
  const dollars = worthOf(sum, line.row.prices)
  return dollars === undefined ? 'no price' : { figure: toDecimal(dollars, DOLLAR_DECIMALS) }
}

const columns: Record<string, (line: Line) => Cell> = {
  Entry: ({ row }) => ({ figure: String(row.id) }),
  'Time (UTC)': ({ row }) => ({ figure: new Date(row.at).toISOString() }),
  Account: ({ row }) => row.account.label,
  'Account address': ({ row }) => row.account.address,
  Site: ({ row }) => row.origin,
  Network: ({ row }) => row.network.name,
  'Chain ID': ({ row }) => ({ figure: String(row.network.chainId) }),
  Money: ({ row }) => row.money,
  Description: ({ row }) => row.sentence,
  Kind: ({ effect }) => effect?.kind,
  Amount(line) {
    const sum = sumOf(line)
    if (sum?.kind === 'allowance' && sum.unlimited) return 'unlimited'
    return sum && figure(sum.amount, sum.asset)
  },
  Spent(line) {
    const sum = sumOf(line)
    return sum && figure(line.row.spent[line.index] ?? 0n, sum.asset)
  },
  Asset: (line) => sumOf(line)?.asset.symbol,
  'Token contract': (line) => sumOf(line)?.asset.contract,
  // A spreadsheet keeps 15 digits of a number, and ETH has 18 decimals. As text, all of them stay.
  'Amount in smallest units': (line) => sumOf(line)?.amount.toString(),
  To: partyOf,
  'To name': (line) => line.row.names[partyOf(line) ?? ''],
  'Fee paid'(line) {
    const fee = feeOf(line)
    return fee && figure(fee.amount, fee.asset)
  },
  'Fee asset': (line) => feeOf(line)?.asset.symbol,
  Status: ({ row }) => statuses[row.status].label,
  'Approved by': ({ row }) => approverOf(row),
  'Deciding rule': ({ row }) => row.rule,
  Reason: ({ row }) => row.reason,
  Policy: ({ row }) => row.policyIds.join(' '),
  Transaction: ({ row }) => row.hash,
  Resource: ({ row }) => row.said?.resource,
  'Agent’s reason (unverified)': ({ row }) => row.said?.reason,
  'Value in USD': (line) => valueIn('real', line),
  'Value in play USD': (line) => valueIn('play', line),
}

export const csvHeader = headerOf(Object.keys(columns))

/** One line for each thing that a request does. Its fee is on the first, so that sums are right. */
export function csvLines(row: ActivityView): string {
  const effects = row.effects.length > 0 ? row.effects : [undefined]
  return effects
    .map((effect, index) =>
      effect?.kind === 'any-chain' && index > 0
        ? ''
        : lineOf(Object.values(columns).map((cellOf) => cellOf({ row, effect, index }))),
    )
    .join('')
}
