/** What it takes to join entries from another copy of this wallet to the ledger. */
import type { DatedShare } from './backfill'
import type { Entry } from './entry'
import { unsent } from './settle'
import { sharesOf } from './shares'

/** The same in every copy of the wallet, which an id is not. */
export function identityOf({ at, bornAs, id, key }: Entry): string {
  return `${at} ${bornAs ?? id} ${key}`
}

const NOT_RESENT = {
  reason: 'NODE_REFUSED',
  message: 'This was still waiting when the backup was saved. Reins does not send it again.',
} as const

/** The entry under its id here. One that was waiting stays charged and followed, but is not sent. */
export function adopted(entry: Entry, id: number): Entry {
  return { ...(unsent(entry, NOT_RESENT) ?? entry), id, bornAs: entry.bornAs ?? entry.id }
}

/** What was spent in several steps is all dated at the last, which keeps it in a budget longest. */
export function* datedShares(entries: readonly Entry[]): Generator<DatedShare> {
  for (const entry of entries)
    for (const share of sharesOf(entry)) yield { ...share, at: entry.spentAt ?? entry.at }
}
