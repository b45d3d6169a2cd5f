/**
 * How an entry changes on news from the chain. Signed means spent: an amount goes back to the
 * budget only when the news proves that it was not taken and no longer can be.
 */
import { max } from '@/lib/asset/bounds'
import type { Drawings, PermissionState } from '@/lib/chains/observer'
import type { Failure } from '@/lib/errors/wallet-error'
import { type Entry, effectOf, grantOf, type Hold } from './entry'
import type { Status } from './status'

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

/** The node would not take it. Its nonce is free again, but the node has seen it, so it stays held. */
export function unsent(entry: Entry, failure: Failure): Entry | undefined {
  return entry.status === 'pending' ? { ...entry, status: 'unsent', failure } : undefined
}

/** The transaction is proved never to be mined. */
export function dead(entry: Entry, status: 'replaced' | 'dropped'): Entry {
  return { ...entry, status, holds: entry.holds.map(release) }
}

/** Without a `fee`, all that was held for it is spent. */
export function mined(
  entry: Entry,
  { succeeded, fee, hash }: { succeeded: boolean; fee?: bigint; hash?: string },
): Entry {
  const holds = entry.holds.map((hold) => {
    if (hold.of === 'fee') return close({ ...hold, held: fee ?? hold.held })
    if (!succeeded) return release(hold)
    return grantOf(effectOf(entry, hold)) ? hold : close(hold)
  })
  const status = !succeeded ? 'reverted' : holds.some(({ open }) => open) ? 'live' : 'confirmed'
  const signed = entry.signed && { ...entry.signed, ...(hash && { hash }) }
  return { ...entry, status, holds, signed, failure: undefined }
}

/** What was drawn is spent, and what is left of the period is held. A node that lags changes nothing. */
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
  const holds = entry.holds.map((hold, index) => {
    const permission = news.get(index)
    if (!permission || permission.state === 'dormant') return hold
    if (permission.drawings) return drawnOn(hold, permission, permission.drawings)
    if (permission.state === 'used') {
      const { drawn = hold.held } = permission
      return close(hold, max(hold.held - drawn, 0n))
    }
    const left = permission.left ?? hold.held
    if (permission.state === 'expired') return close(hold, left)
    return left < hold.held ? { ...hold, held: left, spent: hold.spent + hold.held - left } : hold
  })
  const wasUsed = [...news.values()].some(({ state }) => state === 'used')
  const wasRevoked = [...news.values()].some((each) => each.state === 'expired' && each.revoked)
  return withHolds(entry, holds, wasUsed ? 'confirmed' : wasRevoked ? 'revoked' : 'expired')
}

/** A later transaction took the place of one permission, of which `unused` was still there. */
export function overwritten(entry: Entry, index: number, unused: bigint): Entry {
  const holds = entry.holds.map((hold, each) => (each === index ? close(hold, unused) : hold))
  return withHolds(entry, holds, unused > 0n ? 'revoked' : 'confirmed')
}

function withHolds(entry: Entry, holds: Hold[], ending: Status): Entry {
  return { ...entry, holds, status: holds.some(({ open }) => open) ? 'live' : ending }
}
