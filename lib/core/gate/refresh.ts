/** Keeps a waiting review true, and checks it once more when it is approved. */
import { createSingleFlight } from '@/lib/base/concurrency/single-flight'
import { hasReason, WalletError } from '@/lib/base/errors/wallet-error'
import { encodeJson } from '@/lib/base/text/json'
import type { Warning } from '@/lib/chains/effects/row'
import type { Decision } from '../policy/decision'
import { changedError } from '../review/queue'
import {
  isSigning,
  raisesMore,
  type SigningReview,
  type SigningSubject,
  wholeIntent,
} from '../review/review'
import type { GateDeps } from './deps'
import { hasGrown, readEverything } from './everything'
import { denial, withRelief } from './explain'
import { judgedWithPrices } from './judge'
import { isSent, outlookOf, simulationOf } from './outlook'
import { withPrepaid } from './prepaid'
import { readPrices, stampedSteps } from './pricing'
import { feeLimitFor } from './reprice'
import { feeOf, type Order, orderOf } from './request'
import { warningsOf } from './warn'

type News = Partial<SigningSubject> & { warnings?: Warning[] }

function amended(review: SigningReview, { warnings = review.warnings, ...facts }: News) {
  return { ...review, warnings, subject: { ...review.subject, ...facts } }
}

/**
 * Stores news of a review. Only something new to agree to voids an approval of what was shown:
 * figures that move with every payment of a busy agent must not keep the owner from answering.
 */
export function amend(
  { journal, queue }: GateDeps,
  { id, digest }: SigningReview,
  news: News,
  { voidsApproval } = { voidsApproval: false },
): Promise<void> {
  return journal.commit(() => {
    const stored = queue.all().find((each) => each.id === id)
    // News of an earlier version may not hold for this one.
    if (!stored || !isSigning(stored) || stored.digest !== digest) return
    const next = amended(stored, news)
    if (voidsApproval || raisesMore(stored, next)) queue.revise(next)
    else if (encodeJson(next) !== encodeJson(stored)) queue.annotate(next)
  })
}

/** Shows the owner what fails now, or ends the review if it is now denied. Gives the error for an approval. */
export async function reopen(
  deps: GateDeps,
  review: SigningReview,
  decision: Decision,
  news: News = {},
): Promise<WalletError> {
  if (decision.verdict === 'deny') {
    const error = denial(decision.findings)
    await deps.queue.refuse(({ id }) => id === review.id, 'request_cancelled', error)
    return error
  }
  const intent = wholeIntent(news.steps ?? review.subject.steps)
  const grounds =
    decision.verdict === 'allow'
      ? { findings: [] }
      : {
          findings: await withRelief(deps, review.accountId, intent, decision.findings),
          approverId: decision.approverId,
        }
  await amend(deps, review, { ...news, ...grounds })
  return changedError()
}

const waiting = ({ queue }: GateDeps, id: string) =>
  queue
    .all()
    .filter(isSigning)
    .find((review) => review.id === id)

/** Brings the reasons, the warnings and the prices up to date. A new price voids no approval. */
async function rejudge(deps: GateDeps, id: string): Promise<void> {
  const review = waiting(deps, id)
  if (!review) return
  const shown = orderOf(review)
  const paired = await withPrepaid(deps, shown.signer, shown.steps).catch((error: unknown) => {
    if (hasReason(error, 'NODE_UNAVAILABLE')) return shown.steps
    throw error
  })
  const order = { ...shown, steps: paired }
  const { decision, quotes } = await judgedWithPrices(deps, order, wholeIntent(order.steps))
  const steps = stampedSteps(deps, order.steps, quotes)
  await reopen(deps, review, decision, { ...(await warningsOf(deps, { ...order, steps })), steps })
}

/** One approval uses budget that the other reviews of its tree were counting on. */
export async function rejudgeTree(deps: GateDeps, accountId: string): Promise<void> {
  const { accounts, queue } = deps
  const rootId = accounts.lineage(accountId).at(-1)?.id ?? accountId
  const isAffected = (review: SigningReview) => accounts.isWithin(rootId, review.accountId)
  // Side by side, so that those which need a price share one read of it.
  await Promise.all(
    queue
      .all()
      .filter(isSigning)
      .filter(isAffected)
      .map(({ id }) => rejudge(deps, id)),
  )
}

/** Shows the owner amounts or a fee that their approval does not cover, and any cap that it passes. */
export async function showAnew(deps: GateDeps, review: SigningReview, order: Order) {
  const news = { steps: order.steps, isBacked: order.needsFunding || undefined }
  await amend(deps, review, news, { voidsApproval: true })
  await rejudge(deps, review.id)
  const isFee = !order.memo?.everything && feeOf(order) > feeOf(orderOf(review))
  return changedError(isFee ? 'The network fee rose' : undefined)
}

/** A review of "everything" as it would be signed now, and whether approving the review covers that. */
export async function resized(deps: GateDeps, shown: Order) {
  const order = await readEverything(deps, shown, shown.memo?.everything ?? [])
  const maxFee = await feeLimitFor(deps, shown)
  return { order, isCovered: feeOf(order) <= maxFee && !hasGrown(deps, shown, order) }
}

async function lookAtChain(deps: GateDeps, review: SigningReview): Promise<void> {
  const shown = orderOf(review)
  if (!shown.memo?.everything || shown.needsFunding)
    return amend(deps, review, await outlookOf(deps, shown))
  const { order, isCovered } = await resized(deps, shown)
  const simulation = await simulationOf(deps, order)
  const news = { steps: order.steps, simulation, obstacle: undefined }
  return amend(deps, review, news, { voidsApproval: !isCovered })
}

/** Brings all of a review up to date. It calls the node, so it is for the one that is on screen. */
export function createRefresh(deps: GateDeps) {
  // Screens ask again at each change. On a slow node their reads would pile up ahead of payments.
  const once = createSingleFlight<string, void>()
  return async (id: string): Promise<void> => {
    await rejudge(deps, id)
    const review = waiting(deps, id)
    if (!review) return
    await once(review.digest, () =>
      lookAtChain(deps, review).catch((error: unknown) => {
        if (!hasReason(error, 'INSUFFICIENT_FUNDS', 'WOULD_REVERT')) throw error
        return amend(deps, review, { obstacle: { reason: error.reason, message: error.message } })
      }),
    )
  }
}

/**
 * Throws unless the approved order would go through, and raises nothing that was not shown. Run it
 * with the address to itself, so that two approvals cannot count on the same funds.
 */
export async function assertStillSound(
  deps: GateDeps,
  order: Order,
  review: SigningReview,
  { isAsShown }: { isAsShown: boolean },
): Promise<void> {
  const [outlook, { quotes }] = await Promise.all([
    isSent(order) ? outlookOf(deps, order) : undefined,
    readPrices(deps, order, wholeIntent(order.steps)),
  ])
  // A warning can rest on a price, so it is worked out from today's.
  const priced = { ...order, steps: stampedSteps(deps, order.steps, quotes) }
  const news = { ...(await warningsOf(deps, priced)), ...outlook }
  const obstacle = outlook?.obstacle
  // Another amount has an outlook of its own, which is not the review's.
  const isNew = isAsShown && raisesMore(review, amended(review, news))
  if (isAsShown && (obstacle || isNew)) await amend(deps, review, news)
  // Its reasons and its figures must agree with the new warning.
  if (isNew) await rejudge(deps, review.id)
  if (obstacle) throw new WalletError(obstacle.reason, `${obstacle.message} Nothing was sent.`)
  if (isNew) throw changedError()
}
