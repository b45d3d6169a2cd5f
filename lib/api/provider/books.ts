/** What the books' methods take and give. Amounts are exact, in whole units, and below zero for what left. */
import { z } from 'zod'
import { movementKinds } from '@/lib/features/books/posting'
import { fields } from './payments'

export const MAX_TRANSACTIONS_PER_PAGE = 500

const moment = z.iso.datetime({
  offset: true,
  error: 'must be a time, such as "2027-01-31T00:00:00Z"',
})
const subject = { agent: fields.agent.optional(), chain: fields.chain.optional() }
/** `from` is included and `until` is not. */
const period = { ...subject, from: moment.optional(), until: moment.optional() }

export const syncBooksSchema = z.strictObject(subject, 'must be an object')
export const getStatementSchema = z.strictObject(period, 'must be an object')
export const getHistorySchema = z.strictObject(
  { ...period, cursor: z.string('must be the last page’s "next"').max(1000).optional() },
  'must be an object',
)

export const progressSchema = z.object({
  done: z.boolean(),
  /** What is under way, in words. */
  message: z.string().optional(),
  /** The amounts are complete, and only past prices are still looked up. */
  onlyPricesLeft: z.boolean().optional(),
  problems: z.array(z.object({ network: z.string(), message: z.string() })),
})

const inAsset = {
  network: z.string(),
  /** CAIP-2. */
  chain: z.string(),
  money: z.enum(['real', 'play']),
  symbol: z.string(),
  /** CAIP-19. */
  asset: z.string(),
}

const movementSchema = z.object({
  time: z.string(),
  agentId: z.string(),
  account: z.string(),
  address: z.string(),
  kind: z.enum(movementKinds),
  ...inAsset,
  amount: z.string(),
  /** The same in the asset's smallest unit. */
  units: z.string(),
  /** In dollars at its own time. Absent where there was no price. */
  usd: z.string().optional(),
  other: z.string().optional(),
  otherName: z.string().optional(),
  hash: z.string().optional(),
  requestId: z.string().optional(),
  reason: z.string().optional(),
  resource: z.string().optional(),
  outsideBudget: z.boolean().optional(),
})

export const historySchema = z.object({
  movements: z.array(movementSchema),
  next: z.string().optional(),
})

const byKind = z.partialRecord(z.enum(movementKinds), z.string())

export const statementSchema = z.object({
  balances: z.array(
    z.object({
      ...inAsset,
      opening: z.string(),
      byKind,
      usdByKind: byKind,
      /** How many movements had no price, and are not in `usdByKind`. */
      unpriced: z.int(),
      closing: z.string(),
      standing: z.enum(['matches', 'estimated', 'unexplained', 'unchecked', 'unlisted']),
      checkedAt: z.string().optional(),
    }),
  ),
  /** All assets together, once for each kind of money. */
  usd: z.array(
    z.object({
      money: inAsset.money,
      byKind,
      leftOut: z.array(z.object({ symbol: z.string(), network: z.string(), count: z.int() })),
    }),
  ),
  payees: z.array(
    z.object({
      ...inAsset,
      address: z.string(),
      name: z.string().optional(),
      paid: z.string(),
      received: z.string(),
      count: z.int(),
    }),
  ),
})

export type ProgressReport = z.output<typeof progressSchema>
export type MovementReport = z.output<typeof movementSchema>
export type HistoryReport = z.output<typeof historySchema>
export type StatementReport = z.output<typeof statementSchema>
