/** Fetches a URL, and pays through the wallet if it answers 402. */
import { randomUUID } from 'node:crypto'
import { sameAddress } from '@/lib/asset/address'
import { refusal } from '../error'
import { choose } from './choose'
import { requireOffers } from './protocol'
import { purchase } from './purchase'
import { digest, openRecord, type Plan, pointerFor, sweep } from './record'
import { visit } from './redirects'
import { type FetchRequest, readOrder } from './request'
import { type FetchResult, responseView } from './result'
import type { Wallet } from './schemes/scheme'
import { type FetchOptions, openSession } from './session'

export { type FetchRequest, fetchRequestSchema } from './request'
export { type FetchResult, fetchResultSchema } from './result'
export type { FetchOptions } from './session'

/** It rejects with a `ReinsError` only if this call sent no payment to the server. */
export async function paidFetch(
  wallet: Wallet,
  input: FetchRequest,
  options: FetchOptions,
): Promise<FetchResult> {
  const { http, maxAmount, reason, idempotencyKey } = readOrder(input)
  const session = await openSession(wallet, options)
  const { home, status, limits } = session
  const payer = status.address
  const record = openRecord(home, digest('key', payer, idempotencyKey ?? randomUUID()))
  const fingerprint = digest(http, maxAmount)

  function assertSame(plan: Plan): Plan {
    if (plan.fingerprint === fingerprint) return plan
    throw refusal(
      'INVALID_PARAMS',
      'idempotencyKey: was used for another request. Repeat that one exactly, or use a new key.',
      { field: 'idempotencyKey' },
    )
  }

  const known = await record.read('plan')
  if (known) return purchase({ session, record, plan: assertSame(known) }, 'retry')

  const { request, response } = await visit(http, limits)
  if (response.status !== 402) {
    const message = `The server answered ${response.status} without asking for payment.`
    return { status: 'free', message, response: responseView(response) }
  }

  const choice = await choose(session, requireOffers(response), { maxAmount, payerKey: record.id })
  await sweep(home)
  const mine = { ...choice, payer, fingerprint, request, reason }
  const plan = assertSame(await record.agree('plan', mine))
  let wasReviewed = false
  const onPending: FetchOptions['onPending'] = (receipt) => {
    wasReviewed = true
    session.onPending?.(receipt)
  }
  const job = { session: { ...session, onPending }, record, plan }
  const result = await purchase(job, plan === mine ? 'first' : 'resume')

  // Nobody can come back for this one, so its headers and its response need not stay on disk.
  if (result.status === 'paid' && result.requestId && !idempotencyKey && !wasReviewed)
    await Promise.allSettled([record.remove(), pointerFor(home, result.requestId).remove()])
  return result
}

/** Finishes a fetch that was pending, or says what came of it. Undefined if the id is no fetch's. */
export async function resumeFetch(
  wallet: Wallet,
  requestId: string,
  options: FetchOptions,
): Promise<FetchResult | undefined> {
  const id = await pointerFor(options.home, requestId.trim()).read('owner')
  const record = id ? openRecord(options.home, id) : undefined
  const plan = await record?.read('plan')
  if (!record || !plan) return undefined
  const session = await openSession(wallet, options)
  if (!sameAddress(plan.payer, session.status.address)) return undefined
  return purchase({ session, record, plan }, 'resume')
}
