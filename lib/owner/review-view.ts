import type { ReviewView } from '@/lib/api/owner/views'
import { roundUp } from '@/lib/base/asset/amount'
import { forOwner } from '@/lib/base/text/for-owner'
import { inline } from '@/lib/base/text/visible'
import { chargeOf } from '@/lib/chains/effects/effect'
import { isSignOnly, isTransaction, relayerOf } from '@/lib/chains/request'
import type { Memo } from '@/lib/core/ledger/entry'
import type { Budget } from '@/lib/core/policy/budget'
import { drawsOn } from '@/lib/core/policy/coverage'
import { lowerable } from '@/lib/core/review/preapprovals'
import { likenessOf, type Review, type SigningSubject, wholeIntent } from '@/lib/core/review/review'
import { quotesFor } from '@/lib/features/holdings/quotes'
import type { WalletWith } from '@/lib/wallet'
import { accountView, sentenceOf, wordsOf } from './activity'
import { warningsShown } from './nothing-returns'

// Views are rebuilt often, and a review can be large.
const likenesses = new WeakMap<Review, string>()

function groupOf(review: Review): string {
  const likeness = likenesses.get(review) ?? (review.site ? likenessOf(review) : review.id)
  likenesses.set(review, likeness)
  return likeness
}

/** The queue as the owner sees it, with repeats grouped under the first of them. */
export function reviewViews(
  wallet: WalletWith<'accounts' | 'registry' | 'queue' | 'addressAt' | 'prices'>,
  budgetsOf: (accountId: string | undefined) => Budget[],
): ReviewView[] {
  return [...Map.groupBy(wallet.queue.all(), groupOf).values()].flatMap((group) => {
    const [review] = group
    if (!review) return []
    const { id, digest, createdAt, deadline, urgency, site, accountId, chainId, subject } = review
    // A request that was under way as its network was removed must not take the screens down.
    const { name = `Chain ${chainId}`, money = 'real' } = wallet.registry.find(chainId) ?? {}
    const account = accountId === undefined ? undefined : accountView(wallet, accountId, review)
    const common = {
      id,
      digest,
      createdAt,
      deadline,
      urgency,
      site,
      account,
      warnings: warningsShown(review),
      network: { chainId, name, money },
      count: group.length,
    }
    switch (subject.kind) {
      case 'signing':
        return {
          ...common,
          ...signingView(wallet, subject, subject.charged ? budgetsOf(accountId) : []),
        }
      case 'connect':
        return {
          ...common,
          ...subject,
          sentence: subject.code
            ? 'Pair this program with an agent'
            : 'Connect this site to an account',
        }
      case 'policy':
        return {
          ...common,
          ...subject,
          sentence: subject.replaces
            ? 'Change a policy of this agent'
            : 'Give this agent a new policy',
        }
      case 'trust':
        return {
          ...common,
          ...subject,
          sentence: 'Trust an unknown owner, to deal with their agents',
        }
      case 'add-network':
        return { ...common, ...subject, sentence: `Add the network "${subject.proposed.name}"` }
      default:
        return {
          ...common,
          ...subject,
          sentence: `Add the token "${inline(subject.token.symbol)}"`,
        }
    }
  })
}

function signingView(
  { accounts, prices, registry }: WalletWith<'accounts' | 'prices' | 'registry'>,
  subject: SigningSubject,
  budgets: Budget[],
) {
  const { steps, findings, purpose, approverId, memo, validFor, isBacked } = subject
  const { simulation, balances, obstacle, earlier } = subject
  const intent = wholeIntent(steps)
  const assets = intent.effects.flatMap((effect) => chargeOf(effect)?.asset ?? [])
  const isSpent = (budget: Budget) => assets.some((asset) => drawsOn(budget, asset))
  const payloads = steps.map(({ payload: { kind, ...content } }) => {
    const [only, ...others] = Object.values(content)
    return others.length === 0 ? only : content
  })
  const outcome: 'sign' | 'tell' = steps.some(({ payload }) => isTransaction(payload))
    ? 'sign'
    : 'tell'
  const isOnlySigned = steps.some(({ payload }) => isSignOnly(payload))
  const onTempo = steps.flatMap(({ payload }) =>
    payload.kind === 'tempo-transaction' ? payload : [],
  )
  const isFixed = isOnlySigned || onTempo.length > 0
  const sum = purpose || isFixed || memo?.everything ? undefined : lowerable(intent)
  return {
    kind: 'signing',
    sentence: sentenceOf(intent, purpose, accounts.nameOf),
    effects: intent.effects,
    fee: intent.fee,
    prices: quotesFor({ prices, registry }, intent),
    isFacilitated: steps.some(({ payload }) => relayerOf(payload) === 'facilitator'),
    hasFeePayer: onTempo.some(({ feeToken }) => !feeToken),
    findings: findings.map((each) => ({ ...each, message: forOwner(each.message) })),
    approverId,
    simulation,
    balances,
    obstacle: obstacle && {
      message: forOwner(obstacle.message),
      stops: !isOnlySigned && steps.some(({ payload }) => isTransaction(payload)),
    },
    earlier: earlier && { ...earlier, payer: accounts.get(earlier.accountId).label },
    isEverything: memo?.everything !== undefined,
    keptForDeals: keptIn(memo),
    said: wordsOf(memo),
    dealId: memo?.dealId,
    validFor,
    isBacked,
    isSignOnly: isOnlySigned,
    budgets: budgets.filter(isSpent),
    raw: JSON.stringify(
      payloads.length === 1 ? payloads[0] : payloads,
      (_, value) => (typeof value === 'bigint' ? String(value) : value),
      2,
    ),
    modify: sum && { asset: sum.asset, amount: sum.amount, outcome },
  } as const
}

function keptIn(memo: Memo | undefined) {
  const coin = memo?.everything?.find(({ keep }) => keep)
  return coin?.keep ? { asset: coin.asset, amount: roundUp(coin.keep, 2) } : undefined
}
