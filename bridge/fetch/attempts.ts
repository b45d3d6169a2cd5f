/**
 * An attempt is one sending of a payment. One process makes it, and any may wait for its result. It
 * does not depend on the call that began it, which may have to answer before a slow server does.
 */
import { setTimeout as sleep } from 'node:timers/promises'
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { HOUR, SECOND } from '@/lib/base/time/duration'
import { findRecord } from './find'
import { heldRequests } from './held'
import type { HttpResponse } from './http'
import type { Job } from './job'
import type { FetchRecord } from './record'
import { redact, unredact } from './redact'
import { type FetchResult, partialView, unknownOutcome } from './result'
import { sharedNotes } from './shared-notes'

const POLL = 100
const HEARTBEAT = 2 * SECOND
/** A process that has missed this much of its heartbeat is taken to have stopped. */
const STOPPED_AFTER = 15 * SECOND

export type Attempt = { result: Promise<FetchResult>; soFar?(): HttpResponse | undefined }

/** This process's attempts, until their results are collected. Only those on disk are redacted. */
const own = new Map<string, Attempt>()
/** Held while an attempt begins, so that no call in this process takes it for another process's. */
const withLock = createKeyedMutex<string>()
const keyOf = ({ record }: Job, number: number) => `${record.path} ${number}`

/** Resolves once no server that was paid is still answering this process. */
export async function attemptsEnded(): Promise<void> {
  await Promise.allSettled([...own.values()].map(({ result }) => result))
}

/** Makes attempt `number`, unless another caller has. Either way, gives that attempt's result. */
export async function attempt(job: Job, number: number, start: () => Attempt) {
  await withLock(keyOf(job, number), async () => {
    if (!(await job.record.write(`attempt-${number}`, Date.now()))) return
    // After a power cut, a payment that may have left must never read as one that did not.
    await job.record.flush()
    begin(job, number, start)
  })
  return resultOf(job, number)
}

function begin(job: Job, number: number, start: () => Attempt): void {
  const { session, record, request } = job
  // A full disk must not cost the caller what was paid for, so no write from here on may fail it.
  const ignore = () => {}
  const heartbeat = setInterval(() => record.touch().catch(ignore), HEARTBEAT)
  const erasing = heldRequests(session.home).erase(record.id).catch(ignore)
  const started = start()
  const key = keyOf(job, number)
  const result = started.result.then(async (ended) => {
    await erasing
    await record.add(`result-${number}`, request ? redact(ended, request) : ended).catch(ignore)
    // The result now outlasts this process. Its caller's waiting would make the disk no quicker.
    void Promise.allSettled([record.flush(), sharedNotes(session.home).flush()])
    clearInterval(heartbeat)
    if (session.answerBy !== undefined) setTimeout(forget, HOUR, key).unref()
    return ended
  })
  own.set(key, { ...started, result })
}

const forget = (key: string) => own.delete(key)

/** The last result of the purchase that has this request id, as it is on disk. */
export async function keptResult(home: string, requestId: string) {
  const found = await findRecord(home, requestId)
  return found?.record.read(`result-${await countAttempts(found.record)}`)
}

async function countAttempts(record: FetchRecord): Promise<number> {
  let count = 0
  while ((await record.read(`attempt-${count + 1}`)) !== undefined) count++
  return count
}

/** How many attempts there have been, and what came of the last. It waits for one under way. */
export async function lastAttempt(job: Job) {
  const count = await countAttempts(job.record)
  return { count, result: count > 0 ? await resultOf(job, count) : undefined }
}

async function resultOf(job: Job, number: number): Promise<FetchResult> {
  const { answerBy = Infinity, onDelivering } = job.session
  const key = keyOf(job, number)
  const mine = await withLock(key, async () => own.get(key))
  let seconds = 0
  const ticking = setInterval(() => onDelivering?.(++seconds), SECOND)
  try {
    const result = mine ? await until(answerBy, mine.result) : await fromDisk(job, number, answerBy)
    if (!result) return delivering(mine?.soFar?.())
    forget(key)
    return result
  } finally {
    clearInterval(ticking)
  }
}

/** Undefined if `deadline`, by `performance.now()`, comes first. */
export async function until<Result>(deadline: number, result: Promise<Result>) {
  if (deadline === Infinity) return result
  const waiting = new AbortController()
  // A timer may fire just before its time, and a batch would then begin another purchase.
  async function timeUp(): Promise<undefined> {
    do await sleep(Math.max(0, deadline - performance.now()), undefined, waiting)
    while (performance.now() < deadline)
  }
  return Promise.race([result, timeUp()]).finally(() => waiting.abort())
}

async function fromDisk({ record, request }: Job, number: number, deadline: number) {
  for (; ; await sleep(POLL)) {
    const silence = (await record.age()) ?? Infinity
    const result = await record.read(`result-${number}`)
    if (result) return request ? unredact(result, request) : result
    if (Math.abs(silence) > STOPPED_AFTER)
      return unknownOutcome('Reins stopped before the server answered.')
    if (performance.now() >= deadline) return undefined
  }
}

function delivering(soFar: HttpResponse | undefined): FetchResult {
  const state = soFar ? 'its response is still arriving' : 'it has not answered yet'
  return {
    status: 'unknown',
    delivering: true,
    message: `The server has the payment, and ${state}. Reins keeps listening. Do not pay again: ask for this request’s status to get the response.`,
    ...(soFar && { response: partialView(soFar) }),
  }
}
