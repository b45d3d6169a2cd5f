/**
 * A vault or a router takes its money out of an approval, and the approval is what is charged, since
 * it outlives a call that fails. This pairs the two, so that the money is counted once. A call is
 * prepaid only if all that it can draw on is charged: the chain then keeps it within the budget,
 * however many calls there are.
 */
import { sameAddress } from '@/lib/base/asset/address'
import { WalletError } from '@/lib/base/errors/wallet-error'
import {
  chargeOf,
  type Effect,
  type EffectOf,
  type Intent,
  pullOf,
} from '@/lib/chains/effects/effect'
import type { Pull } from '@/lib/chains/effects/row'
import type { Place } from '@/lib/chains/place'
import { type LivePermission, standingIn } from '@/lib/core/ledger/standing'
import type { GateDeps } from './deps'
import { isAnyWaiting } from './held-back'
import type { Order } from './request'

type PairingDeps = Pick<GateDeps, 'ledger' | 'tracker' | 'chainAt'>
type Approval = EffectOf<'allowance'>

function isApprovalFor(pull: Pull, effect: Effect | undefined): effect is Approval {
  if (effect?.kind !== 'allowance') return false
  const through = effect.permission.standard.startsWith('permit2') ? 'permit2' : 'token'
  return (
    through === pull.through &&
    sameAddress(effect.to, pull.spender) &&
    effect.asset.id === pull.asset.id
  )
}

async function standingFor({ ledger }: PairingDeps, place: Place, pull: Pull) {
  // In this order, so that one which is mined meanwhile is found twice and not missed.
  const open = [
    ...(await ledger.openAt('transaction', place)),
    ...(await ledger.openAt('allowance', place)),
  ]
  return [...new Map(open.map((entry) => [entry.id, entry])).values()]
    .flatMap(standingIn)
    .filter(({ effect }) => isApprovalFor(pull, effect))
}

/** Not so an unlimited approval, or one that the owner gave from the wallet. */
const isCharged = ({ entry, effect }: LivePermission) =>
  entry.payers.length > 0 && chargeOf(effect) !== undefined

/** Whether it holds by the time that a later transaction is mined. A permit may never be submitted. */
const isInForce = ({ entry: { status, signed }, hold }: LivePermission) =>
  status === 'live'
    ? !!(signed || hold.wasSubmitted)
    : status === 'pending' || status === 'reserved'

const heldBy = (approvals: readonly LivePermission[]) =>
  approvals.reduce((sum, each) => sum + (isCharged(each) ? each.hold.held : 0n), 0n)

const sets = ({ mode }: Approval) => mode === 'set'
const amountOf = (asked: readonly Approval[]) => asked.reduce((sum, { amount }) => sum + amount, 0n)

/** The approvals for it that come earlier: in its own request, and of those, in its own transaction. */
type Earlier = { asked: readonly Approval[]; atomic: readonly Approval[] }

async function isPrepaid(deps: PairingDeps, place: Place, pull: Pull, { asked, atomic }: Earlier) {
  const standing = await standingFor(deps, place, pull)
  // Nothing else is sure to end what was approved before. An earlier transaction can be outbid,
  // and a token can accept a permit and do nothing, as WETH does.
  const isReplaced = atomic.some(sets) || (pull.through === 'permit2' && pull.permit !== undefined)
  const isLoose = (each: LivePermission) => !isCharged(each) && !(isReplaced && isInForce(each))
  if (!asked.every(chargeOf) || standing.some(isLoose)) return false

  const charged = amountOf(asked) + heldBy(standing)
  if (charged < pull.amount || charged < (pull.permit ?? 0n)) return false
  if (isReplaced) return true

  // The wallet may not know of every approval, as after a restore.
  const reach = await deps.chainAt(place).allowance?.(pull)
  if (reach === undefined) return false
  const coming = amountOf(asked.filter(sets))
  const accountsFor = (all: LivePermission[]) => reach <= heldBy(all.filter(isInForce)) + coming
  if (accountsFor(standing)) return true
  await deps.tracker.catchUpAt(place)
  return accountsFor(await standingFor(deps, place, pull))
}

/** The steps of one request, with each deposit and swap marked as prepaid or not, as of now. */
export async function withPrepaid<Step extends { intent: Intent }>(
  deps: PairingDeps,
  place: Place,
  steps: Step[],
): Promise<Step[]> {
  const effects = steps.flatMap(({ intent }) => intent.effects)
  const paired = new Map<Effect, Effect>()
  for (const [index, effect] of effects.entries()) {
    const pull = pullOf(effect)
    if (!pull || !('prepaid' in effect)) continue
    const before = effects[index - 1]
    if (isApprovalFor(pull, before) && before.amount === pull.amount && chargeOf(before))
      paired.set(before, { ...before, serves: effect.kind })
    const asked = effects.slice(0, index).filter((each) => isApprovalFor(pull, each))
    const own = steps.find(({ intent }) => intent.effects.includes(effect))
    const atomic = asked.filter((each) => own?.intent.effects.includes(each))
    const prepaid = await isPrepaid(deps, place, pull, { asked, atomic })
    paired.set(effect, { ...effect, prepaid })
  }
  if (paired.size === 0) return steps
  return steps.map((step) => ({
    ...step,
    intent: {
      ...step.intent,
      effects: step.intent.effects.map((each) => paired.get(each) ?? each),
    },
  }))
}

/**
 * A permit takes no nonce, so it can be mined ahead of calls that wait. If it is not charged, those
 * that are prepaid could then draw more than was.
 */
export async function assertFreesNoPrepaid(deps: PairingDeps, order: Order): Promise<void> {
  if (order.feePayer) return
  const loose = order.steps
    .flatMap(({ intent }) => intent.effects)
    .filter((effect) => effect.kind === 'allowance' && !chargeOf(effect))
  if (loose.length === 0) return
  function mayDraw(effect: Effect): boolean {
    const pull = 'prepaid' in effect && effect.prepaid && pullOf(effect)
    return !!pull && loose.some((permit) => isApprovalFor(pull, permit))
  }
  if (await isAnyWaiting(deps, order.signer, ({ intent }) => intent.effects.some(mayDraw)))
    throw new WalletError(
      'POLICY_DENIED',
      'A waiting swap or deposit could draw on this permit, and no budget would count it. Approve it once that is mined or cancelled.',
    )
}
