/** Many JSON-RPC reads in few requests. Nodes differ in how many they take at once, if any. */
import { z } from 'zod'
import { SECOND } from '@/lib/time/duration'

const LARGEST_BATCH = 100
const TIMEOUT = 15 * SECOND

export type Read = { method: string; params: unknown[] }

const answersSchema = z.array(z.object({ id: z.unknown(), result: z.unknown().optional() }))

/** Each read's result, in order, or none where the node gave none. Undefined if it was silent. */
async function post(rpcUrl: string, reads: readonly Read[]): Promise<unknown[] | undefined> {
  const response = await fetch(rpcUrl, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(reads.map((read, id) => ({ jsonrpc: '2.0', id, ...read }))),
    credentials: 'omit',
    signal: AbortSignal.timeout(TIMEOUT),
  }).catch(() => undefined)
  if (!response) return undefined
  const answers = answersSchema.safeParse(await response.json().catch(() => undefined)).data ?? []
  const results = new Map(answers.map(({ id, result }) => [id, result]))
  return reads.map((_, id) => results.get(id))
}

/**
 * Gives every read's result, in order. What a batch leaves unanswered is asked again in smaller
 * ones, and at last by `alone`, whose error is the one that the caller sees.
 */
export async function readAll<Each extends Read, Result>(
  rpcUrl: string,
  reads: readonly Each[],
  schema: z.ZodType<Result>,
  alone: (read: Each) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = []
  const waiting = [...reads.entries()]
  let size = LARGEST_BATCH
  while (size > 1 && waiting.length > 1) {
    const batch = waiting.splice(0, size)
    const answers = await post(
      rpcUrl,
      batch.map(([, { method, params }]) => ({ method, params })),
    )
    const unanswered = batch.filter(([at], place) => {
      const { success, data } = schema.safeParse(answers?.[place])
      if (success) results[at] = data
      return !success
    })
    waiting.unshift(...unanswered)
    if (unanswered.length > 0) size = answers ? Math.floor(batch.length / 2) : 1
  }
  for (const [at, read] of waiting) results[at] = await alone(read)
  return results
}
