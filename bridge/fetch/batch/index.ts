/** Many fetches under one total, a few at a time. */
import { receiptSchema, statusSchema } from '@/lib/api/provider/payments'
import { SECOND } from '@/lib/base/time/duration'
import { ReinsError } from '../../error'
import { paidFetch } from '..'
import { until } from '../attempts'
import { fetchError } from '../error'
import type { Plan } from '../record'
import { redact, unredact } from '../redact'
import type { Wallet } from '../schemes/scheme'
import type { FetchOptions } from '../session'
import { type BatchOrder, type BatchRequest, type BatchResult, type Line, readBatch } from './order'
import { openBatch } from './record'
import { lineFor, STOPPING, summaryOf, UNFINISHED } from './report'
import { createSupervisors } from './supervisor'
import { openTally } from './tally'

export { type BatchRequest, type BatchResult, batchRequestSchema, batchResultSchema } from './order'

const AT_A_TIME = 4
/** No wait for the owner reaches this close to `answerBy`: what they approve must still be sent. */
const MARGIN = 5 * SECOND
/** For a purchase that watches `answerBy` itself to say how far it has come. */
const GRACE = SECOND
/** A free GET with a longer body is made again in a repeat, rather than kept. */
const LONGEST_KEPT = 100_000
const UNPAID = ['refused', 'expired', 'failed']

export type BatchOptions = Pick<
  FetchOptions,
  'home' | 'waitSeconds' | 'timeoutSeconds' | 'answerBy' | 'onPending'
> & {
  /** Once it is aborted no purchase begins. Those under way are finished. */
  signal?: AbortSignal | undefined
  onResult?: (line: Line, index: number) => void
}

type Item = BatchOrder['items'][number]

/** Only the wallet's word frees part of the total: a purchase may be refused after it has paid. */
async function isUnpaid(wallet: Wallet, { status, requestId }: Line): Promise<boolean> {
  if (!requestId || !UNPAID.includes(status)) return false
  const answer = await wallet.request('aesp_getRequest', [{ requestId }]).catch(() => undefined)
  return UNPAID.includes(receiptSchema.safeParse(answer).data?.status ?? '')
}

/** It rejects only before any request is made, or with what `onResult` throws. */
export async function fetchBatch(
  wallet: Wallet,
  input: BatchRequest,
  { signal, onResult, ...options }: BatchOptions,
): Promise<BatchResult> {
  const order = readBatch(input)
  const { answerBy = Infinity, waitSeconds = 0 } = options
  const timeLeft = () => answerBy - performance.now()
  const askStatus = async () => statusSchema.parse(await wallet.request('aesp_getStatus'))
  const record = await openBatch(options.home, (await askStatus()).address, order)
  const tally = await openTally(record, order.maxTotal.figure)
  let stop: ReinsError | undefined

  function assertRunning(): void {
    if (signal?.aborted) stop ??= fetchError('BATCH_STOPPED', 'The batch was cancelled.')
    if (stop) throw stop
  }
  const supervisorFor = createSupervisors({ wallet, order, tally, assertRunning })

  async function assertMayBegin(): Promise<void> {
    assertRunning()
    const { frozen, wallet: state } = await askStatus()
    if (frozen) stop ??= fetchError('AGENT_FROZEN', 'The agent is frozen.')
    if (state === 'locked') stop ??= fetchError('WALLET_LOCKED', 'The wallet is locked.')
    assertRunning()
  }

  /** By token, the item that sends its one-time approval. The others would each send their own. */
  const approvers = new Map<string, number>()
  const running = new Map<number, Promise<Line>>()

  async function buy(index: number, item: Item, mayDefer = true): Promise<Line> {
    let approver = index
    const supervisor = supervisorFor(index, ({ setup, from, offer: { terms } }: Plan) => {
      if (!setup || from || !mayDefer) return
      const token = `${terms.network} ${terms.asset}`
      approver = approvers.get(token) ?? index
      approvers.set(token, approver)
      if (approver !== index) throw fetchError('BATCH_STOPPED', 'It waits for an approval.')
    })
    const earlier = tally.holdsOf(index)
    const idempotencyKey = `${record.id} ${index}`
    const wait = Math.max(0, Math.min(waitSeconds, (timeLeft() - MARGIN) / SECOND))
    try {
      const request = { ...item.request, reason: order.reason, idempotencyKey }
      const result = await paidFetch(wallet, request, {
        ...options,
        waitSeconds: wait,
        supervisor,
        batchKey: order.idempotencyKey,
      })
      if (await isUnpaid(wallet, result))
        await tally.release([...earlier, ...supervisor.holds()]).catch(() => {})
      return result
    } catch (error) {
      if (approver === index) throw error
      await running.get(approver)
      return buy(index, item, false)
    }
  }

  async function run(index: number, item: Item): Promise<Line> {
    try {
      const kept = await record.read(`free-${index}`)
      if (kept) return unredact(kept, item.http)
      // What an earlier call began is reported even when nothing new may begin.
      if (tally.holdsOf(index).length === 0) await assertMayBegin()
      const line = await buy(index, item)
      const { status, response } = line
      const isSmall = item.http.method !== 'GET' || Number(response?.body.length) <= LONGEST_KEPT
      if (status === 'free' && response && response.status < 400 && isSmall)
        await record
          .write(`free-${index}`, redact({ ...line, status }, item.http))
          .then(record.flush)
          .catch(() => {})
      return line
    } catch (error) {
      if (error instanceof ReinsError && STOPPING.includes(error.reason ?? '')) stop ??= error
      return lineFor(error, tally.holdsOf(index).length > 0)
    }
  }

  const lines = new Map<number, Line>()
  const queue = order.items.entries()
  async function work(): Promise<void> {
    for (const [index, item] of queue) {
      if (timeLeft() <= 0) return
      const line = run(index, item)
      running.set(index, line)
      lines.set(index, await line)
      onResult?.(await line, index)
    }
  }
  const late = fetchError('BATCH_STOPPED', 'The call ran out of time.')
  let cause: string | undefined
  try {
    await until(answerBy + GRACE, Promise.all(Array.from({ length: AT_A_TIME }, work)))
    cause = (stop ?? (lines.size < order.items.length ? late : undefined))?.message
  } finally {
    // Nothing may begin once the caller has an answer.
    stop ??= late
  }

  const results = order.items.map(
    (_, index) =>
      lines.get(index) ?? (tally.holdsOf(index).length > 0 ? UNFINISHED : lineFor(late, false)),
  )
  const total = tally.total()
  const { idempotencyKey } = order
  return { message: summaryOf(results, total, order, cause), total, idempotencyKey, results }
}
