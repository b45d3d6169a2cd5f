/** What the home remembers of a batch, beside the record of each of its purchases. */
import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { refusal } from '../../error'
import { privateFolder } from '../../home'
import { ageOf, digest, openNotes } from '../notes'
import type { FetchResult } from '../result'
import type { BatchOrder } from './order'

export type TallyNote =
  | { item: number; amount: string }
  /** The numbers of holds under which nothing was paid, or can be. */
  | { release: number[] }
  | { review: string }

type Notes = {
  fingerprint: string
  [tally: `tally-${number}`]: TallyNote
  /** By item. A free request may have had an effect, so a repeat does not make it again. */
  [free: `free-${number}`]: FetchResult
}

export type BatchRecord = Awaited<ReturnType<typeof openBatch>>

const badKey = (problem: string) =>
  refusal('INVALID_PARAMS', `idempotencyKey: ${problem}`, { field: 'idempotencyKey' })

export async function openBatch(home: string, payer: string, order: BatchOrder) {
  const { items, maxTotal, idempotencyKey } = order
  const record = openNotes<Notes>(home, digest('batch', payer, idempotencyKey))
  // This empty file outlasts the record. Without it, an old key would have its whole total again.
  const mark = join(await privateFolder(home, 'batches'), record.id)
  if ((await ageOf(mark)) !== undefined && !(await record.read('fingerprint')))
    throw badKey(
      'belongs to a batch that is no longer kept. Nothing new was paid. Use a new key to buy again.',
    )

  const requests = items.map(({ http, maxAmount }) => [http, maxAmount])
  const fingerprint = digest(requests, maxTotal)
  if ((await record.agree('fingerprint', fingerprint)) !== fingerprint)
    throw badKey('was used for another batch. Repeat that one exactly, or use a new key.')
  await record.flush()
  await writeFile(mark, '', { mode: 0o600, flush: true })
  return record
}
