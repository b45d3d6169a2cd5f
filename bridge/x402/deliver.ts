/** Hands a signed payment to the server. From then on, only the chain can show it to be unpaid. */
import { setTimeout as sleep } from 'node:timers/promises'
import { formatAmount, toDecimal } from '@/lib/asset/amount'
import { codeOf } from '@/lib/errors/wallet-error'
import type { Receipt } from '@/lib/provider/api'
import { inline } from '@/lib/text/visible'
import { SECOND } from '@/lib/time/duration'
import { ReinsError } from '../error'
import { fetchError, messageOf } from './error'
import { complaintIn, type Offer, offersIn, paymentHeader, settlementIn } from './protocol'
import type { FetchRecord, Plan } from './record'
import { visit } from './redirects'
import { type FetchResult, responseView } from './result'
import { isSameDeal, schemeFor } from './schemes'
import type { Completed, Draft } from './schemes/scheme'
import type { Session } from './session'

const POLL = 100
const GRACE = 5 * SECOND
const HELD = 'It counts against the budget until it expires.'

export type Job = { session: Session; record: FetchRecord; plan: Plan }
type Signed = { draft: Draft; receipt: Receipt }

export function paymentOf({ offer: { terms }, token }: Plan): NonNullable<FetchResult['payment']> {
  const { scheme, network: chain, asset, payTo: to } = terms
  const amount = toDecimal(BigInt(terms.amount), token.decimals)
  return { scheme, chain, asset, symbol: token.symbol, amount, to }
}

function unknownOutcome(cause: string): FetchResult {
  return {
    status: 'unknown',
    message: `Outcome unknown: the payment was sent, and the server may take it until it expires. ${cause} Do not pay again: ask for this request’s status, or retry with the same idempotency key.`,
  }
}

function withheld(reason: 'TERMS_CHANGED' | 'MODIFIED', message: string): FetchResult {
  return { status: 'refused', message, error: { code: codeOf('MODIFIED'), reason, message } }
}

/** How many attempts there have been, and what came of the last. It waits for one under way. */
export async function lastAttempt(record: FetchRecord) {
  let count = 0
  while ((await record.read(`attempt-${count + 1}`)) !== undefined) count++
  return { count, result: count > 0 ? await resultOf(record, count) : undefined }
}

async function resultOf(record: FetchRecord, attempt: number): Promise<FetchResult> {
  const doneBy = (await record.read(`attempt-${attempt}`)) ?? 0
  for (; ; await sleep(POLL)) {
    const result = await record.read(`result-${attempt}`)
    if (result) return result
    if (Date.now() > doneBy) return unknownOutcome('Reins stopped before the server answered.')
  }
}

/** `isFresh` says that the server stated its terms a moment ago, so it need not be asked again. */
export async function deliver(job: Job, signed: Signed, attempt: number, isFresh: boolean) {
  const { session, record, plan } = job
  const { draft, receipt } = signed
  // A wallet that is locked, or an agent that is frozen, gives the status but not the signature.
  if (receipt.error) {
    const { code, message, reason, details } = receipt.error
    throw new ReinsError({ code, message, data: { ...details, reason } })
  }
  const { offer } = plan
  const { payload, amount, hasRunOut } = await schemeFor(offer.terms).complete(draft, receipt)
  if (amount !== BigInt(offer.terms.amount))
    return withheld(
      'MODIFIED',
      `The owner approved less than the price, so nothing was sent. ${HELD}`,
    )
  // Once the server has the signature, holding it back protects nothing.
  const next = isFresh || attempt > 1 ? offer : await currentOffer(job, hasRunOut)

  const doneBy = Date.now() + session.limits.timeoutSeconds * SECOND + GRACE
  if (!(await record.write(`attempt-${attempt}`, doneBy))) return resultOf(record, attempt)
  const result = 'terms' in next ? await send(job, paymentHeader(next, payload)) : next
  // A full disk must not cost the caller what was paid for.
  await record.write(`result-${attempt}`, result).catch(() => {})
  return result
}

/** The agreed offer as the server states it now, or else why the payment stays here. */
async function currentOffer(
  { session, plan }: Job,
  hasRunOut: Completed['hasRunOut'],
): Promise<Offer | FetchResult> {
  if (await hasRunOut(session.wallet))
    return {
      status: 'expired',
      message: 'The payment ran out before it was sent, so nothing was paid. Fetch it anew.',
    }
  const { request, response } = await visit(plan.request, session.limits)
  const answered = `The server answered ${response.status}`
  if (response.status < 400)
    return {
      status: 'free',
      message: `${answered} without asking for payment, so the signed one was not sent. ${HELD}`,
      response: responseView(response),
    }
  if (response.status !== 402)
    throw fetchError('FETCH_FAILED', `${answered}, so the payment is not sent yet. Ask again.`)

  const offers = request.url === plan.request.url ? offersIn(response) : []
  const offer = offers.find(({ terms }) => isSameDeal(plan.offer.terms, terms))
  if (offer) return offer
  return withheld(
    'TERMS_CHANGED',
    `The server changed its terms, so the signed payment was not sent. ${HELD} Fetch anew, with a new idempotency key, for a decision on the new terms.`,
  )
}

async function send({ session, plan }: Job, header: Record<string, string>): Promise<FetchResult> {
  const { request, token, offer } = plan
  const paid = { ...request, headers: { ...request.headers, ...header } }
  try {
    const { response, hops } = await visit(paid, session.limits)
    const settlement = hops.map(settlementIn).find(Boolean)
    if (response.status >= 400 || settlement?.success === false) {
      const complaint = complaintIn(response)
      const words = complaint ? `, saying "${inline(complaint, 200)}"` : ''
      const cause = `It answered ${response.status}${words}.`
      return { ...unknownOutcome(cause), response: responseView(response) }
    }

    const { amount: settled, transaction } = settlement ?? {}
    const bound = offer.terms.scheme === 'upto' ? 'up to ' : ''
    return {
      status: 'paid',
      message: `Paid ${bound}${formatAmount(BigInt(offer.terms.amount), token)} to ${offer.terms.payTo}.`,
      response: responseView(response),
      payment: {
        ...paymentOf(plan),
        ...(settled !== undefined && { settledAmount: toDecimal(settled, token.decimals) }),
        ...(transaction && { hash: transaction }),
      },
    }
  } catch (error) {
    return unknownOutcome(messageOf(error))
  }
}
