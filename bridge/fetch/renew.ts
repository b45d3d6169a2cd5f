/** The owner approved a payment too late to sign it. Their word holds for one on the server's new offer. */
import { codeOf } from '@/lib/base/errors/wallet-error'
import { currentQuote } from './deliver'
import { heldRequests } from './held'
import type { Job, Quote } from './job'
import { keep } from './kept-offer'
import { digest } from './notes'
import { openRecord } from './record'
import type { FetchResult } from './result'

const CHANGED =
  'The owner approved it, but the server no longer asks for that payment. Nothing was signed. Fetch anew, with a new idempotency key.'

/** The purchase that takes this one's place. There is only ever one, whoever asks. */
export async function renew(
  job: Job,
): Promise<{ job: Job; quote: Quote | undefined } | FetchResult> {
  const { session, plan } = job
  const { home } = session
  const record = openRecord(home, digest('renewal', job.record.id))
  let offer = await job.record.read('renewal')
  let quote: Quote | undefined
  if (offer === undefined) {
    const now = await currentQuote(job)
    const mine =
      'offer' in now && (await keep({ home, record, payer: plan.payer }, now.offer, now.request))
    offer = await job.record.agree('renewal', mine)
    if ('offer' in now && offer === mine) quote = now
  }
  if (!offer) {
    const error = { code: codeOf('MODIFIED'), reason: 'TERMS_CHANGED', message: CHANGED }
    return { status: 'refused', message: CHANGED, error }
  }
  const payerKey = plan.payerKey ?? job.record.id
  // A setup that comes first was done before the owner was asked about the payment.
  const setup = plan.setsUpLast ? plan.setup : undefined
  const next = await record.agree('plan', { ...plan, offer, payerKey, setup })
  // Were these lost, the next caller could agree on another offer under the same key.
  await Promise.all([job.record.flush(), record.flush()])
  const request = quote?.request ?? (await heldRequests(home).read(record.id)) ?? job.request
  return { job: { session, record, plan: next, request }, quote }
}
