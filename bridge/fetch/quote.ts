import { z } from 'zod'
import { verdictSchema } from '@/lib/api/provider/payments'
import { fetchResultSchema } from './result'

const { payment, response } = fetchResultSchema.shape

const priceSchema = payment.unwrap().omit({ settledAmount: true, hash: true }).extend({
  decision: verdictSchema.shape.decision,
  /** Why it would not be allowed: the policy's rule, or the reason that a fetch would give. */
  rule: z.string().optional(),
})

export const quoteSchema = z.object({
  status: z.enum(['quoted', 'free']),
  message: z.string(),
  price: priceSchema.optional(),
  response,
})

export type Price = z.output<typeof priceSchema>
export type PriceQuote = z.output<typeof quoteSchema>
