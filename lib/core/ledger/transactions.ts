/** Settles one address's signed transactions, and keeps sending those that wait. */

import { hasReason } from '@/lib/base/errors/wallet-error'
import { SECOND } from '@/lib/base/time/duration'
import type { Chain, Reception } from '@/lib/chains/chain'
import type { TransactionState } from '@/lib/chains/observer'
import { isNonceless, relayerOf, type Sent } from '@/lib/chains/request'
import { type Attempt, attemptsOf, type Entry, rivalsAmong } from './entry'
import { assertStands, record, type TrackingPass } from './finality'
import { settleLateGrant, settleRevoked } from './revocations'
import { isDue } from './schedule'
import { dead, displaced, mined, resent, turnedAway, unsent, waitingAgain } from './settle'

export type Sending = TrackingPass & {
  chain: Chain
  /** Whether the wallet may still rebroadcast this transaction. */
  mayResend(entry: Entry): boolean
  /** A freeze cancels it while it is still queued. */
  rebroadcast(entry: Entry, raw: string): Promise<Reception>
  /** Told of transactions that have waited too long, in the order in which they can be mined. */
  onStuck(entries: Entry[]): void
  /** Told of a relayed transfer that should be offered to its relayer again. */
  onUnrelayed(entry: Entry): void
}

type News = { entry: Entry; attempt: Attempt; sent: Sent; is: TransactionState }

/** A node that has lost a long queue gets it back over several passes. */
const RESENT_PER_PASS = 10

const ageOf = ({ now }: TrackingPass, { at, sentAt = at }: Entry) => Math.abs(now - sentAt)

/** It should have been confirmed by now. */
const isOverdue = (look: Sending, entry: Entry) =>
  ageOf(look, entry) >= Math.max(1.5 * (look.chain.confirmationTime ?? 0), SECOND)

function newsOf(look: Sending, rivals: readonly Entry[]): Promise<News[]> {
  const { observer, chain, mayResend } = look
  // Asking any sooner would only use up the node's rate limit.
  if (rivals.every((entry) => ageOf(look, entry) < (chain.confirmationTime ?? 0)))
    return Promise.resolve([])
  const isLate = rivals.some((entry) => entry.status !== 'pending' || isOverdue(look, entry))
  const asked = rivals.flatMap((entry) =>
    attemptsOf(entry).map(async (attempt) => {
      const isPushed = entry.status === 'pending' && mayResend(entry)
      const sent = {
        payload: attempt.payload,
        ...attempt.signed,
        isPushed,
        effects: attempt.intent.effects,
      }
      return { entry, attempt, sent, is: await observer.transaction(sent, { isLate }) }
    }),
  )
  return Promise.all(asked)
}

/** Where no receipt explains a used nonce, the block that used it may. */
async function explained({ observer, now }: TrackingPass, news: News[]): Promise<News[]> {
  if (!observer.explain || !news.every(({ is }) => is.state === 'displaced')) return news
  // The search takes many calls, so one that failed is not repeated for each later payment.
  if (news.every(({ entry }) => entry.status === 'unknown' && !isDue(entry, now))) return news
  // A node that cannot look back must not keep the address's other transactions from settling.
  const states = await observer.explain(news.map(({ sent }) => sent)).catch((error: unknown) => {
    if (hasReason(error, 'NODE_UNAVAILABLE')) return []
    throw error
  })
  return news.map((each, at) => ({ ...each, is: states[at] ?? each.is }))
}

/** Settles transactions that compete for one nonce or the same coins. False if they still wait. */
async function settleRivals(look: Sending, found: News[]): Promise<boolean> {
  const { ledger, chain } = look
  const news = await explained(look, found)
  const byEntry = Map.groupBy(news, ({ entry }) => entry)

  // An equal payment under the same nonce has the same hash. Its caller is the one
  // who was given it.
  const winner = news.findLast(({ is }) => is.state === 'mined')
  if (winner?.is.state === 'mined') {
    const { entry, attempt, is } = winner
    const outcome = { ...is, nonce: chain.nonceOf?.(attempt.payload) }
    // The winner goes last, so that a crash in between leaves it to be found again.
    for (const loser of byEntry.keys())
      if (loser !== entry) await record(look, loser, (latest) => dead(latest, 'replaced'), is)
    if (is.succeeded) await settleRevoked(look, entry, outcome)
    await record(look, entry, (latest) => mined(latest, outcome, attempt), is)
    if (entry.status === 'unknown' && is.succeeded && outcome.nonce !== undefined)
      await settleLateGrant(look, entry, outcome.nonce)
    return true
  }

  for (const [entry, attempts] of byEntry) {
    const states = attempts.map(({ is }) => is)
    const nonce = entry.payload && chain.nonceOf?.(entry.payload)
    const [end] = states.filter((is) => is.state === 'replaced' || is.state === 'dropped')
    const [lost] = states.filter((is) => is.state === 'displaced')
    if (states.some(({ state }) => state === 'waiting')) await ledger.update(entry.id, waitingAgain)
    else if (lost) await ledger.update(entry.id, (latest) => displaced(latest, nonce), lost.at)
    else if (end) await record(look, entry, (latest) => dead(latest, end.state, nonce), end)
  }
  return news.length > 0 && news.every(({ is }) => is.state !== 'waiting')
}

/** False if the node had it already. */
async function resend(look: Sending, entry: Entry, signed: Attempt['signed']): Promise<boolean> {
  const { ledger, observer, rebroadcast } = look
  try {
    const answer = observer.hasSeen?.(signed) ? 'known' : await rebroadcast(entry, signed.raw)
    if (answer) await ledger.update(entry.id, resent)
    return answer === 'taken'
  } catch (error) {
    if (!hasReason(error, 'NODE_REFUSED')) throw error
    // An earlier attempt may still be in the node's pool.
    if (!entry.earlier) await ledger.update(entry.id, (latest) => unsent(latest, turnedAway(error)))
    return false
  }
}

/** Without `sentAt`, its caller was not told it may still be mined, and may have paid again. */
const isOffered = ({ status, sentAt }: Entry) => status === 'unsent' && sentAt !== undefined

/** Rebroadcasts what is overdue. `waiting` has the newest transaction of each group of rivals. */
async function push(look: Sending, waiting: readonly Entry[], isOrdered: boolean): Promise<void> {
  const { ledger, place, now, mayResend } = look
  // A rejected transaction gave up its coins, which a later one may have taken.
  const isOurs = (entry: Entry) =>
    entry.status === 'pending' || (isOffered(entry) && (isOrdered || entry === waiting.at(-1)))
  const late = waiting.filter(
    (entry) => isOurs(entry) && mayResend(entry) && isOverdue(look, entry),
  )
  const [first] = late
  if (!first || !late.some((entry) => isDue(entry, now))) return
  // It may be waiting behind one that a reorganisation has taken out.
  if (isOrdered) await assertStands(look, await ledger.lastMined(place))
  for (const entry of late.slice(0, RESENT_PER_PASS)) {
    const wasLost = entry.signed && mayResend(entry) && (await resend(look, entry, entry.signed))
    if (isOrdered && !wasLost) break
  }
  look.onStuck(late)
}

const blockOf = (news: readonly News[]) =>
  news.flatMap(({ is }) => (is.state === 'mined' ? is.block : []))[0] ?? 0n

/** What takes no nonce neither waits for another transaction nor holds one up. */
async function settleNonceless(look: Sending, open: readonly Entry[]): Promise<void> {
  const news = await Promise.all(open.map((entry) => newsOf(look, [entry])))
  for (const [at, entry] of open.entries()) {
    if ((await settleRivals(look, news[at] ?? [])) || !entry.signed) continue
    const isRelayed = relayerOf(entry.payload) !== undefined
    if (!isRelayed) await push(look, [entry], false)
    if (!isRelayed || entry.signed.hash) continue
    if (look.mayResend(entry) && isOverdue(look, entry) && isDue(entry, look.now))
      look.onUnrelayed(entry)
  }
}

export async function settleTransactions(look: Sending, open: readonly Entry[]): Promise<void> {
  const nonceless = open.filter(({ payload, draft }) => isNonceless(payload ?? draft))
  await settleOwn(
    look,
    open.filter((entry) => !nonceless.includes(entry)),
  )
  await settleNonceless(look, nonceless)
}

/** How many of the next transactions were found in `block`, or soon after it. */
async function gather({ observer }: Sending, next: readonly Entry[][], block: bigint) {
  const hashes = next.flat().flatMap(({ signed }) => signed?.hash ?? [])
  return block > 0n ? ((await observer.gather?.(hashes, block)) ?? 0) : 0
}

async function settleOwn(look: Sending, open: readonly Entry[]): Promise<void> {
  const left = rivalsAmong(look.chain, open)
  const isOrdered = look.chain.nonceOf !== undefined
  const waiting: Entry[] = []
  const newestOf = (rivals: Entry[]) => rivals.filter(({ signed }) => signed).slice(-1)
  // Nonces are mined in order. So the first is checked alone, and then ever larger batches: a stuck
  // queue costs no more than one transaction.
  let size = isOrdered ? 1 : left.length
  while (left.length > 0 && waiting.length === 0) {
    const nonces = left.splice(0, size)
    const news = await Promise.all(nonces.map((rivals) => newsOf(look, rivals)))
    const found = nonces.map((rivals, at) => ({ rivals, news: news[at] ?? [] }))
    // Without nonces, what was signed first may land last, and an approval must
    // come before its end.
    if (!isOrdered) found.sort((a, b) => Number(blockOf(a.news) - blockOf(b.news)))
    for (const { rivals, news } of found) {
      const isBlocked = isOrdered && waiting.length > 0
      if (isBlocked || !(await settleRivals(look, news))) waiting.push(...newestOf(rivals))
    }
    const gathered = waiting.length === 0 ? await gather(look, left, blockOf(news.at(-1) ?? [])) : 0
    size = gathered > 0 ? gathered + 1 : size * 8
  }
  await push(look, [...waiting, ...left.flatMap(newestOf)], isOrdered)
}
