/** Brings one address's open entries on one chain up to date. */

import type { Chain } from '@/lib/chains/chain'
import type { Observer } from '@/lib/chains/observer'
import { toFailure } from '@/lib/errors/wallet-error'
import type { Place } from '@/lib/keys/pocket'
import { MINUTE } from '@/lib/time/duration'
import { type Entry, rivalsAmong, sentOf } from './entry'
import type { Ledger } from './ledger'
import { settlePermissions } from './permissions'
import { settleRevoked } from './revocations'
import { dead, mined, unsent } from './settle'

/** How long a node gets to find a receipt before the transaction is taken to have succeeded. */
const PATIENCE = 10 * MINUTE

export type Subject = {
  ledger: Ledger
  chain: Chain
  place: Place
  now: number
  /** Whether the wallet may still push this transaction to the node. */
  mayResend(entry: Entry): boolean
}

/**
 * Transactions go first, at the same block: an allowance that reads zero because one of them
 * revoked it would otherwise look used.
 */
export async function reconcile(subject: Subject, permissions: readonly Entry[]): Promise<void> {
  const { ledger, chain, place } = subject
  const observer = await chain.observe()
  const open = await ledger.openAt('transaction', place)
  // What the account itself sent away, as a recall does just before it revokes, no spender drew.
  const transfers = new Set(
    open.flatMap(({ intent, signed }) =>
      signed && intent.effects.every(({ kind }) => kind === 'transfer') ? (signed.hash ?? []) : [],
    ),
  )
  for (const rivals of rivalsAmong(chain, open))
    await settleRivals({ ...subject, observer, transfers }, rivals)
  await settlePermissions(ledger, observer, permissions)
}

type Look = Subject & { observer: Observer; transfers: ReadonlySet<string> }

async function settleRivals(subject: Look, rivals: Entry[]) {
  const { ledger, observer, now } = subject
  const signed = rivals.flatMap((entry) => {
    const sent = sentOf(entry, entry.status === 'pending' && subject.mayResend(entry))
    return sent ? { entry, sent } : []
  })
  const news = await Promise.all(
    signed.map(async (each) => ({ ...each, is: await observer.transaction(each.sent) })),
  )

  for (const { entry, is } of news) {
    if (is.state !== 'mined') continue
    // The winner goes last, so that a crash in between leaves it to be found again.
    for (const loser of signed)
      if (loser.entry !== entry)
        await ledger.update(loser.entry.id, (latest) => dead(latest, 'replaced'))
    if (is.succeeded) await settleRevoked({ ...subject, cause: entry, block: is.block })
    await ledger.update(entry.id, (latest) => mined(latest, is), is.at)
    return
  }

  for (const {
    entry,
    is: { state },
  } of news)
    if (state === 'replaced' || state === 'dropped')
      await ledger.update(entry.id, (latest) => dead(latest, state))

  // A missing receipt is no proof: the node may lag, or have pruned it.
  for (const { entry } of news.filter(({ is }) => is.state === 'displaced'))
    await ledger.update(entry.id, (latest) => {
      const { unknownSince = now } = latest
      return now - unknownSince < PATIENCE
        ? { ...latest, status: 'unknown', unknownSince }
        : mined(latest, { succeeded: true })
    })

  const newest = news.findLast(
    ({ entry, is }) => entry.status === 'pending' && is.state === 'waiting',
  )
  if (newest && (newest.entry.dueAt ?? 0) <= now && subject.mayResend(newest.entry))
    await subject.chain
      .broadcast(newest.sent.raw)
      .catch((error: unknown) =>
        ledger.update(newest.entry.id, (latest) => unsent(latest, toFailure(error))),
      )
}
