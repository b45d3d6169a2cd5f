import { z } from 'zod'
import { prospects } from '@/lib/api/provider/bazaar'

export const MAX_LIMIT = 20

export const searchRequestSchema = z.strictObject(
  {
    // Coinbase's search takes no longer one.
    query: z
      .string('must be text')
      .trim()
      .min(1, 'is empty')
      .max(400, 'is over 400 characters long'),
    limit: z
      .int('must be a whole number')
      .min(1, 'must be at least 1')
      .max(MAX_LIMIT, `must be at most ${MAX_LIMIT}`)
      .optional(),
  },
  'must be { query }',
)

const foundSchema = z.object({
  url: z.string(),
  method: z.string(),
  description: z.string(),
  /** In whole units of `asset`. Absent if the wallet does not know the token. */
  price: z.string().optional(),
  asset: z.string().optional(),
  network: z.string().optional(),
  /** The seller may take less than the price. */
  upTo: z.boolean().optional(),
  inputs: z.array(z.string()),
  lastSeen: z.string().optional(),
  policy: z.enum(prospects),
  why: z.string().optional(),
})

export const searchResultSchema = z.object({
  notice: z.string().optional(),
  results: z.array(foundSchema),
  /** Says that nothing was found, or that not all of the Bazaar was searched. */
  message: z.string().optional(),
})

export type SearchRequest = z.output<typeof searchRequestSchema>
export type SearchResult = z.output<typeof searchResultSchema>
