/** Ends the permissions that a mined transaction took away, and gives back what is proved unused. */
import { max } from '@/lib/asset/bounds'
import { noncesOf, type Observer, slotOf } from '@/lib/chains/observer'
import { hasReason } from '@/lib/errors/wallet-error'
import type { Effect, Permission } from '@/lib/intent/effect'
import type { Place } from '@/lib/keys/pocket'
import { MINUTE } from '@/lib/time/duration'
import type { Entry } from './entry'
import type { Ledger } from './ledger'
import { settlePermissions } from './permissions'
import { overwritten } from './settle'
import { type Standing, standingIn } from './standing'

/** How long a silent node gets to show the past. It is short because a recall waits for each step. */
const PATIENCE = MINUTE

type Revocation = {
  ledger: Ledger
  observer: Observer
  place: Place
  now: number
  cause: Entry
  block: bigint
  /** The account's own transfers, which no spender drew. */
  transfers: ReadonlySet<string>
}

/** It may be cut off anywhere: run again, it ends the same. */
export async function settleRevoked(revocation: Revocation): Promise<void> {
  await settleVoided(revocation)
  for (const effect of revocation.cause.intent.effects) {
    const replaced = replacedPermission(effect)
    if (replaced) await settleOverwritten(revocation, slotOf(replaced))
  }
}

function replacedPermission(effect: Effect): Permission | undefined {
  if (effect.kind === 'allowance') return effect.mode === 'set' ? effect.permission : undefined
  return effect.kind === 'revoke' || effect.kind === 'nft-approval' ? effect.permission : undefined
}

/**
 * Only what still stood before the block, less all that left the account during it, is known to be
 * unused: a spender can race a revocation. The permissions of one slot share that, newest first.
 */
async function settleOverwritten(revocation: Revocation, slot: string) {
  const { ledger, observer, place, block, transfers } = revocation
  const standing = (await ledger.openAt('allowance', place)).flatMap(standingIn)
  const shares: [Standing, bigint][] = []
  let refunded = 0n
  for (const each of standing.toReversed()) {
    const { permission, hold } = each
    if (slotOf(permission) !== slot) continue
    const past = await readPast(revocation, observer.before?.(block, permission, transfers))
    if (!past) return
    if (past.permission.state !== 'standing') continue
    const unused = (past.permission.left ?? (hold.held || 1n)) - past.outflow - refunded
    shares.push([each, unused])
    // What is left of an unlimited approval says nothing about the ones that it replaced.
    refunded += hold.held || unused
  }
  // A share depends on the newer ones, so those must still be open if this is cut off.
  for (const [each, unused] of shares.toReversed()) await end(ledger, each, unused)
}

/**
 * Ends the signatures whose nonce the transaction used up. Its success alone proves nothing:
 * each must have been usable before its block and be dead after it, and whatever left the account
 * during that block may have been drawn with it.
 */
async function settleVoided(revocation: Revocation) {
  const { ledger, observer, place, cause, block, transfers } = revocation
  const voided = cause.intent.effects.flatMap(
    (effect) => (effect.kind === 'revoke' && effect.voids) || [],
  )
  if (voided.length === 0) return
  for (const [kind, usable] of [
    ['allowance', 'dormant'],
    ['authorization', 'standing'],
  ] as const) {
    for (const each of (await ledger.openAt(kind, place)).flatMap(standingIn)) {
      const { entry, hold, permission } = each
      if (!voided.includes(noncesOf(permission) ?? '')) continue
      // The allowances contract keeps its own count, so nothing has to be inferred.
      if (permission.standard === 'allowances') {
        await settlePermissions(ledger, observer, [entry])
        continue
      }
      const past = await readPast(revocation, observer.before?.(block, permission, transfers))
      if (past?.permission.state !== usable) continue
      const next = await readPast(revocation, observer.after?.(block, permission))
      if (next?.state === 'used') await end(ledger, each, (hold.held || 1n) - past.outflow)
    }
  }
}

/**
 * Undefined if the node does not have that block's state: the permission is then read as it is now,
 * and looks used. That cannot be undone, so a node that is only silent fails the pass for a while.
 */
async function readPast<Past>({ ledger, cause, now }: Revocation, read: Promise<Past> | undefined) {
  try {
    return await read
  } catch (error) {
    const { unknownSince = now } = cause
    if (!hasReason(error, 'NODE_UNAVAILABLE') || now - unknownSince >= PATIENCE) return undefined
    if (cause.unknownSince === undefined)
      await ledger.update(cause.id, (latest) => ({ ...latest, unknownSince }))
    throw error
  }
}

function end(ledger: Ledger, { entry, index }: Standing, unused: bigint) {
  return ledger.update(entry.id, (latest) =>
    latest.holds[index]?.open ? overwritten(latest, index, max(unused, 0n)) : undefined,
  )
}
