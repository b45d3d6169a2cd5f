/** Movements as CSV, for the dashboard and `reins history` alike. */
import type { Money } from '@/lib/base/asset/asset'
import { type Cell, headerOf, lineOf } from '@/lib/base/text/csv'
import type { MovementReport } from '../provider/books'

function valueIn(kind: Money, { money, usd }: MovementReport): Cell {
  if (money !== kind) return undefined
  return usd === undefined ? 'no price' : { figure: usd }
}

const columns: Record<string, (movement: MovementReport) => Cell> = {
  'Time (UTC)': ({ time }) => ({ figure: time }),
  Account: ({ account }) => account,
  Address: ({ address }) => address,
  Network: ({ network }) => network,
  Money: ({ money }) => money,
  Kind: ({ kind }) => kind,
  Amount: ({ amount }) => ({ figure: amount }),
  Asset: ({ symbol }) => symbol,
  'Asset ID': ({ asset }) => asset,
  // A spreadsheet keeps 15 digits of a number, and ETH has 18 decimals. As text, all of them stay.
  'Amount in smallest units': ({ units }) => units,
  'Other party': ({ other }) => other,
  'Other party’s name': ({ otherName }) => otherName,
  Transaction: ({ hash }) => hash,
  'Outside the budget': ({ outsideBudget }) => (outsideBudget ? 'yes' : undefined),
  'Request ID': ({ requestId }) => requestId,
  Resource: ({ resource }) => resource,
  'Agent’s reason (unverified)': ({ reason }) => reason,
  // A column each, so that no sum adds play money to real.
  'Value in USD': (movement) => valueIn('real', movement),
  'Value in play USD': (movement) => valueIn('play', movement),
}

export const movementsHeader = headerOf(Object.keys(columns))

export const movementLine = (movement: MovementReport) =>
  lineOf(Object.values(columns).map((cellOf) => cellOf(movement)))
