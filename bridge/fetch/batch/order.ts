/** What a batch takes and gives. */
import { randomUUID } from 'node:crypto'
import { z } from 'zod'
import { fields } from '@/lib/api/provider/payments'
import { splitUnit } from '@/lib/base/asset/denomination'
import { parse } from '@/lib/base/errors/parse'
import { ReinsError, refusal } from '../../error'
import { fetchRequestSchema, readCap, reading, readOrder } from '../request'
import { fetchResultSchema, fetchStatuses } from '../result'

export const MAX_BATCH_REQUESTS = 100

const requestSchema = fetchRequestSchema.omit({ reason: true, idempotencyKey: true })
const itemSchema = z.preprocess(
  (item) => (typeof item === 'string' ? { url: item } : item),
  requestSchema,
)

export const batchRequestSchema = z.strictObject(
  {
    requests: z
      .array(itemSchema, 'must be a list of URLs or requests')
      .min(1, 'is empty')
      .max(MAX_BATCH_REQUESTS, `may hold at most ${MAX_BATCH_REQUESTS} requests`),
    /** The most that all of them may cost together, such as "0.50" or "2 EURC". Without a unit, in dollars. */
    maxTotal: fields.amount,
    reason: fields.reason.optional(),
    idempotencyKey: fields.idempotencyKey.optional(),
  },
  'must be { requests, maxTotal }',
)

export type BatchRequest = Omit<z.input<typeof batchRequestSchema>, 'requests'> & {
  requests: (string | z.input<typeof requestSchema>)[]
}

const lineSchema = fetchResultSchema.extend({
  status: z.enum([
    ...fetchStatuses,
    /** An error stopped it before a payment was sent. */
    'failed',
    /** The batch held it back, and nothing was paid. */
    'skipped',
  ]),
})

export const batchResultSchema = z.object({
  message: z.string(),
  /** The most that the batch has paid or may yet pay, over all calls with its key. */
  total: z.string(),
  idempotencyKey: z.string(),
  /** One for each request, in their order. */
  results: z.array(lineSchema),
})

export type Line = z.output<typeof lineSchema>
export type BatchResult = z.output<typeof batchResultSchema>
export type BatchOrder = ReturnType<typeof readBatch>

/** Every request is checked before any is made. */
export function readBatch(input: unknown) {
  return reading(() => {
    const batch = parse(batchRequestSchema, input)
    const { reason, idempotencyKey = randomUUID() } = batch
    const items = batch.requests.map((request, index) => ({ request, ...readItem(request, index) }))
    const cap = splitUnit(readCap(batch.maxTotal, 'maxTotal'))
    // Amounts of two tokens cannot be added up, unless each stands for a dollar.
    const maxTotal = { ...cap, isDollars: cap.isDollars || cap.symbol === undefined }
    return { items, maxTotal, reason, idempotencyKey }
  })
}

/** An amount in the unit of a batch's total. */
export const inUnitOf = ({ maxTotal: { symbol } }: BatchOrder, figure: string) =>
  symbol ? `${figure} ${symbol}` : `$${figure}`

function readItem(request: unknown, index: number) {
  try {
    const { http, maxAmount } = readOrder(request)
    return { http, maxAmount }
  } catch (error) {
    if (!(error instanceof ReinsError)) throw error
    const field = `requests[${index}]`
    throw refusal('INVALID_PARAMS', `${field}.${error.message}`, { field })
  }
}
