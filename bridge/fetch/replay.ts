/** What a fetch says when its key was used before. */
import { replayNotice } from '@/lib/api/provider/payments'
import { ReinsError, refusal } from '../error'
import type { FetchRecord, Plan } from './record'
import type { FetchResult } from './result'

/** A purchase whose payment was never asked for only goes on, and is no replay. */
export async function replaying(
  record: FetchRecord,
  { reason }: Plan,
  carryOn: () => Promise<FetchResult>,
): Promise<FetchResult> {
  const asked = record.writtenAt('payment')
  const result = await carryOn()
  if (asked === undefined) return result
  const requestedAt = new Date(asked).toISOString()
  const message = `${replayNotice(requestedAt, reason)} ${result.message}`
  return { replay: true, requestedAt, ...result, message }
}

/** The wallet remembers a key for longer than the home keeps its purchase. */
export function explainOldKey(error: unknown): never {
  const { field, requestedAt } = error instanceof ReinsError ? Object(error.data) : Object()
  if (field !== 'idempotencyKey' || typeof requestedAt !== 'string') throw error
  throw refusal(
    'INVALID_PARAMS',
    `idempotencyKey: was already used on ${requestedAt}, for a purchase whose response is no longer kept. Nothing new was paid. To buy it again, use a new key.`,
    { field, requestedAt },
  )
}
