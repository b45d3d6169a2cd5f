/** Gets a commitment ready for this side's signature. */
import type { Ask } from '@/lib/chains/request'
import { invalidParams } from '@/lib/errors/wallet-error'
import { type Level, privacyOf } from '@/lib/identity/privacy'
import { commitmentData } from '@/lib/intent/evm/commitment'
import type { Deal } from '@/lib/negotiation/deal'
import { SECOND } from '@/lib/time/duration'
import { escrowOf } from './calls'
import {
  assertMayTake,
  type Committed,
  committed,
  entered,
  isCommitted,
  refused,
  type Step,
} from './lifecycle'
import { type Parts, placeOf } from './parts'
import { termsOf } from './signed'
import { type Choices, chainIdFor, draft, recordOf, unmetChoice } from './terms'

/** `usualChainId` is the connection's, which stands when neither `chain` nor the currency names one. */
export type Wishes = Choices & { oneTimeKey?: boolean | undefined; usualChainId: number }

function unmetWish({ registry }: Parts, deal: Committed, wishes: Wishes): string | undefined {
  const isOneTime = typeof placeOf(deal).pocket?.slot === 'number'
  if (wishes.oneTimeKey === !isOneTime) return 'oneTimeKey'
  return unmetChoice(registry, deal.commitment.signed, wishes)
}

/** Terms that are given once a commitment is fixed are what the caller expects it to say. */
export function assertAsWished(parts: Parts, deal: Committed, wishes: Wishes): void {
  const unmet = unmetWish(parts, deal, wishes)
  if (unmet)
    throw invalidParams(unmet, 'differs from the commitment that stands. Nothing new was signed.')
}

function assertAccepted({ state }: Deal): void {
  if (state !== 'accepted')
    throw refused(
      'wrong_state',
      `Only an accepted deal can be committed to. This one is "${state}".`,
      state,
    )
}

/** An agent may ask for more privacy than its owner has set, and not for less. */
export function levelFor({ accounts }: Parts, deal: Deal, oneTimeKey?: boolean): Level {
  const { paying, receiving } = privacyOf(accounts.agent(deal.agentId))
  const level = deal.role === 'buyer' ? paying : receiving
  if (oneTimeKey === false && level === 'isolated')
    throw invalidParams(
      'oneTimeKey',
      'cannot be false: the owner has set this agent to "isolated".',
    )
  return oneTimeKey ? 'isolated' : level
}

async function withPocket(parts: Parts, deal: Deal, wishes: Wishes): Promise<Deal> {
  const { pockets, registry } = parts
  const { agentId: accountId, threadId } = deal
  const chainId = chainIdFor(registry, deal, wishes.chain, wishes.usualChainId)
  const direction = deal.role === 'buyer' ? 'outbound' : 'inbound'
  const { pocket } = await (levelFor(parts, deal, wishes.oneTimeKey) === 'basic'
    ? pockets.basic(accountId, chainId, direction)
    : pockets.claim({ accountId, chainId, direction, key: `deal ${threadId}` }))
  return { ...deal, pocket, address: pocket.address }
}

/** The buyer writes the seller's address into the commitment, so a one-time one must reach it first. */
export async function announceAddress(parts: Parts, deal: Deal, wishes: Wishes): Promise<Deal> {
  assertAccepted(deal)
  if (deal.pocket && (deal.pocket.slot !== 'basic' || !wishes.oneTimeKey)) return deal
  const next = await withPocket(parts, deal, wishes)
  const notice = { kind: 'address', address: next.address } as const
  return parts.say(next, { type: 'commitment_notice', payload: { notice } })
}

const isOverdue = ({ clock }: Parts, { commitment }: Committed) =>
  commitment.signed.value.deliveryDeadline * SECOND <= clock()

/** A draft that nobody signed binds nobody, so the buyer may ask again with other choices. */
async function proposed(parts: Parts, given: Deal, wishes: Wishes): Promise<Committed> {
  const { registry, accounts, clock } = parts
  if (isCommitted(given) && !unmetWish(parts, given, wishes) && !isOverdue(parts, given))
    return given
  assertAccepted(given)
  const deal =
    levelFor(parts, given, wishes.oneTimeKey) !== 'transparent'
      ? await withPocket(parts, given, wishes)
      : { ...given, address: undefined }
  const buyer = deal.address ?? accounts.agent(deal.agentId).address
  const now = clock()
  const signed = await draft(registry, deal, wishes, { buyer, chainId: wishes.usualChainId, now })
  const drafted = { ...deal, commitment: recordOf(registry, signed) }
  return entered(drafted, { at: now, kind: 'proposed', by: 'self' })
}

export async function readyToSign(parts: Parts, given: Deal, wishes: Wishes): Promise<Committed> {
  if (isCommitted(given)) assertMayTake(given, 'commit', 'self')
  const deal = given.role === 'buyer' ? await proposed(parts, given, wishes) : committed(given)
  assertAsWished(parts, deal, wishes)
  if (isOverdue(parts, deal)) throw refused('expired', 'The delivery deadline has passed.')
  if (deal.commitment.signed.value.escrowRequired) escrowOf(deal.commitment)
  const { pocket, ...account } = placeOf(deal)
  if (pocket) await parts.pockets.watch({ ...account, pocket })
  return deal
}

export function signatureAsk(deal: Committed): Ask {
  const { chainId, pocket } = placeOf(deal)
  const { signed } = deal.commitment
  const typedData = commitmentData(signed.domain.chainId, termsOf(signed))
  return { kind: 'evm-typed-data', chainId, pocket, typedData }
}

/**
 * Money can reach a one-time address once its seller has signed or its buyer funds. Until then the
 * deal may be dropped without a word, and nothing would end a reservation.
 */
export async function reserveAddress({ pockets }: Parts, deal: Committed, step: Step) {
  const { pocket, ...account } = placeOf(deal)
  const isDue = step === (deal.role === 'seller' ? 'commit' : 'fund')
  if (isDue && pocket && pocket.slot !== 'basic')
    await pockets.reserve({ ...account, pocket }, deal.id)
}
