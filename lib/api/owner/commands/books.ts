import { z } from 'zod'
import { NEVER } from '@/lib/base/time/duration'
import type { DollarTotals } from '@/lib/features/books/dollar-totals'
import type { AssetBalance, PayeeTotal, Standing } from '@/lib/features/books/statement'
import {
  type HistoryReport,
  MAX_TRANSACTIONS_PER_PAGE,
  type ProgressReport,
} from '../../provider/books'
import { chainId, id, query } from './fields'

/** An agent stands for those below it too. Without an account, the whole wallet. */
const subject = { accountId: id.optional(), chainId: chainId.optional() }
const moment = z.int().min(0).max(NEVER)
/** Unix milliseconds. `from` is included and `until` is not. */
const periodSchema = z.strictObject({
  ...subject,
  from: moment.default(0),
  until: moment.default(NEVER),
})

export const booksCommands = {
  /** One step. Call it until it is done: a network that was checked after `notBefore` is not asked again. */
  'books.sync': query(z.strictObject({ ...subject, notBefore: moment.default(NEVER) })),
  /** The books as they stand. It asks no node. */
  'books.statement': query(periodSchema),
  /** Oldest first. Pass a page's `next` as `cursor`. */
  'books.history': query(
    periodSchema.extend({
      cursor: id.optional(),
      limit: z.int().min(1).max(MAX_TRANSACTIONS_PER_PAGE).default(MAX_TRANSACTIONS_PER_PAGE),
    }),
  ),
}

export type Period = z.input<typeof periodSchema>

export type StatementView = {
  balances: AssetBalance[]
  dollars: DollarTotals[]
  payees: (PayeeTotal & { name: string | undefined })[]
  /** The number of movements. */
  count: number
}

export type { AssetBalance, DollarTotals, Standing }

export type BooksOutputs = {
  'books.sync': ProgressReport
  'books.statement': StatementView
  'books.history': HistoryReport
}
