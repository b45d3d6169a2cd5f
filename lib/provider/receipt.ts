import type { Receipt } from '@/lib/api/provider/payments'
import { codeOf, type Failure, type Reason, toFailure } from '@/lib/base/errors/wallet-error'
import { sentenceFor } from '@/lib/chains/effects/sentence'
import { isSignOnly, isTransaction } from '@/lib/chains/request'
import type { TypedData } from '@/lib/chains/signable'
import type { Tracked } from '@/lib/core/gate/idempotency'
import { type Entry, hashOf } from '@/lib/core/ledger/entry'
import { namesGiven } from '@/lib/core/ledger/named-payee'
import type { Status } from '@/lib/core/ledger/status'
import { type SigningReview, wholeIntent } from '@/lib/core/review/review'
import { LOOK_SELDOM, SHORT_WAIT } from '@/lib/core/review/wait'
import type { WalletWith } from '@/lib/wallet'
import { swappedIn } from './legs'

const STAYS_CHARGED = 'It counts against the budget. Do not pay again.'

const PRICE_MOVED =
  'The pool no longer gives its minimum, so the owner cannot approve it now. Cancel it, and ask again with a new idempotencyKey.'

const HELD_BY_FREEZE =
  'It was signed before the agent was frozen, and may still be mined. Reins does not send it on until the freeze is lifted. Do not pay again.'

export const outcomes: Record<Status, [Receipt['status'], message?: string]> = {
  refused: ['refused'],
  reserved: ['unknown', `It is about to be sent. ${STAYS_CHARGED}`],
  pending: ['submitted', 'It is sent, and not yet confirmed.'],
  handed: ['signed'],
  unsent: ['unknown', `The node turned it away, and it may still be mined. ${STAYS_CHARGED}`],
  unknown: ['unknown', `The node cannot say whether it went through. ${STAYS_CHARGED}`],
  live: ['signed'],
  signed: ['signed'],
  confirmed: ['confirmed'],
  reverted: ['failed', 'The transaction reverted. Only its fee was paid.'],
  replaced: ['failed', 'Another transaction took its place, so it will never be mined.'],
  dropped: ['failed', 'Its time ran out before it was mined, so nothing was paid.'],
  expired: ['expired', 'The permission ran out.'],
  revoked: ['failed', 'The permission was taken back.'],
  unproved: [
    'unknown',
    `It has ended, and the node cannot say whether it was used. ${STAYS_CHARGED}`,
  ],
}

export const NEW_KEY = 'Its idempotencyKey is used up, so a new request needs a new key.'

/** The refusals that a repeat under the same key meets again. */
const nextSteps: Partial<Record<Reason, string>> = {
  REVIEW_EXPIRED: `Nothing was paid. ${NEW_KEY}`,
  REVIEW_CANCELLED: NEW_KEY,
  MODIFIED: NEW_KEY,
  REJECTED: 'Ask again only if the owner wants it, and then with a new idempotencyKey.',
}

function withNextStep(failure: Failure): Failure {
  const next = nextSteps[failure.reason]
  return next ? { ...failure, message: `${failure.message} ${next}` } : failure
}

export const paidNothing = (status: Receipt['status']) =>
  ['failed', 'expired', 'refused'].includes(status)

export const errorOf = (failure: Failure) => ({ code: codeOf(failure.reason), ...failure })

export function asJson(data: TypedData): Receipt['typedData'] {
  return JSON.parse(
    JSON.stringify(data, (_, value) => (typeof value === 'bigint' ? String(value) : value)),
  )
}

function ofReview({ subject, createdAt, deadline }: SigningReview) {
  const { steps, findings, memo, obstacle } = subject
  const sentences = [
    findings[0]?.message,
    `It waits for the owner until ${new Date(deadline).toISOString()}, and nothing is signed yet.`,
    memo?.isOwnSwap && obstacle?.reason === 'WOULD_REVERT'
      ? PRICE_MOVED
      : 'Ask about it by its id, and do not send it again.',
    deadline - createdAt > SHORT_WAIT && LOOK_SELDOM,
  ]
  return {
    status: 'pending',
    summary: sentenceFor(wholeIntent(steps).effects, namesGiven(memo?.payee)),
    message: sentences.filter(Boolean).join(' '),
    waitsUntil: new Date(deadline).toISOString(),
  } as const
}

/** An approval's transaction is done once mined, though the allowance that it made lives on. */
const isMinedGrant = ({ signed, status }: Entry) =>
  signed && ['live', 'expired', 'revoked', 'unproved'].includes(status)

const wasPartlyDrawn = ({ signed, status, holds }: Entry) =>
  !signed && ['expired', 'revoked'].includes(status) && holds.some(({ spent }) => spent > 0n)

export function statusOf(entry: Entry): Receipt['status'] {
  const { status, payload, failure } = entry
  if (isMinedGrant(entry) || wasPartlyDrawn(entry)) return 'confirmed'
  const ranOutUnused = status === 'dropped' && isSignOnly(payload)
  const wasLate = failure?.reason === 'REVIEW_EXPIRED' || failure?.reason === 'APPROVED_LATE'
  return ranOutUnused || wasLate ? 'expired' : outcomes[status][0]
}

function ofEntry(entry: Entry) {
  const { intent, memo, holdUp } = entry
  const status = statusOf(entry)
  const failure = entry.failure && withNextStep(entry.failure)
  const [, meaning = failure?.message] = outcomes[entry.status]
  const sentences = [
    memo?.lowered && 'The owner lowered the amount to that in the summary.',
    wasPartlyDrawn(entry) && 'Part of it was drawn.',
    !isMinedGrant(entry) && meaning,
    memo?.isOwnSwap && entry.status === 'reverted' && 'The price may have moved: ask again.',
    paidNothing(status) && entry.status !== 'refused' && NEW_KEY,
    holdUp && `${holdUp} It waits for the fee to fall, or for the owner.`,
  ]
  const message = sentences.filter(Boolean).join(' ')
  const hash = hashOf(entry)
  const [swapped, another] = swappedIn(entry)
  return {
    status,
    summary: sentenceFor(intent.effects, namesGiven(memo?.payee)),
    ...(!another && swapped),
    ...(message && { message }),
    ...(hash && { hash }),
    ...(failure && { error: errorOf(failure) }),
  } as const
}

/** Signatures are never stored. If a lock or a freeze withholds one, the receipt says so. */
async function signatureOf({ gate }: WalletWith<'gate'>, entry: Entry, result: string | undefined) {
  const { payload, status } = entry
  if (!payload || (isTransaction(payload) && !isSignOnly(payload))) return {}
  if (!['live', 'signed', 'handed', 'confirmed'].includes(status)) return {}
  const signed = payload.kind === 'evm-typed-data' && { typedData: asJson(payload.typedData) }
  try {
    return { signature: result ?? (await gate.signAgain(entry)), ...signed }
  } catch (error) {
    const failure = toFailure(error)
    const message = `It was signed, but the signature cannot be given now. ${failure.message}`
    return { message, error: errorOf(failure), ...signed }
  }
}

/** All of a receipt but its id and any signature. */
export function outcomeOf(found: Tracked): Omit<Receipt, 'requestId'> {
  return 'review' in found ? ofReview(found.review) : ofEntry(found.entry)
}

/** A freeze may come between the signing and the sending, so no node need have the transaction. */
function holdOf({ freezes }: WalletWith<'freezes'>, { status, payers: [agentId] }: Entry) {
  const isHeld = status === 'pending' && agentId !== undefined && freezes.causeOf(agentId)
  return isHeld ? { message: HELD_BY_FREEZE } : {}
}

export async function receiptOf(
  wallet: WalletWith<'gate' | 'freezes'>,
  requestId: string,
  found: Tracked,
): Promise<Receipt> {
  const signed = 'entry' in found && (await signatureOf(wallet, found.entry, found.result))
  const held = 'entry' in found && holdOf(wallet, found.entry)
  return { requestId, ...outcomeOf(found), ...held, ...signed }
}
