import { z } from 'zod'
import type { Quotes } from '@/lib/base/asset/dollars'
import { isStatus, type Status } from '@/lib/core/ledger/status'
import type { Chart as Spending } from '@/lib/features/books/dollar-chart'
import type { Span } from '@/lib/features/books/spending'
import type { ActivityView } from '../views'
import { id, query } from './fields'

export const MAX_SEARCH_LENGTH = 200
export const MAX_ROWS = 200

const page = { before: z.int().optional(), limit: z.int().min(1).max(MAX_ROWS) }

const filterSchema = z.strictObject({
  /** An agent stands for those below it too. */
  accountId: id.optional(),
  /** Words that must all be found: parts of an address, name, hash or site, or a whole amount. */
  text: z
    .string()
    .max(MAX_SEARCH_LENGTH, `may have at most ${MAX_SEARCH_LENGTH} characters.`)
    .optional(),
  status: z.custom<Status>(isStatus, 'is not a status.').optional(),
  approvedBy: z.enum(['policy', 'owner', 'parent']).optional(),
  /** Unix milliseconds. `from` is included and `until` is not. */
  from: z.int().optional(),
  until: z.int().optional(),
})

export const activityCommands = {
  /** Newest first. Pass the last row's id as `before` for the next page. */
  'activity.list': query(z.strictObject({ accountId: id.optional(), ...page })),
  /** Looks at one short stretch of the ledger, so it may find nothing and still have a `next`. */
  'activity.search': query(z.strictObject({ filter: filterSchema, ...page })),
  /** An entry's prices at its own time. It may ask a node for those that were not recorded. */
  'activity.prices': query(z.strictObject({ entryId: z.int() })),
  'agent.spending': query(
    z.strictObject({ agentId: id, span: z.enum(['daily', 'day', 'week', 'month']) }),
  ),
}

export type ActivityFilter = z.output<typeof filterSchema>

export type Stretch = {
  rows: ActivityView[]
  /** Where to go on, and the date reached. Absent at the start of the ledger. */
  next?: { before: number; at: number }
}

export type { Span, Spending }

export type ActivityOutputs = {
  'activity.list': ActivityView[]
  'activity.search': Stretch
  'activity.prices': Quotes
  'agent.spending': Spending[]
}
