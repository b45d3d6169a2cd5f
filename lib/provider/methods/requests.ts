/** Requests that answer with a receipt, which any of the agent's connections can look up. */

import type { z } from 'zod'
import {
  attestPaymentSchema,
  cancelRequestSchema,
  getRequestSchema,
  paySchema,
  type Receipt,
  submitSchema,
} from '@/lib/api/provider/payments'
import { identifyAddress } from '@/lib/base/asset/any-address'
import { createMutexes } from '@/lib/base/concurrency/mutex'
import { waitAtMost } from '@/lib/base/concurrency/wait'
import { fromFailure, WalletError } from '@/lib/base/errors/wallet-error'
import { SECOND } from '@/lib/base/time/duration'
import { familyOf } from '@/lib/chains/families'
import type { Ask } from '@/lib/chains/request'
import { OWNER } from '@/lib/core/agents/agent'
import type { Tracked } from '@/lib/core/gate/idempotency'
import { fromCaller } from '@/lib/core/gate/request'
import type { Memo } from '@/lib/core/ledger/entry'
import { untilSettled } from '@/lib/core/ledger/waiting'
import { attestPayment } from '@/lib/features/identity/attest-payment'
import { isProposalId } from '@/lib/features/policies/proposal-ids'
import {
  Duplicate,
  findEarlier,
  fingerprintAsked,
  fingerprintWritten,
  PLAN_REMEMBERED_FOR,
  withFingerprintLock,
} from '../duplicates'
import { type Invocation, type Methods, method, siteOf, sole } from '../method'
import { cancelProposal, proposalReceipt } from '../proposal-receipt'
import { outcomeOf, receiptOf } from '../receipt'
import { asRepeat, NOT_REPEATED, type Repeat } from '../repeats'
import { hashOf, keyOf, requestIdIn } from '../request-key'
import { keptOf, readResource } from '../resource'
import { readPayment, readSubmission } from './payment'
import type { Reading } from './signing'

type Uses = 'registry' | 'tracker' | 'queue' | 'gate' | 'addressAt' | 'addresses'

type Options = Omit<z.output<typeof submitSchema>, 'method' | 'params'>

/** Whose requests the caller may see. Sites on the owner's account are strangers to each other. */
export function scopeOf(invocation: Invocation): string {
  const { id, accountId } = siteOf(invocation)
  return accountId === OWNER ? id : accountId
}

/** A deadline that the wallet may move is not one of the terms. */
function termsOf(ask: Ask, restamp: boolean | undefined): Ask {
  return (restamp && familyOf(ask.chainId).withDeadline?.(ask, 0n)) || ask
}

function memoOf({ site, ask, payee }: Reading, options: Options): Memo {
  const { reason, resource, restamp, usableUntil, renews, purchaseKey } = options
  const idempotencyKey = purchaseKey ?? options.idempotencyKey
  const fingerprint = fingerprintAsked(site.accountId, ask, reason)
  const url = resource && readResource(resource)
  return {
    terms: hashOf(site.accountId, termsOf(ask, restamp), url),
    ...(reason && { reason }),
    ...(idempotencyKey && { idempotencyKey }),
    ...(fingerprint && { fingerprint }),
    ...(payee && { payee }),
    ...(url && { resource: keptOf(url) }),
    ...(restamp && { restamp }),
    ...(renews && { renews }),
    ...(usableUntil !== undefined && { usableUntil }),
  }
}

/** It takes the caller's scope afresh: one that was revoked while it waited learns nothing. */
async function lookUp(invocation: Invocation<Uses>, requestId: string): Promise<Tracked> {
  const found = await invocation.wallet.gate.find(keyOf(scopeOf(invocation), requestId))
  if (!found) throw new WalletError('NOT_FOUND', 'This agent has made no request with this id.')
  return found
}

/** Without a key, the call's own id stands in, which a retry after a restart repeats. */
export const requestIdOf = (
  { caller, id }: Invocation<Uses>,
  scope: string,
  { idempotencyKey }: Options,
) => `req_${hashOf(scope, idempotencyKey ?? [caller.id, id])}`

async function afterWaiting(
  invocation: Invocation<Uses>,
  requestId: string,
  found: Tracked,
  seconds = 0,
): Promise<Tracked> {
  if (seconds === 0) return found
  if (!('review' in found)) return onceMined(invocation, requestId, found, seconds)
  const { queue } = invocation.wallet
  const end = performance.now() + seconds * SECOND
  if (queue.all().some(({ id }) => id === found.review.id))
    await waitAtMost(seconds, queue.outcome(found.review))
  const answered = await lookUp(invocation, requestId)
  return onceMined(invocation, requestId, answered, (end - performance.now()) / SECOND)
}

/** What a swap bought is known only from its receipt, so its caller waits for that too. */
async function onceMined(
  invocation: Invocation<Uses>,
  requestId: string,
  found: Tracked,
  seconds: number,
): Promise<Tracked> {
  const isOpen = (latest: Tracked) =>
    'entry' in latest && latest.entry.memo?.isOwnSwap && latest.entry.status === 'pending'
  if (!('entry' in found) || !isOpen(found)) return found
  const end = performance.now() + seconds * SECOND
  const isOver = async () =>
    performance.now() >= end || !isOpen(await lookUp(invocation, requestId))
  await waitAtMost(seconds, untilSettled(invocation.wallet.tracker, [found.entry], isOver))
  return lookUp(invocation, requestId)
}

/** The request that answers a call. With `repeat`, an earlier call made it. */
type Started = { requestId: string; found: Tracked; repeat?: Repeat | undefined; notice?: string }

type Route = (key: string, ask: Ask) => Promise<Ask>

/** A call that is only sent again, after a restart, never had its first answer. */
const replayOf = ({ retry }: Invocation, { idempotencyKey }: Options) =>
  idempotencyKey !== undefined && !retry ? 'replay' : undefined

export async function track(
  invocation: Invocation<Uses>,
  scope: string,
  reading: Reading,
  options: Options,
  route?: Route,
): Promise<Receipt> {
  return answer(invocation, await start(invocation, scope, reading, options, route), options)
}

async function start(
  invocation: Invocation<Uses>,
  scope: string,
  reading: Reading,
  options: Options,
  route?: Route,
): Promise<Started> {
  const { wallet } = invocation
  const requestId = requestIdOf(invocation, scope, options)
  const { site, ask } = reading
  const memo = memoOf(reading, options)
  const key = keyOf(scope, requestId)
  let repeat: Repeat | undefined = replayOf(invocation, options)
  const found = await wallet.gate.track({ key, memo }, async () => {
    repeat = undefined
    const request = { key, memo, ...fromCaller(site), ask }
    if (!route) return request
    return wallet.gate.recordingRefusal(request, async () => {
      // Routing takes up a one-time address.
      wallet.gate.assertMayAct({ site, accountId: site.accountId })
      return { ...request, ask: await route(key, ask) }
    })
  })
  return { requestId, found, repeat }
}

/** A key that was used speaks first: only a new request is compared with the earlier ones. */
async function startPayment(
  invocation: Invocation<Uses | 'ledger'>,
  payment: z.output<typeof paySchema>,
): Promise<Started> {
  const { wallet } = invocation
  const scope = scopeOf(invocation)
  // A repeat goes by the address that its name had the first time.
  const first = identifyAddress(payment.to)
    ? undefined
    : await wallet.gate.holderOf(keyOf(scope, requestIdOf(invocation, scope, payment)))
  const reading = await readPayment(invocation, payment, first?.memo?.payee)
  const { accountId } = reading.site
  const route: Route = (key, ask) => wallet.addresses.route(accountId, key, ask)
  const fingerprint = fingerprintAsked(accountId, reading.ask, payment.reason)
  if (payment.again !== false || !fingerprint)
    return start(invocation, scope, reading, payment, route)

  const unlessPaid: Route = async (key, ask) => {
    const earlier = await findEarlier(wallet, scope, fingerprint, payment.reason)
    if (earlier) throw new Duplicate(earlier)
    return route(key, ask)
  }
  try {
    return await withFingerprintLock(fingerprint, () =>
      start(invocation, scope, reading, payment, unlessPaid),
    )
  } catch (error) {
    if (!(error instanceof Duplicate)) throw error
    return asDuplicate(error.earlier, NOT_REPEATED.payment)
  }
}

function asDuplicate(found: Tracked, notice: string): Started {
  const { key } = 'review' in found ? found.review : found.entry
  return { requestId: requestIdIn(key), found, repeat: 'duplicate', notice }
}

type Repeatable = Options & { again?: boolean | undefined }
type Marks = Pick<Memo, 'isOwnSwap' | 'fingerprint'>

const lockOf = createMutexes<string>()

/**
 * Tracks a request whose calls depend on the moment, such as an approval that adds to
 * others. Its terms are what the caller wrote, a repeat is not planned again, and each plan
 * sees the one before.
 */
export async function trackPlan(
  invocation: Invocation<Uses>,
  asked: Options,
  plan: (requestId: string) => Promise<Reading>,
): Promise<Receipt> {
  return answer(invocation, await startPlan(invocation, asked, plan), asked)
}

export function termsOfPlan({ method }: Invocation, asked: Repeatable): string {
  const { reason: _, idempotencyKey: __, waitSeconds: ___, again: ____, ...written } = asked
  return hashOf(method, written)
}

export async function startPlan(
  invocation: Invocation<Uses>,
  asked: Options,
  plan: (requestId: string) => Promise<Reading>,
  marks: Marks = {},
): Promise<Started> {
  const { gate } = invocation.wallet
  const scope = scopeOf(invocation)
  const requestId = requestIdOf(invocation, scope, asked)
  const key = keyOf(scope, requestId)
  const { reason, idempotencyKey } = asked
  const memo = {
    terms: termsOfPlan(invocation, asked),
    ...marks,
    ...(reason && { reason }),
    ...(idempotencyKey && { idempotencyKey }),
  }
  let repeat: Repeat | undefined = replayOf(invocation, asked)
  const found = await lockOf(gate)(scope, () =>
    gate.track({ key, memo }, async () => {
      repeat = undefined
      const { site, ask } = await plan(requestId)
      return { ...fromCaller(site), ask }
    }),
  )
  return { requestId, found, repeat }
}

/** As `startPlan`, but with `again: false` an earlier request with such `terms` and reason answers. */
export async function startUnlessSent(
  invocation: Invocation<Uses | 'ledger'>,
  asked: Repeatable,
  plan: () => Promise<Reading>,
  { terms, ...marks }: Pick<Marks, 'isOwnSwap'> & { terms: unknown[] },
): Promise<Started> {
  const { wallet, method } = invocation
  const { again, reason } = asked
  const fingerprint = fingerprintWritten(siteOf(invocation), [method, ...terms], reason)
  let earlier: Tracked | undefined
  async function unlessSent(): Promise<Reading> {
    if (again === false && fingerprint)
      earlier = await findEarlier(
        wallet,
        scopeOf(invocation),
        fingerprint,
        reason,
        PLAN_REMEMBERED_FOR,
      )
    return earlier ? Promise.reject(new Duplicate(earlier)) : plan()
  }
  try {
    return await startPlan(invocation, asked, unlessSent, {
      ...marks,
      ...(fingerprint && { fingerprint }),
    })
  } catch (error) {
    if (!earlier) throw error
    return asDuplicate(earlier, NOT_REPEATED.plan)
  }
}

/** Waits for the owner as long as the caller asks, and gives the receipt or throws the refusal. */
export async function answer(
  invocation: Invocation<Uses>,
  { requestId, found: first, repeat, notice }: Started,
  { waitSeconds }: Options,
): Promise<Receipt> {
  // The earlier request is another call's to wait for, and its signature is that call's to use.
  if (repeat === 'duplicate')
    return asRepeat(repeat, first, { requestId, ...outcomeOf(first) }, notice)
  const found = await afterWaiting(invocation, requestId, first, waitSeconds)
  const plain = await receiptOf(invocation.wallet, requestId, found)
  const receipt = repeat ? asRepeat(repeat, first, plain) : plain
  const { message = '', requestedAt } = receipt
  const failure = 'entry' in found && found.entry.status === 'refused' && found.entry.failure
  if (!failure) return receipt
  const details = {
    ...failure.details,
    requestId,
    ...(requestedAt && { replay: true, requestedAt }),
  }
  throw fromFailure({ reason: failure.reason, message, details })
}

export const requestMethods: Methods<Uses | 'ledger'> = {
  aesp_pay: method(sole(paySchema), async (invocation, [payment]) =>
    answer(invocation, await startPayment(invocation, payment), payment),
  ),

  aesp_submit: method(sole(submitSchema), (invocation, [submission]) => {
    const { addresses } = invocation.wallet
    const { payerKey } = submission
    const reading = readSubmission(invocation, submission)
    const route = (_: string, ask: Ask) =>
      addresses.routeDrafted(reading.site.accountId, `payer ${payerKey}`, ask)
    return track(invocation, scopeOf(invocation), reading, submission, payerKey ? route : undefined)
  }),

  aesp_requireFunds: method(sole(submitSchema), async (invocation, [submission]) => {
    const scope = scopeOf(invocation)
    const reading = readSubmission(invocation, submission)
    const key = keyOf(scope, requestIdOf(invocation, scope, submission))
    const memo = memoOf(reading, submission)
    await invocation.wallet.gate.requireFunds({
      key,
      memo,
      ...fromCaller(reading.site),
      ask: reading.ask,
    })
    return null
  }),

  aesp_getRequest: method(sole(getRequestSchema), async (invocation, [asked]) => {
    const { wallet } = invocation
    const { requestId, waitSeconds } = asked
    if (isProposalId(requestId)) return proposalReceipt(invocation, requestId, waitSeconds)
    let found = await lookUp(invocation, requestId)
    if ('entry' in found && found.entry.dueAt !== undefined) {
      await waitAtMost(1, wallet.tracker.lookAt(found.entry))
      found = await lookUp(invocation, requestId)
    }
    found = await afterWaiting(invocation, requestId, found, waitSeconds)
    return receiptOf(wallet, requestId, found)
  }),

  aesp_attestPayment: method(sole(attestPaymentSchema), (invocation, [{ requestId }]) => {
    const key = keyOf(scopeOf(invocation), requestId)
    return attestPayment(invocation.wallet, siteOf(invocation), key, requestId)
  }),

  /** Only what still waits can be withdrawn. The receipt says how it really ended. */
  aesp_cancelRequest: method(sole(cancelRequestSchema), async (invocation, [{ requestId }]) => {
    if (isProposalId(requestId)) return cancelProposal(invocation, requestId)
    const { wallet } = invocation
    const found = await lookUp(invocation, requestId)
    const error = new WalletError('REVIEW_CANCELLED', 'The agent withdrew this request.')
    if ('review' in found)
      await wallet.queue.refuse(({ id }) => id === found.review.id, 'request_cancelled', error)
    const ended = await lookUp(invocation, requestId)
    const receipt = await receiptOf(wallet, requestId, ended)
    if ('review' in ended || ended.entry.status === 'refused') return receipt
    const message = `It was already signed, so it cannot be cancelled. ${receipt.message ?? ''}`
    return { ...receipt, message: message.trim() }
  }),
}
