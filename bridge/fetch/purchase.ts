/** Takes a planned purchase as far as it can go now. Any process can carry on from any point. */
import { setTimeout as sleep } from 'node:timers/promises'
import { type Receipt, receiptSchema } from '@/lib/api/provider/payments'
import { SECOND } from '@/lib/base/time/duration'
import { ReinsError } from '../error'
import { lastAttempt } from './attempts'
import { deliver, deliverAgain, hasExpired, ranOut } from './deliver'
import { heldRequests, watchHeld } from './held'
import { draftFor } from './inquire'
import { type Job, paymentOf, type Quote, requestOf } from './job'
import { lastStep, type Plan, pointerKey } from './record'
import { renew } from './renew'
import type { FetchResult } from './result'
import { schemeFor } from './schemes'
import type { Ask, Draft, Payer } from './schemes/scheme'
import { noteBought } from './sellers'
import { sharedNotes } from './shared-notes'

const POLL = 250
/** How long a transaction gets to be mined, however little the caller waits for the owner. */
const MINING_SECONDS = 15

/**
 * The first pass follows the 402 at once, and is given as its quote. A `retry` may send the same
 * signature again; `resume` never does.
 */
export type Pass = Quote | 'retry' | 'resume'

type Step = 'reset' | 'setup' | 'payment'

const payerOf = ({ payer, from }: Plan): Payer => ({ account: payer, from })

export async function purchase(job: Job, pass: Pass): Promise<FetchResult> {
  const { count, result: earlier } = await lastAttempt(job)
  const result = earlier ? await revisit(job, pass, earlier, count) : await advance(job, pass)
  if (result.error?.reason === 'APPROVED_LATE') return purchaseAnew(job, pass)
  if (result.status === 'pending') await hold(job)
  else await heldRequests(job.session.home).erase(job.record.id)
  const requestId = (await lastStep(job.record))?.requestId
  const isSent = result.status === 'paid' || result.status === 'unknown'
  // A full disk must not cost the caller what was paid for.
  if (job.plan.takesSignIn && isSent && requestId)
    await noteBought(job.session.home, job.plan, requestId).catch(() => {})
  return { requestId, payment: paymentOf(job.plan), ...result }
}

async function purchaseAnew(late: Job, pass: Pass): Promise<FetchResult> {
  const next = await renew(late)
  const result =
    'job' in next
      ? await purchase(next.job, next.quote ?? (pass === 'retry' ? pass : 'resume'))
      : { requestId: await late.record.read('payment'), payment: paymentOf(late.plan), ...next }
  await heldRequests(late.session.home).erase(late.record.id)
  return result
}

/** From here on, whoever has the request's id may finish the purchase. */
async function hold(job: Job, waitsUntil?: string): Promise<void> {
  const { wallet, home } = job.session
  await Promise.all([
    job.request && heldRequests(home).hold(job.record.id, job.request, waitsUntil),
    job.record.flush(),
    sharedNotes(home).flush(),
  ])
  watchHeld(wallet, home)
}

async function advance(job: Job, pass: Pass): Promise<FetchResult> {
  const { record, plan } = job
  let draft = await record.read('draft')
  if (!draft) {
    if (hasExpired(plan.offer.terms)) return ranOut
    const obstacle = plan.setup && !plan.setsUpLast && (await setUp(job, plan.setup))
    if (obstacle) return obstacle
    const mine = await draftFor(
      job.session.wallet,
      plan.offer.terms,
      payerOf(plan),
      plan.validSeconds,
    )
    draft = await record.agree('draft', mine.draft)
  }

  if (draft.isPushed) return push(job, draft)
  const { receipt, waited } = await track(job, 'payment', draft.ask)
  if (receipt.status !== 'signed') return fromReceipt(receipt)
  const obstacle = plan.setup && plan.setsUpLast && (await setUp(job, plan.setup))
  if (obstacle) return obstacle
  const isFresh = typeof pass === 'object' && !waited && !plan.setup
  return deliver(job, { draft, receipt }, isFresh ? pass : undefined)
}

async function push(job: Job, draft: Draft): Promise<FetchResult> {
  const receipt = await untilMined(job, 'payment', draft.ask)
  if (isUnmined(receipt)) return beingMined('The payment')
  return receipt.status === 'confirmed' ? deliver(job, { draft, receipt }) : fromReceipt(receipt)
}

async function revisit(job: Job, pass: Pass, earlier: FetchResult, attempts: number) {
  const draft = await job.record.read('draft')
  if (earlier.status !== 'unknown' || earlier.delivering || !draft) return earlier
  try {
    const { receipt } = await track(job, 'payment', draft.ask)
    // A server that takes payment ids can repeat its response to a payment that it has settled.
    const isRepeatable = job.plan.paymentId || draft.isPushed
    const mayHelp = receipt.status === 'signed' || (receipt.status === 'confirmed' && isRepeatable)
    const again =
      pass === 'retry' && mayHelp && (await deliverAgain(job, { draft, receipt }, attempts + 1))
    return revised(again || earlier, receipt)
  } catch (error) {
    // A refusal now would read as "not paid", and the server still holds the signature.
    if (error instanceof ReinsError) return earlier
    throw error
  }
}

/** Submits one step's request unless it was already submitted, and waits while it is in review. */
async function track(job: Job, step: Step, ask: Ask) {
  const { session, record } = job
  const look = async (requestId: string, waitSeconds: number) =>
    receiptSchema.parse(
      await session.wallet.request('aesp_getRequest', [{ requestId, waitSeconds }]),
    )
  const known = await record.read(step)
  const receipt = known ? await look(known, 0) : await submit(job, step, ask)
  if (receipt.status !== 'pending') return { receipt, waited: false }
  await hold(job, receipt.waitsUntil)
  session.onPending?.(receipt)
  return { receipt: await look(receipt.requestId, session.secondsLeft()), waited: true }
}

/** The wallet can fail after it has signed. It then gives that signature only for the same draft. */
const mayHaveSigned = ({ reason = '', data }: ReinsError) =>
  ['DISCONNECTED', 'STORAGE_FAILED', 'INTERNAL'].includes(reason) || Object(data).outcomeUnknown

async function submit(job: Job, step: Step, ask: Ask) {
  const { session, record, plan } = job
  // Nothing is signed for a request that could not be sent.
  requestOf(job)
  const isSent = step !== 'payment' || (await record.read('draft'))?.isPushed === true
  // A transaction takes effect at once. A signature does nothing until an attempt, which flushes.
  if (isSent) await record.flush()
  const submission = {
    ...ask,
    chain: plan.offer.terms.network,
    resource: plan.resource,
    reason: plan.reason,
    idempotencyKey: `x402 ${step} ${record.id}`,
    purchaseKey: plan.purchaseKey ?? '',
    restamp: step === 'payment',
    usableUntil: step === 'payment' ? plan.offer.terms.expires : undefined,
    renews: !isSent,
    ...(plan.from && { payerKey: plan.payerKey ?? record.id }),
  }
  const send = () => session.wallet.request('aesp_submit', [submission])
  const asking = session.supervisor ? session.supervisor.submit(plan, submission, send) : send()
  const answer = await asking.catch(async (error) => {
    // Nothing was signed, so a retry should start from the server's terms as they are by then.
    if (error instanceof ReinsError && !mayHaveSigned(error))
      await Promise.all([record.remove(), heldRequests(session.home).erase(record.id)])
    throw error
  })
  const receipt = receiptSchema.parse(answer)
  await sharedNotes(session.home).add(pointerKey(receipt.requestId), record.id)
  await record.write(step, receipt.requestId)
  return receipt
}

/** Gives undefined once the account is ready to pay. */
async function setUp(job: Job, ask: Ask): Promise<FetchResult | undefined> {
  const { wallet } = job.session
  const { terms } = job.plan.offer
  const [scheme, payer] = [schemeFor(terms), payerOf(job.plan)]
  const reset = await scheme.reset?.(wallet, terms, payer)
  // The setup is tried on the node before it is signed, so its reset must be confirmed by then.
  const obstacle = reset && (await approve(job, 'reset', reset))
  // The wallet waits for confirmations before it says so. The facilitator does not need them.
  const isSetUp = async () => !(await scheme.setup?.(wallet, terms, payer, 0n))
  return obstacle || approve(job, 'setup', ask, isSetUp)
}

/** Gives undefined once the approval is in place. */
async function approve(job: Job, step: Step, ask: Ask, isDone?: () => Promise<boolean>) {
  const receipt = await untilMined(job, step, ask, isDone)
  if (receipt.status === 'confirmed') return undefined
  if (isUnmined(receipt)) return beingMined('A one-time approval')
  const result = fromReceipt(receipt)
  return { ...result, message: `This server first needs a one-time approval. ${result.message}` }
}

const isUnmined = ({ status }: Receipt) => status === 'submitted' || status === 'unknown'

const beingMined = (what: string): FetchResult => ({
  status: 'pending',
  message: `${what} is being mined. Ask for this request’s status to go on.`,
})

/** The receipt once it is no longer unmined, or time is up. One that `isDone` counts as confirmed. */
async function untilMined(
  job: Job,
  step: Step,
  ask: Ask,
  isDone?: () => Promise<boolean>,
): Promise<Receipt> {
  let giveUpAt: number | undefined
  for (; ; await sleep(POLL)) {
    const { receipt } = await track(job, step, ask)
    if (receipt.status !== 'confirmed' && (await isDone?.()))
      return { ...receipt, status: 'confirmed' }
    giveUpAt ??= Date.now() + Math.max(MINING_SECONDS, job.session.secondsLeft()) * SECOND
    if (!isUnmined(receipt) || Date.now() > giveUpAt) return receipt
  }
}

/** For a request that gave no signature to send. */
function fromReceipt({ status, summary, message, error, waitsUntil }: Receipt): FetchResult {
  const told = {
    message: `${summary}: ${error?.message ?? message ?? status}`,
    ...(error && { error }),
  }
  if (status === 'pending')
    return {
      status,
      message: `${summary}. ${message} Once they approve, this request’s status gives the response.`,
      waitsUntil,
    }
  if (status === 'expired' || status === 'refused') return { status, ...told }
  return { status: status === 'failed' ? 'refused' : 'unknown', ...told }
}

/** Updates an unknown outcome with what the chain has shown since. */
function revised(earlier: FetchResult, { status }: Receipt): FetchResult {
  if (earlier.status !== 'unknown' || earlier.delivering) return earlier
  if (status === 'confirmed')
    return {
      ...earlier,
      status: 'paid',
      message:
        'The chain shows that the server took the payment, but no good response came for it.',
    }
  if (status !== 'expired' && status !== 'failed') return earlier
  return {
    ...earlier,
    status: 'expired',
    message: 'The chain shows that the payment was not taken, and it no longer can be.',
  }
}
