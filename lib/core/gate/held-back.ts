/**
 * A swap is judged at today's prices, so its agent must not choose when it is mined. It could, by
 * naming too low a fee for the swap or for a transaction ahead of it, and outbidding that later.
 */
import { WalletError } from '@/lib/base/errors/wallet-error'
import { NEVER, SECOND } from '@/lib/base/time/duration'
import type { Effect, Intent } from '@/lib/chains/effects/effect'
import { isWrapping, type SwapEffect } from '@/lib/chains/effects/kinds/swaps'
import type { Place } from '@/lib/chains/place'
import type { Entry } from '../ledger/entry'
import { DEFAULT_AUTHORIZATION_SECONDS } from '../policy/policy'
import type { GateDeps } from './deps'
import type { Order } from './request'

type Deps = Pick<GateDeps, 'accounts' | 'ledger' | 'chainAt' | 'clock'>

export const isTrade = (effect: Effect): effect is SwapEffect =>
  effect.kind === 'swap' && !isWrapping(effect)

/** Whether a transaction that `matches` has yet to reach a block. The ledger learns that only later. */
export async function isAnyWaiting(
  { ledger, chainAt }: Pick<Deps, 'ledger' | 'chainAt'>,
  place: Place,
  matches: (entry: Entry) => boolean,
): Promise<boolean> {
  const open = (await ledger.openAt('transaction', place)).filter(matches)
  const answers = await Promise.allSettled(
    open.map(({ payload }) => payload && chainAt(place).isInBlock?.(payload)),
  )
  return !answers.every((answer) => answer.status === 'fulfilled' && answer.value)
}

/** The wallet raises no price that a caller named. The owner's speed-ups name one only to outbid. */
const mayStick = ({ intent, purpose, holdUp, status }: Entry) =>
  (intent.fee?.isFixed && !purpose) || holdUp !== undefined || status === 'unsent'

/** Whether a swap that is sent now may wait for as long as its agent likes. */
export async function mayBeHeldBack(deps: Deps, place: Place, { fee }: Intent): Promise<boolean> {
  return fee?.isFixed ?? isAnyWaiting(deps, place, mayStick)
}

/** Whether a policy allowed it on the ground that nothing could hold it back. */
function isOpenEnded({ accounts, clock }: Deps, entry: Entry): boolean {
  const allowed = entry.payers
    .flatMap((id) => accounts.agent(id).policies)
    .filter(({ id }) => entry.policyIds.includes(id))
    .map(({ extensions }) => extensions.maxAuthorizationSeconds ?? DEFAULT_AUTHORIZATION_SECONDS)
  const latest = clock() + Math.min(...allowed) * SECOND
  return entry.intent.effects.filter(isTrade).some(({ validUntil = NEVER }) => validUntil > latest)
}

/** A transaction goes ahead of a signed swap by naming a nonce, and ahead of any that awaits its gas. */
export async function assertHoldsNoSwapBack(deps: Deps, { feePayer, steps }: Order): Promise<void> {
  if (!feePayer) return
  const { nonceOf } = deps.chainAt(feePayer)
  const named = Math.min(...steps.map(({ payload }) => nonceOf?.(payload) ?? Infinity))
  if (named === Infinity && !steps.some(({ intent }) => intent.fee?.isFixed)) return
  const isBehind = ({ payload }: Entry) => !payload || named < (nonceOf?.(payload) ?? 0)
  if (await isAnyWaiting(deps, feePayer, (entry) => isBehind(entry) && isOpenEnded(deps, entry)))
    throw new WalletError(
      'POLICY_DENIED',
      'This would go ahead of a waiting swap that has no near deadline, and could hold it back. Leave out the nonce and the fee, or wait until that swap is mined.',
    )
}
