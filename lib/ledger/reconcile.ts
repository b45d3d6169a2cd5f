/** Brings one address's open entries on one chain up to date. */

import type { Chain } from '@/lib/chains/chain'
import { noncesOf, type Observer, type PermissionState, slotOf } from '@/lib/chains/observer'
import { toFailure } from '@/lib/errors/wallet-error'
import type { Effect, Permission } from '@/lib/intent/effect'
import type { Place } from '@/lib/keys/pocket'
import { MINUTE } from '@/lib/time/duration'
import { type Entry, rivalsAmong, sentOf } from './entry'
import type { Ledger } from './ledger'
import { dead, drawnEarlier, mined, observed, overwritten, unsent } from './settle'
import { standingIn } from './standing'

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
    if (is.succeeded) {
      await settleVoided(subject, entry, is.block)
      await settleOverwritten(subject, entry, is.block)
    }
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

function replacedPermission(effect: Effect): Permission | undefined {
  if (effect.kind === 'allowance') return effect.mode === 'set' ? effect.permission : undefined
  return effect.kind === 'revoke' || effect.kind === 'nft-approval' ? effect.permission : undefined
}

/**
 * Ends the permissions that a mined transaction replaced. Only what still stood before its block,
 * less all that left the account during it, is known to be unused: a spender can race a revocation.
 */
async function settleOverwritten(subject: Look, cause: Entry, block: bigint) {
  const { ledger, observer, transfers, place } = subject
  for (const permission of cause.intent.effects.flatMap(
    (effect) => replacedPermission(effect) ?? [],
  )) {
    let refunded = 0n
    for (const entry of (await ledger.openAt('allowance', place)).toReversed()) {
      for (const { index, permission: grant } of standingIn(entry)) {
        if (slotOf(grant) !== slotOf(permission)) continue
        // A node without that block's state leaves the permission to be read as it is now.
        const past = await observer.before?.(block, grant, transfers).catch(() => undefined)
        if (past?.permission.state !== 'standing') continue
        const held = entry.holds[index]?.held ?? 0n
        const unused = (past.permission.left ?? (held || 1n)) - past.outflow - refunded
        await ledger.update(entry.id, (latest) =>
          latest.holds[index]?.open
            ? overwritten(latest, index, unused > 0n ? unused : 0n)
            : undefined,
        )
        // What is left of an unlimited approval says nothing about the ones that it replaced.
        refunded += held || unused
      }
    }
  }
}

/**
 * Ends the signatures whose nonce a mined transaction used up. Its success alone proves nothing:
 * each must have been usable before its block and be dead after it, and whatever left the account
 * during that block may have been drawn with it.
 */
async function settleVoided(subject: Look, cause: Entry, block: bigint) {
  const { ledger, observer, transfers, place } = subject
  const voided = cause.intent.effects.flatMap(
    (effect) => (effect.kind === 'revoke' && effect.voids) || [],
  )
  if (voided.length === 0) return
  for (const [kind, usable] of [
    ['allowance', 'dormant'],
    ['authorization', 'standing'],
  ] as const) {
    const standing = (await ledger.openAt(kind, place)).flatMap(standingIn)
    for (const { entry, index, hold, permission } of standing) {
      if (!voided.includes(noncesOf(permission) ?? '')) continue
      // The allowances contract keeps its own count, so nothing has to be inferred.
      if (permission.standard === 'allowances') {
        await settlePermissions(ledger, observer, [entry])
        continue
      }
      const [past, next] = await Promise.all([
        observer.before?.(block, permission, transfers),
        observer.after?.(block, permission),
      ]).catch(() => [])
      if (past?.permission.state !== usable || next?.state !== 'used') continue
      const unused = (hold.held || 1n) - past.outflow
      await ledger.update(entry.id, (latest) =>
        latest.holds[index]?.open
          ? overwritten(latest, index, unused > 0n ? unused : 0n)
          : undefined,
      )
    }
  }
}

type News = Map<number, PermissionState>

/** The node is asked about one entry at a time. What it said is recorded at once, to share writes. */
async function settlePermissions(ledger: Ledger, observer: Observer, entries: readonly Entry[]) {
  const seen: [Entry, News][] = []
  try {
    for (const entry of await Promise.all(entries.map(({ id }) => ledger.get(id)))) {
      if (entry?.status !== 'live') continue
      const news: News = new Map()
      for (const { index, permission } of standingIn(entry))
        news.set(index, await observer.permission(permission))
      await recordEarlierDrawings(ledger, entry, news)
      seen.push([entry, news])
    }
  } finally {
    await Promise.all(seen.map(([entry, news]) => recordNews(ledger, entry, news)))
  }
}

async function recordEarlierDrawings(ledger: Ledger, { id }: Entry, news: News) {
  for (const [index, { drawings }] of news)
    if (drawings)
      await ledger.update(
        id,
        (latest) => drawnEarlier(latest, index, drawings),
        drawings.periodStart,
      )
}

function recordNews(ledger: Ledger, { id, intent }: Entry, news: News) {
  const ends = intent.effects.map((effect) =>
    effect.kind === 'authorization' ? effect.validUntil : Infinity,
  )
  return ledger.update(
    id,
    (latest) => (latest.status === 'live' ? observed(latest, news) : undefined),
    Math.max(...ends),
  )
}
