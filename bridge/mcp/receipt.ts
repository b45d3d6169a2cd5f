import { randomUUID } from 'node:crypto'
import { z } from 'zod'
import { codeOf } from '@/lib/errors/wallet-error'
import { receiptSchema } from '@/lib/provider/api'
import { SECOND } from '@/lib/time/duration'
import { type Problem, problemOf, problemSchema } from './result'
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

/** What a call gets beside its wait for the owner. With the usual wait it ends before a client's 60 s. */
const WORKING_SECONDS = 30

const stillRunning: Problem = {
  reason: 'STILL_RUNNING',
  message:
    'This is taking long, and goes on. It may be paid. For its outcome, repeat the call with this idempotencyKey.',
  code: codeOf('INTERNAL'),
}

/**
 * Every ending names the key, so a caller that brought none can still repeat the call safely. A
 * client that gave up first would never learn it, so slow work is answered for and left running.
 */
export async function withKey<Result>(
  { waitSeconds }: Call,
  given: string | undefined,
  spend: (idempotencyKey: string) => Promise<Result>,
) {
  const idempotencyKey = given ?? randomUUID()
  let timer: NodeJS.Timeout | undefined
  const overdue = new Promise<{ error: Problem }>((resolve) => {
    timer = setTimeout(resolve, (waitSeconds + WORKING_SECONDS) * SECOND, { error: stillRunning })
  })
  try {
    return { ...(await Promise.race([spend(idempotencyKey), overdue])), idempotencyKey }
  } catch (error) {
    return { error: problemOf(error), idempotencyKey }
  } finally {
    clearTimeout(timer)
  }
}
