/** What a purchase would cost, and what the policy would say to it. Nothing is signed. */
import { formatAmount } from '@/lib/base/asset/amount'
import { bestOffer } from './choose'
import { holdingOf } from './inquire'
import { paymentOf } from './job'
import type { Offer } from './protocol'
import { requireOffers } from './protocols'
import { signInIn } from './protocols/x402'
import type { Price, PriceQuote } from './quote'
import { visit } from './redirects'
import { type FetchRequest, readOrder } from './request'
import { freeResult, withDemand } from './result'
import type { Wallet } from './schemes/scheme'
import { type FetchOptions, openSession, type Session } from './session'

/** These stop a purchase whose price is known, so the price is given with them. */
const OBSTACLES = ['OVER_MAX_AMOUNT', 'INSUFFICIENT_FUNDS']

const consequences: Record<Price['decision'], string> = {
  allow: 'The policy allows it.',
  review: 'The owner would have to approve it.',
  deny: 'It would be refused.',
}

/**
 * Judges the offer that a fetch would pick among `offers`, wherever they were read. It asks only the
 * wallet, and the owner sees nothing of it. It rejects with `UNSUPPORTED_PAYMENT` if Reins can pay
 * none of them, and with the wallet's own reason if that is locked or the agent is frozen.
 */
export async function priceOf(
  session: Session,
  offers: Offer[],
  maxAmount?: string,
): Promise<{ price: Price; message: string }> {
  const best = await bestOffer(session, offers, maxAmount)
  if ('error' in best && !OBSTACLES.includes(best.error.reason ?? '')) throw best.error
  const { terms } = best.offer
  const token = 'token' in best ? best.token : await holdingOf(session.wallet, terms)
  const { decision, rule, message } =
    'error' in best
      ? ({ decision: 'deny', rule: best.error.reason, message: best.error.message } as const)
      : best.verdict
  const bound = terms.scheme === 'upto' ? 'up to ' : ''
  const cost = `It costs ${bound}${formatAmount(BigInt(terms.amount), token)}, to ${terms.payTo}.`
  const isAllowed = decision === 'allow'
  return {
    price: { ...paymentOf({ offer: best.offer, token }), decision, ...(!isAllowed && { rule }) },
    message: [cost, consequences[decision], !isAllowed && message].filter(Boolean).join(' '),
  }
}

/** Makes the request without a payment. A server that asks for none has then carried it out. */
export async function fetchPrice(
  wallet: Wallet,
  input: FetchRequest,
  options: FetchOptions,
): Promise<PriceQuote> {
  const { http, maxAmount } = readOrder(input)
  const session = await openSession(wallet, options)
  const { request, response } = await visit(http, session.limits)
  if (response.status !== 402) return freeResult(response)
  if (signInIn(response)?.isOptional === false)
    return { status: 'quoted', message: 'It costs nothing. A fetch would sign in to the server.' }
  const priced = await withDemand(response, async () =>
    priceOf(session, await requireOffers({ request, response }), maxAmount),
  )
  return { status: 'quoted', ...priced }
}
