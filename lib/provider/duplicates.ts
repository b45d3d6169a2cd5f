/** Keeps a caller who says `again: false` from paying for the same thing twice under two keys. */
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { HOUR } from '@/lib/base/time/duration'
import type { Ask } from '@/lib/chains/request'
import type { Tracked } from '@/lib/core/gate/idempotency'
import { fingerprintOf, REMEMBERED_FOR } from '@/lib/core/ledger/duplicate'
import { fingerprintsOf } from '@/lib/core/ledger/fingerprints'
import { isSigning, wholeIntent } from '@/lib/core/review/review'
import type { WalletWith } from '@/lib/wallet'
import { paidNothing, statusOf } from './receipt'
import { hashOf, isInScope } from './request-key'
import { maySharePurpose } from './same-purpose'

/** Leaves the gate before a request is drafted, which keeps its key free. */
export class Duplicate extends Error {
  readonly earlier: Tracked
  constructor(earlier: Tracked) {
    super('The same payment was asked for before')
    this.earlier = earlier
  }
}

/** Held from the search until the payment is on disk, so that two at once cannot both find none. */
export const withFingerprintLock = createKeyedMutex<string>()

export function fingerprintAsked(accountId: string, ask: Ask, reason: string | undefined) {
  const [transfer] = ask.kind === 'transfers' ? ask.transfers : []
  if (typeof transfer?.amount !== 'bigint') return undefined
  return fingerprintOf(accountId, { ...transfer, amount: transfer.amount }, reason)
}

/** A swap or a call is often wanted again for the same reason, so it is compared only for so long. */
export const PLAN_REMEMBERED_FOR = HOUR

/** Equal for swaps or calls whose terms are written alike, case aside. Undefined with no reason. */
export function fingerprintWritten(
  { accountId }: { accountId: string },
  terms: readonly unknown[],
  reason = '',
): string | undefined {
  const text = JSON.stringify(terms, (_, value) => (typeof value === 'number' ? `${value}` : value))
  return reason.trim() ? hashOf(accountId, text.toLowerCase()) : undefined
}

/** The latest request with this fingerprint and purpose that waits for the owner, has paid, or may yet. */
export async function findEarlier(
  { queue, ledger, gate, clock }: WalletWith<'queue' | 'ledger' | 'gate' | 'clock'>,
  scope: string,
  fingerprint: string,
  reason: string | undefined,
  within = REMEMBERED_FOR,
): Promise<Tracked | undefined> {
  const matches = (earlier = '') => maySharePurpose(earlier, reason ?? '')
  const waiting = () =>
    queue
      .all()
      .filter(isSigning)
      .filter(({ accountId, subject: { steps, memo } }) =>
        fingerprintsOf({ accountId, memo, intent: wholeIntent(steps) }).includes(fingerprint),
      )
      .filter(({ subject }) => matches(subject.memo?.reason))
      .map(({ key }) => key)
  // An approval moves a request from the queue to the ledger, and a failed write moves it back.
  const keys = [
    ...waiting(),
    ...(await ledger.keysLike(fingerprint, clock() - within, matches)),
    ...waiting(),
  ]
  for (const key of new Set(keys)) {
    const found = isInScope(key, scope) ? await gate.find(key) : undefined
    if (found && ('review' in found || !paidNothing(statusOf(found.entry)))) return found
  }
  return undefined
}
