/** Picks among a server's offers. The wallet still decides whether the one picked is paid. */
import { formatAmount, toUnits } from '@/lib/asset/amount'
import { balanceSchema, verdictSchema } from '@/lib/provider/api'
import { inline } from '@/lib/text/visible'
import { ReinsError } from '../error'
import { fetchError, messageOf } from './error'
import type { Offer, Terms } from './protocol'
import { schemeFor } from './schemes'
import type { Ask } from './schemes/scheme'
import type { Session } from './session'

/** Each offer that is weighed costs a few calls to a node. */
const MAX_WEIGHED = 16
const DECISIONS = ['allow', 'review', 'deny']
/** These are about the wallet, so no other offer would fare better. */
const GENERAL = ['WALLET_LOCKED', 'AGENT_FROZEN', 'NOT_CONNECTED', 'DISCONNECTED', 'RATE_LIMITED']

export type Choice = {
  offer: Offer
  token: { symbol: string; decimals: number }
  setup: Ask | undefined
}

/**
 * What the policy allows comes before what it would review, then what needs no setup, then the
 * connection's own network, then the server's order. An offer that the policy denies is picked
 * last of all, so that the denial is the wallet's own and is recorded.
 */
export async function choose(session: Session, offers: Offer[], maxAmount?: string) {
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
  const problems: ReinsError[] = []
  let best: (Choice & { rank: number }) | undefined
  for (const offer of known.sort((a, b) => isAway(a) - isAway(b)).slice(0, MAX_WEIGHED)) {
    try {
      const choice = await weigh(session, offer, maxAmount)
      if (!best || choice.rank < best.rank) best = choice
      if (best.rank === 0) break
    } catch (error) {
      if (error instanceof ReinsError && GENERAL.includes(error.reason ?? '')) throw error
      problems.push(asProblem(error))
    }
  }
  if (best) return best
  throw problems.find(({ reason }) => reason !== 'UNSUPPORTED_PAYMENT') ?? problems[0]
}

async function weigh({ wallet, status }: Session, offer: Offer, maxAmount: string | undefined) {
  const { terms } = offer
  const scheme = schemeFor(terms)
  const { ask } = await scheme.draft(terms, status.address, wallet)
  const { symbol, decimals, units } = await holdingOf(wallet, terms)
  const token = { symbol, decimals }
  const [price, balance] = [BigInt(terms.amount), BigInt(units)]
  const asks = `The server asks for ${formatAmount(price, token)}`
  if (maxAmount !== undefined && price > toUnits(maxAmount, decimals))
    throw fetchError(
      'OVER_MAX_AMOUNT',
      `${asks}, which is over the maxAmount of ${maxAmount}. Nothing was paid.`,
    )

  const params = [{ ...ask, chain: terms.network }]
  const verdict = await wallet.request('aesp_check', [{ method: 'aesp_submit', params }])
  const { decision } = verdictSchema.parse(verdict)
  if (decision !== 'deny' && price > balance)
    throw fetchError(
      'INSUFFICIENT_FUNDS',
      `${asks}, and the account holds ${formatAmount(balance, token)}. Nothing was paid.`,
    )
  const setup =
    decision === 'deny' ? undefined : await scheme.setup?.(wallet, terms, status.address, balance)
  return { offer, token, setup, rank: DECISIONS.indexOf(decision) * 2 + (setup ? 1 : 0) }
}

async function holdingOf(wallet: Session['wallet'], { network, asset }: Terms) {
  const answer = await wallet.request('aesp_getBalance', [{ chain: network, asset }])
  const [holding] = balanceSchema.parse(answer).balances
  if (!holding) throw new Error('the wallet does not know its token')
  return holding
}

/** Bad terms are the server's fault, so they are not reported as the caller's bad input. */
function asProblem(error: unknown): ReinsError {
  if (error instanceof ReinsError && error.reason !== 'INVALID_PARAMS') return error
  const [cause = ''] = messageOf(error).split('\n')
  return fetchError(
    'UNSUPPORTED_PAYMENT',
    `The server’s terms cannot be paid: ${inline(cause, 200)}`,
  )
}
