/**
 * How an entry changes with what the chain shows. Signed means spent: an amount goes back to the
 * budget only on proof that it was not taken and no longer can be.
 */
import { max, min } from '@/lib/base/asset/bounds'
import { type Failure, toFailure } from '@/lib/base/errors/wallet-error'
import { grantOf, replacedBy } from '@/lib/chains/effects/effect'
import { type Drawings, type Mined, type PermissionState, slotOf } from '@/lib/chains/observer'
import { isSignOnly } from '@/lib/chains/request'
import { type Attempt, attemptsOf, type Entry, effectOf, type Hold, holdsFor } from './entry'
import { isUnmined, type Status } from './status'

/** Closes a hold, returning up to `unused` of it. The rest is spent. */
function close(hold: Hold, unused = 0n): Hold {
  const taken = max(hold.held - unused, 0n)
  return { ...hold, held: 0n, spent: hold.spent + taken, open: false }
}

const release = (hold: Hold) => close(hold, hold.held)

/** The signature never left the wallet. */
export function withdrawn(entry: Entry, failure: Failure): Entry {
  return { ...entry, status: 'refused', failure, holds: entry.holds.map(release) }
}

/** A caller who took a refused broadcast for a refused payment would pay again. */
export function turnedAway(error: unknown): Failure {
  const failure = toFailure(error)
  if (failure.details?.outcomeUnknown) return failure
  const { reason, message } = failure
  const advice = 'It is signed and may still be mined, so do not pay again.'
  return {
    reason,
    message: `${message.replace(/\.?$/, '.')} ${advice}`,
    details: { outcomeUnknown: true },
  }
}

/** The node rejected it. Its nonce is free again, but the node has seen it, so it stays charged. */
export function unsent(entry: Entry, failure: Failure): Entry | undefined {
  if (entry.status !== 'pending') return undefined
  return { ...entry, status: 'unsent', failure, holdUp: undefined }
}

/** The node has accepted a transaction that it first rejected. */
export function resent(entry: Entry): Entry | undefined {
  return entry.status === 'unsent' ? { ...entry, status: 'pending', failure: undefined } : undefined
}

/** A relayer has submitted the transfer in the transaction with this hash. */
export function relayed(entry: Entry, hash: string): Entry | undefined {
  const { signed, status } = entry
  if (!signed || !isUnmined(status)) return undefined
  return { ...(resent(entry) ?? entry), signed: { ...signed, hash } }
}

/** Another attempt takes the place of a waiting one. */
export function repriced(entry: Entry, attempt: Attempt, sentAt: number): Entry {
  const earlier = attemptsOf(entry)
  const formerHashes = earlier.flatMap(({ signed }) => signed.hash ?? [])
  return { ...entry, ...attempt, earlier, formerHashes, sentAt, holds: holdsFor(attempt.intent) }
}

/**
 * Its nonce is used, and there is no receipt. Payments count as spent and begin to age, while
 * permissions stay held. Later evidence can still correct both.
 */
export function displaced(entry: Entry, usedNonce: number | undefined): Entry | undefined {
  if (entry.status === 'unknown' && entry.usedNonce === usedNonce) return undefined
  const holds = entry.holds.map((hold) =>
    grantOf(effectOf(entry, hold)) ? hold : { ...hold, held: 0n, spent: hold.spent + hold.held },
  )
  return { ...entry, status: 'unknown', holds, usedNonce, holdUp: undefined }
}

/** Its nonce seemed used and no longer is, so it is waiting again. */
export function waitingAgain(entry: Entry): Entry | undefined {
  if (entry.status !== 'unknown') return undefined
  const status = isSignOnly(entry.payload) ? 'handed' : 'pending'
  return { ...entry, status, holds: holdsFor(entry.intent), usedNonce: undefined }
}

/** The transaction is proved never to be mined. */
export function dead(entry: Entry, status: 'replaced' | 'dropped', usedNonce?: number): Entry {
  const holds = holdsFor(entry.intent).map(release)
  return { ...entry, status, holds, failure: undefined, usedNonce, holdUp: undefined }
}

/** A permission that a later call of its own batch replaced may have been used up in between. */
function outlastsIt(entry: Entry, hold: Hold): boolean {
  const permission = grantOf(effectOf(entry, hold))
  if (!permission || hold.of === 'fee') return false
  const replaced = entry.intent.effects.slice(hold.of + 1).flatMap((each) => replacedBy(each) ?? [])
  return !replaced.some((each) => slotOf(each) === slotOf(permission))
}

type MinedResult = Pick<Mined, 'succeeded'> & Partial<Mined> & { nonce?: number | undefined }

/** What the receipt shows that a swap for an exact output did not need. */
function unsold(entry: Entry, hold: Hold, { swapped }: MinedResult): bigint {
  const effect = effectOf(entry, hold)
  const { sold = hold.held } = swapped?.find(({ of }) => of === hold.of) ?? {}
  return effect?.kind === 'swap' && effect.exact === 'out' ? max(hold.held - sold, 0n) : 0n
}

/** Without a `fee`, all that was held for it is spent. */
export function mined(entry: Entry, outcome: MinedResult, attempt?: Attempt): Entry {
  const { succeeded, fee, block, at, nonce, hash = attempt?.signed.hash } = outcome
  const won = { ...entry, ...attempt }
  const holds = holdsFor(won.intent).map((hold) => {
    if (hold.of === 'fee') return close({ ...hold, held: fee ?? hold.held })
    if (!succeeded) return release(hold)
    return outlastsIt(won, hold) ? hold : close(hold, unsold(won, hold, outcome))
  })
  const losers = attemptsOf(entry).filter(({ signed }) => signed.raw !== won.signed?.raw)
  const formerHashes = attemptsOf(entry).flatMap(({ signed }) =>
    signed.hash && hash && signed.hash !== hash ? signed.hash : [],
  )
  return {
    ...won,
    status: !succeeded ? 'reverted' : holds.some(({ open }) => open) ? 'live' : 'confirmed',
    holds,
    signed: won.signed && { ...won.signed, ...(hash && { hash }) },
    earlier: losers.length > 0 ? losers : undefined,
    formerHashes: formerHashes.length > 0 ? formerHashes : undefined,
    mined:
      block === undefined || at === undefined
        ? undefined
        : { block, at, ...(outcome.swapped && { swapped: outcome.swapped }) },
    usedNonce: nonce,
    failure: undefined,
    holdUp: undefined,
  }
}

/** What was drawn is spent, and the period's remainder is held. A lagging node changes nothing. */
function drawnOn(hold: Hold, news: PermissionState, { total, periodStart }: Drawings): Hold {
  if (total < hold.spent) return hold
  const seen = { ...hold, spent: total, periodStart }
  return news.state === 'standing' ? { ...seen, held: news.left ?? hold.held } : release(seen)
}

/** Spends what was drawn before the present period, so that it can be dated apart from the rest. */
export function drawnEarlier(entry: Entry, index: number, { total, inPeriod }: Drawings) {
  const hold = entry.holds[index]
  const spent = total - inPeriod
  if (!hold?.open || spent <= hold.spent) return undefined
  return { ...entry, holds: entry.holds.with(index, { ...hold, spent }) }
}

/** `news` has the state of each open permission, by the hold's place in the entry. */
export function observed(entry: Entry, news: ReadonlyMap<number, PermissionState>): Entry {
  const holds = entry.holds.map((hold, index): Hold => {
    const permission = news.get(index)
    if (!permission || permission.state === 'dormant') return hold
    if (permission.drawings) return drawnOn(hold, permission, permission.drawings)
    if (permission.state === 'unproved') return close(hold)
    if (permission.state === 'used') {
      const { drawn = hold.held } = permission
      return close(hold, max(hold.held - drawn, 0n))
    }
    const left = min(permission.left ?? hold.held, hold.held)
    if (permission.state === 'expired') return close(hold, left)
    const isPermit = !entry.signed && permission.left !== undefined
    const spent = hold.spent + hold.held - left
    return { ...hold, held: left, spent, ...(isPermit && { wasSubmitted: true }) }
  })
  const states = [...news.values()]
  const use = states.find((each) => each.state === 'used')
  const usedIn = use?.hash ?? entry.usedIn
  const endings: [Status, boolean][] = [
    ['confirmed', use !== undefined],
    ['unproved', states.some(({ state }) => state === 'unproved')],
    ['revoked', states.some((each) => each.state === 'expired' && each.revoked)],
  ]
  const [ending = 'expired'] = endings.find(([, applies]) => applies) ?? []
  return withHolds({ ...entry, usedIn }, holds, ending)
}

/** A later transaction took the place of one permission, of which `unused` was still there. */
export function overwritten(entry: Entry, index: number, unused: bigint | undefined): Entry {
  const holds = entry.holds.map((hold, each) => (each === index ? close(hold, unused) : hold))
  if (unused === undefined) return withHolds(entry, holds, 'unproved')
  return withHolds(entry, holds, unused > 0n ? 'revoked' : 'confirmed')
}

function withHolds(entry: Entry, holds: Hold[], ending: Status): Entry {
  return { ...entry, holds, status: holds.some(({ open }) => open) ? 'live' : ending }
}
