/** Picks among a server's offers. The wallet still decides whether the one picked is paid. */

import { addressReportSchema } from '@/lib/api/provider/privacy'
import { sameAddress } from '@/lib/base/asset/address'
import { formatAmount, toDecimal, toUnits } from '@/lib/base/asset/amount'
import { isIn, splitUnit } from '@/lib/base/asset/denomination'
import { inline } from '@/lib/base/text/visible'
import { ReinsError } from '../error'
import { fetchError, messageOf } from './error'
import { draftFor, inquire, verdictOn } from './inquire'
import type { Offer } from './protocol'
import type { Choice } from './record'
import { flowOf, schemeFor } from './schemes'
import type { Session } from './session'

/** Each offer that is weighed costs a few calls to a node. */
const MAX_WEIGHED = 16
const DECISIONS = ['allow', 'review', 'deny']
/** These are about the wallet, so no other offer would fare better. */
const GENERAL = ['WALLET_LOCKED', 'AGENT_FROZEN', 'NOT_CONNECTED', 'DISCONNECTED', 'RATE_LIMITED']
/** These only the owner can mend. */
const SHOWN = ['INSUFFICIENT_FUNDS', 'WALLET_LOCKED', 'AGENT_FROZEN']

export type Wishes = {
  maxAmount: string | undefined
  payerKey: string
  /** What the owner is shown of a purchase that fails. */
  purpose: { resource: string; reason: string | undefined }
}
type Problem = { offer: Offer; error: ReinsError }
type Weighed = Awaited<ReturnType<typeof weigh>>

/**
 * What the policy allows comes before what it would review, then what needs no setup, then the
 * connection's own network, then what settles only after the work is done, then the server's order.
 * An offer that the policy denies is picked last of all, so that the denial is the wallet's own and
 * is recorded. It signs, records and reserves nothing.
 */
export async function bestOffer(
  session: Session,
  offers: Offer[],
  maxAmount: string | undefined,
): Promise<Weighed | Problem> {
  const { networks, chain } = session.status
  const isKnown = ({ terms }: Offer) => networks.some((each) => each.chain === terms.network)
  const known = offers.filter(isKnown)
  if (known.length === 0) {
    const asked = [...new Set(offers.map(({ terms }) => inline(terms.network, 60)))].slice(0, 5)
    throw fetchError(
      'UNSUPPORTED_PAYMENT',
      `The server takes payment on ${asked.join(', ')}, which this wallet does not have. Nothing was paid.`,
    )
  }

  const isAway = ({ terms }: Offer) => Number(terms.network !== chain)
  const settlesFirst = ({ terms }: Offer) => Number(flowOf(terms) !== 'authorization')
  known.sort((a, b) => isAway(a) - isAway(b) || settlesFirst(a) - settlesFirst(b))
  const problems: Problem[] = []
  let best: Weighed | undefined
  for (const offer of known.slice(0, MAX_WEIGHED)) {
    try {
      const choice = await weigh(session, offer, maxAmount)
      if (!best || choice.rank < best.rank) best = choice
      if (best.rank === 0) break
    } catch (error) {
      if (error instanceof ReinsError && GENERAL.includes(error.reason ?? ''))
        return { offer, error }
      problems.push({ offer, error: asProblem(error) })
    }
  }
  // A lack of USDC says more than a lack of some other token that the server takes too.
  const isOdd = ({ offer: { terms } }: Problem) =>
    Number(!networks.some(({ usdc = '' }) => sameAddress(usdc, terms.asset)))
  problems.sort((a, b) => isOdd(a) - isOdd(b))
  return best ?? problems.reduce((a, b) => (isUnsupported(a) && !isUnsupported(b) ? b : a))
}

const isUnsupported = ({ error }: Problem) => error.reason === 'UNSUPPORTED_PAYMENT'

/** The best offer, with the address that is to pay it. */
export async function choose(session: Session, offers: Offer[], wishes: Wishes) {
  const best = await bestOffer(session, offers, wishes.maxAmount)
  if (!('error' in best)) return withPayer(session, best, wishes.payerKey)
  await showOwner(session, best, wishes)
  throw best.error
}

/** Has the wallet meet the problem for itself, so that the owner sees the purchase in the activity. */
async function showOwner({ wallet, status }: Session, { offer, error }: Problem, wishes: Wishes) {
  if (!SHOWN.includes(error.reason ?? '')) return
  const { terms } = offer
  const asking = draftFor(wallet, terms, { account: status.address }).then(({ draft }) =>
    wallet.request('aesp_requireFunds', [
      { ...draft.ask, ...wishes.purpose, chain: terms.network },
    ]),
  )
  await Promise.allSettled([asking])
}

async function weigh(session: Session, offer: Offer, maxAmount: string | undefined) {
  const { wallet, status } = session
  const { terms } = offer
  const scheme = schemeFor(terms)
  const account = status.address
  await scheme.check?.(terms, session)
  const { holding, fit } =
    (await session.foresight?.on(terms, account)) ?? (await inquire(wallet, terms, account))
  const { symbol, decimals, units } = await holding
  const token = { symbol, decimals }
  session.supervisor?.assertToken(token)
  const [price, balance] = [BigInt(terms.amount), BigInt(units)]
  const asks = `The server asks for ${formatAmount(price, token)}`
  const cap = maxAmount === undefined ? undefined : splitUnit(maxAmount)
  if (cap && (!isIn(cap, token) || price > toUnits(cap.figure, decimals)))
    throw fetchError(
      'OVER_MAX_AMOUNT',
      `${asks}, which is ${isIn(cap, token) ? 'over' : 'in another asset than'} the maxAmount of ${maxAmount}. Nothing was paid.`,
    )

  const { verdict, validSeconds } = await fit
  const { decision } = verdict
  if (decision !== 'deny' && price > balance)
    throw fetchError(
      'INSUFFICIENT_FUNDS',
      `${asks}, and the account holds ${formatAmount(balance, token)}. Nothing was paid.`,
    )
  // A setup that the account has done does not apply to a derived address.
  const isApart = status.privacy.paying !== 'transparent'
  const setup =
    decision === 'deny' || isApart
      ? undefined
      : await scheme.setup?.(wallet, terms, { account }, balance)
  const needsSetup = isApart ? scheme.setup !== undefined : setup !== undefined
  const rank = DECISIONS.indexOf(decision) * 2 + Number(needsSetup)
  return { offer, token, validSeconds, setup, balance, decision, verdict, rank }
}

/** Only the offer that was picked is given an address, since addresses are counted. */
async function withPayer(
  { wallet, status }: Session,
  best: Weighed,
  payerKey: string,
): Promise<Choice> {
  const { offer, token, validSeconds, setup, balance, decision } = best
  const { terms } = offer
  if (Object.values(status.privacy).every((level) => level === 'transparent'))
    return { offer, token, validSeconds, setup }
  const price = BigInt(terms.amount)
  const amount = toDecimal(price, token.decimals)
  const asked = { payerKey, amount, asset: terms.asset, chain: terms.network }
  const { address: from, level } = addressReportSchema.parse(
    await wallet.request('aesp_getPayer', [asked]),
  )
  if (level === 'transparent' || decision === 'deny')
    return { offer, token, validSeconds, setup, from }
  const payer = { account: status.address, from }
  const approved = level === 'isolated' ? price : balance
  const own = await schemeFor(terms).setup?.(wallet, terms, payer, approved)
  // The address is not funded for a payment that the owner may yet refuse. But if the setup needs
  // the owner too, it comes first, or the payment's signature would run out meanwhile.
  const setsUpLast =
    own && decision === 'review' && (await verdictOn(wallet, own, terms)).decision === 'allow'
  return { offer, token, validSeconds, from, setup: own, setsUpLast }
}

/** Bad terms are the server's fault, so they are not reported as the caller's bad input. */
function asProblem(error: unknown): ReinsError {
  if (error instanceof ReinsError && error.reason !== 'INVALID_PARAMS') return error
  const [cause = ''] = messageOf(error).split('\n')
  return fetchError(
    'UNSUPPORTED_PAYMENT',
    `The server’s terms cannot be paid: ${inline(cause, 200).replace(/\.$/, '')}. Nothing was paid.`,
  )
}
