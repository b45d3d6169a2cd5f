/** Takes a fetch from its first request to a plan for its purchase, or finds the plan again. */
import { randomUUID } from 'node:crypto'
import { sameAddress } from '@/lib/base/asset/address'
import { withoutQuery } from '@/lib/base/text/url'
import { refusal } from '../error'
import { choose } from './choose'
import { findRecord, readPlan } from './find'
import { foresee } from './foresight'
import { heldRequests } from './held'
import { keep } from './kept-offer'
import { digest } from './notes'
import { requireOffers } from './protocols'
import { signInIn, takesPaymentId } from './protocols/x402'
import { purchase } from './purchase'
import { openRecord, type Plan } from './record'
import { visit } from './redirects'
import { explainOldKey, replaying } from './replay'
import { type FetchRequest, type Order, readOrder } from './request'
import { type FetchResult, freeResult, withDemand } from './result'
import type { Wallet } from './schemes/scheme'
import { type FetchOptions, openSession, type Session } from './session'
import { signIn } from './sign-in'
import { tidy } from './sweep'

/** It rejects with a `ReinsError` only if this call sent no payment to the server. */
export async function paidFetch(
  wallet: Wallet,
  input: FetchRequest,
  options: FetchOptions,
): Promise<FetchResult> {
  const order = readOrder(input)
  // The status goes first, as the first request waits for it.
  const opening = openSession(wallet, options)
  const foresight = foresee(wallet, order.http.url)
  const session = { ...(await opening), foresight }
  const tidying = tidy(wallet, options.home)
  return buy(session, order).finally(() => tidying)
}

async function buy(session: Session, order: Order): Promise<FetchResult> {
  const { http, maxAmount, reason, idempotencyKey } = order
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

  const known = await readPlan(home, record)
  if (known) {
    const request = (await heldRequests(home).read(record.id)) ?? http
    const plan = assertSame(known)
    return replaying(record, plan, () => purchase({ session, record, plan, request }, 'retry'))
  }

  const first = await visit(http, limits)
  const next =
    first.response.status === 402 ? await signIn({ session, asked: http, first, reason }) : first
  session.foresight?.learn()
  if ('status' in next) return next
  const { request, response } = next
  if (response.status !== 402) return freeResult(response)

  const purpose = { resource: withoutQuery(request.url), reason }
  const wishes = { maxAmount, payerKey: record.id, purpose }
  const { offer, ...choice } = await withDemand(response, async () =>
    choose(session, await requireOffers({ request, response }), wishes),
  )
  session.foresight?.learn({ terms: offer.terms, account: payer })
  const mine: Plan = {
    ...choice,
    offer: await keep({ home, record, payer }, offer, request),
    payer,
    fingerprint,
    ...purpose,
    purchaseKey: session.batchKey ?? idempotencyKey,
    // Random, since a server could tie an id that came from the key to the agent's account.
    paymentId: takesPaymentId(offer) ? randomUUID() : undefined,
    takesSignIn: signInIn(response) !== undefined,
  }
  const plan = assertSame(await record.agree('plan', mine))
  let wasReviewed = false
  const onPending: FetchOptions['onPending'] = (receipt) => {
    wasReviewed = true
    session.onPending?.(receipt)
  }
  const job = { session: { ...session, onPending }, record, plan, request }
  const result = await purchase(job, plan === mine ? { request, offer } : 'resume').catch(
    explainOldKey,
  )

  // Nobody can come back for this one, so its response need not stay on disk.
  if (result.status === 'paid' && result.requestId && !idempotencyKey && !wasReviewed)
    await record.remove().catch(() => {})
  return result
}

/** Finishes a fetch that was pending, or says what came of it. Undefined if the id is unknown. */
export async function resumeFetch(
  wallet: Wallet,
  requestId: string,
  options: FetchOptions,
): Promise<FetchResult | undefined> {
  const found = await findRecord(options.home, requestId.trim())
  if (!found) return undefined
  const { record, plan } = found
  const session = await openSession(wallet, options)
  if (!sameAddress(plan.payer, session.status.address)) return undefined
  const request = await heldRequests(options.home).read(record.id)
  return purchase({ session, record, plan, request }, 'resume')
}
