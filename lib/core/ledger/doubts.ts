/** Whether a look at the chain is likely to change what an account is charged. */
import { MINUTE } from '@/lib/base/time/duration'
import { type Effect, replacedBy, voidedBy } from '@/lib/chains/effects/effect'
import { isUpTo } from '@/lib/chains/evm/x402-proxies'
import type { Place } from '@/lib/chains/place'
import { type Entry, isAgents, openKindOf, openKinds } from './entry'
import { type MirrorSource, mirrorOpen } from './open-mirror'

/** A check that is this late was missed, as while the computer slept. */
const LATE = MINUTE

const isCeiling = (effect: Effect) => effect.kind === 'authorization' && isUpTo(effect.permission)

/** Once it is mined, a replacement frees what it outbid, and a revocation what it ends. */
function mayFree(entry: Entry): boolean {
  if (openKindOf(entry) !== 'transaction') return false
  if (entry.purpose || !isAgents(entry)) return true
  return entry.intent.effects.some((effect) => replacedBy(effect) ?? voidedBy(effect))
}

/**
 * Most open entries end as they were charged, so the tracker's own pace will do for them. One that
 * has run out may be free again, and a ceiling may have been settled for less at any time.
 */
function doubtfulFrom(entry: Entry): number {
  const { intent, dueAt = 0 } = entry
  if (mayFree(entry) || intent.effects.some(isCeiling)) return 0
  // The tracker has long since dealt with an end that lies well before its next check.
  const ends = intent.effects
    .flatMap((effect) => ('validUntil' in effect && effect.validUntil) || [])
    .filter((end) => end > dueAt - LATE)
  return Math.min(dueAt + LATE, ...ends)
}

export function watchDoubts(ledger: MirrorSource) {
  const read = mirrorOpen(ledger, openKinds, (entry) => {
    const { accountId, chainId } = entry
    return { accountId, chainId, from: doubtfulFrom(entry) }
  })
  return async ({ accountId, chainId }: Place, now: number) =>
    (await read()).some(
      (each) => each.from <= now && each.accountId === accountId && each.chainId === chainId,
    )
}
