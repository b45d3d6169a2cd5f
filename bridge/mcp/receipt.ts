import { randomUUID } from 'node:crypto'
import { z } from 'zod'
import { receiptSchema } from '@/lib/api/provider/payments'
import { codeOf } from '@/lib/base/errors/wallet-error'
import { SECOND } from '@/lib/base/time/duration'
import { type Problem, problemOf, problemSchema } from './problem'
import type { Call } from './tool'

/** A signature is as good as money, so it stays out of the model's context. */
export const swapOutcomeSchema = receiptSchema
  .omit({ signature: true, typedData: true })
  .extend({ error: problemSchema.optional() })

/** Each field is repeated in the list for every tool, so only those that can have legs name them. */
export const outcomeSchema = swapOutcomeSchema.omit({ sold: true, bought: true })

/** Calls a wallet method that answers with a receipt. */
export async function askWallet({ wallet }: Call, method: string, params: object) {
  return swapOutcomeSchema.parse(await wallet.request(method, [params]))
}

export const lookUp = (call: Call) => (requestId: string, waitSeconds: number) =>
  askWallet(call, 'aesp_getRequest', { requestId, waitSeconds })

export const keyed = { idempotencyKey: z.string().optional() }

/** Extra time for work that watches the call's deadline itself, so that it reports its status. */
const GRACE = 2 * SECOND

/** If `work` would outlast the client's timeout, answers with `message` and leaves it running. */
export async function inTime<Result>({ answerBy }: Call, work: Promise<Result>, message: string) {
  const error: Problem = { reason: 'STILL_RUNNING', message, code: codeOf('INTERNAL') }
  let timer: NodeJS.Timeout | undefined
  const overdue = new Promise<{ error: Problem }>((resolve) => {
    timer = setTimeout(resolve, answerBy + GRACE - performance.now(), { error })
  })
  return Promise.race([work, overdue]).finally(() => clearTimeout(timer))
}

/** Every result and error includes the idempotency key, so that any caller can retry safely. */
export async function withKey<Result>(
  call: Call,
  given: string | undefined,
  spend: (idempotencyKey: string) => Promise<Result>,
) {
  const idempotencyKey = given ?? randomUUID()
  const overdue =
    'This is taking long, and goes on. It may be paid. For its outcome, repeat the call with this idempotencyKey.'
  try {
    return { ...(await inTime(call, spend(idempotencyKey), overdue)), idempotencyKey }
  } catch (error) {
    return { error: problemOf(error), idempotencyKey }
  }
}
