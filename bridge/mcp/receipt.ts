import { randomUUID } from 'node:crypto'
import { z } from 'zod'
import { receiptSchema } from '@/lib/provider/api'
import { problemOf, problemSchema } from './result'
import type { Call } from './tool'

/** A signature is as good as money, so it stays out of the model's context. */
export const outcomeSchema = receiptSchema
  .omit({ signature: true, typedData: true })
  .extend({ error: problemSchema.optional() })

export type Outcome = z.output<typeof outcomeSchema>

/** Calls a wallet method that answers with a receipt. */
export async function askWallet({ wallet }: Call, method: string, params: object) {
  return outcomeSchema.parse(await wallet.request(method, [params]))
}

export const lookUp = (call: Call) => (requestId: string, waitSeconds: number) =>
  askWallet(call, 'aesp_getRequest', { requestId, waitSeconds })

export const keyed = { idempotencyKey: z.string().optional() }

/** Every ending names the key, so a caller that brought none can still repeat the call safely. */
export async function withKey<Result>(
  given: string | undefined,
  spend: (idempotencyKey: string) => Promise<Result>,
) {
  const idempotencyKey = given ?? randomUUID()
  try {
    return { ...(await spend(idempotencyKey)), idempotencyKey }
  } catch (error) {
    return { error: problemOf(error), idempotencyKey }
  }
}
