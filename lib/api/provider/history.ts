/** What `aesp_listPayments` takes and gives. Amounts are exact, in whole units. */
import { z } from 'zod'
import { legSchema, receiptStatuses } from './payments'

export const DEFAULT_PAYMENTS_PER_PAGE = 20
const MAX_PAYMENTS_PER_PAGE = 200
export const TOP_PAYEES = 10

/** `paid` is all that counts as spent: submitted, signed, confirmed and unknown. */
const statuses = ['paid', ...receiptStatuses] as const

const date = z.string('must be a date, such as "2027-01-31" or "7d"').trim().max(100).optional()
const limitProblem = `must be a whole number from 1 to ${MAX_PAYMENTS_PER_PAGE}`

export const listPaymentsSchema = z.strictObject(
  {
    search: z.string('must be text').max(500, 'is over 500 characters long').optional(),
    since: date,
    until: date,
    status: z.enum(statuses, `must be one of ${statuses.join(', ')}`).optional(),
    limit: z
      .int(limitProblem)
      .min(1, limitProblem)
      .max(MAX_PAYMENTS_PER_PAGE, limitProblem)
      .optional(),
    before: z.string('must be the last page’s "next"').trim().max(100).optional(),
  },
  'must be an object',
)

const paymentSchema = z.object({
  /** When it was asked for or, after a review, answered. */
  date: z.string(),
  status: z.enum(receiptStatuses),
  /** In place of the sum and the payee, for a swap or a waiting request that is no plain payment. */
  summary: z.string().optional(),
  /** What a confirmed swap really moved. A swap pays nobody, so it is in no total. */
  sold: legSchema.optional(),
  bought: legSchema.optional(),
  amount: z.string().optional(),
  /** Its symbol. */
  asset: z.string().optional(),
  network: z.string(),
  to: z.string().optional(),
  name: z.string().optional(),
  /** The ENS name by which the payee was given. Unlike `name`, it is not the owner's word. */
  ens: z.string().optional(),
  reason: z.string().optional(),
  resource: z.string().optional(),
  hash: z.string().optional(),
  requestId: z.string().optional(),
  idempotencyKey: z.string().optional(),
  /** Why it was refused, such as POLICY_DENIED. */
  refusal: z.string().optional(),
})

const payeeTotalSchema = z.object({
  to: z.string(),
  name: z.string().optional(),
  paid: z.string(),
  count: z.int(),
  /** The reason or URL of the latest payment that gave one. */
  lastFor: z.string().optional(),
})

const totalSchema = z.object({
  asset: z.string(),
  /** CAIP-19. */
  assetId: z.string(),
  network: z.string(),
  money: z.enum(['real', 'play']),
  paid: z.string(),
  count: z.int(),
  /** The part of `paid` that the chain has not shown yet. */
  unconfirmed: z.string().optional(),
  /** What waits for the owner, which is no part of `paid`. */
  waiting: z.string().optional(),
  /** Those who got the most of `paid`, largest first. */
  topPayees: z.array(payeeTotalSchema),
})

export const paymentListSchema = z.object({
  /** The period as it was read. `until` is not part of it. */
  period: z.object({
    since: z.string().optional(),
    until: z.string().optional(),
    timeZone: z.string(),
  }),
  /** Of all that matches, on every page. */
  totals: z.array(totalSchema),
  /** Newest first. */
  payments: z.array(paymentSchema),
  next: z.string().optional(),
})

export type PaymentQuery = z.input<typeof listPaymentsSchema>
export type PaymentList = z.output<typeof paymentListSchema>
