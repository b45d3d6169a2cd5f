import { isUtf8 } from 'node:buffer'
import { z } from 'zod'
import { receiptSchema } from '@/lib/provider/api'
import type { HttpResponse } from './http'

export const fetchStatuses = [
  /** The server answered without asking for payment, perhaps with an error. */
  'free',
  'paid',
  /** It waits for the owner, or for a first approval to be mined. No payment is signed. */
  'pending',
  /** The payment was sent, and may be taken or not. It stays charged. */
  'unknown',
  /** Nothing was paid: the owner said no, or the server changed its terms. */
  'refused',
  /** Nothing was paid: the review or the signature ran out. */
  'expired',
] as const

export const fetchResultSchema = z.object({
  status: z.enum(fetchStatuses),
  /** What the status means, and what to do next. */
  message: z.string(),
  requestId: z.string().optional(),
  response: z
    .object({
      /** Where the answer came from, after redirects. */
      url: z.string(),
      status: z.number(),
      headers: z.record(z.string(), z.string()),
      body: z.string(),
      bodyEncoding: z.enum(['utf8', 'base64']),
    })
    .optional(),
  payment: z
    .object({
      scheme: z.string(),
      /** CAIP-2. */
      chain: z.string(),
      asset: z.string(),
      symbol: z.string(),
      /** In whole units. For `upto` it is the maximum. */
      amount: z.string(),
      to: z.string(),
      /** These two are the server's word: what it took, and in which transaction. */
      settledAmount: z.string().optional(),
      hash: z.string().optional(),
    })
    .optional(),
  error: receiptSchema.shape.error,
})

export type FetchResult = z.output<typeof fetchResultSchema>

/** Text stays text. Anything else is in base64, so that no byte is lost. */
export function responseView({ body, ...rest }: HttpResponse): FetchResult['response'] {
  const bodyEncoding = isUtf8(body) && !body.includes(0) ? 'utf8' : 'base64'
  return { ...rest, body: body.toString(bodyEncoding), bodyEncoding }
}
