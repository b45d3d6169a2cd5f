import type { Effect } from '@/lib/chains/effects/effect'
import { caution } from '@/lib/chains/effects/row'
import { isAt } from '../agents/accounts'
import { OWNER } from '../agents/agent'
import { isPrivate } from '../agents/privacy'
import { hashOf } from '../ledger/entry'
import { wholeIntent } from '../review/review'
import type { EarlierPayment } from '../review/terms'
import { warningsFor } from '../review/warnings'
import type { GateDeps } from './deps'
import { type Order, siteOf } from './request'

// It names no date, so that yet another such payment does not make it a new warning.
const repeat = caution('Possible duplicate. This payee was paid this very amount recently.')
const linking = caution('Your account pays the fee, which shows everyone that this agent is yours.')

async function earlierPayment(
  { ledger }: Pick<GateDeps, 'ledger'>,
  { key, purpose, steps }: Order,
): Promise<EarlierPayment | undefined> {
  const entry = purpose ? undefined : await ledger.lastLike(wholeIntent(steps))
  if (!entry || entry.key === key) return undefined
  const { at, accountId, status, memo } = entry
  return { at, accountId, status, reason: memo?.reason, hash: hashOf(entry) }
}

/** What the wallet's own records say against an order. It asks no node. */
export async function warningsOf(deps: Pick<GateDeps, 'accounts' | 'ledger'>, order: Order) {
  const knowledge = { named: deps.accounts.named(), resembling: deps.ledger.resembling }
  // A vault that the owner empties into their own account is no payee, and they are not someone else.
  const isTakenBack = (effect: Effect) =>
    effect.kind === 'redeem' &&
    !siteOf(order) &&
    isAt(deps.accounts.get(OWNER), effect.receiver ?? '')
  const effects = wholeIntent(order.steps).effects.filter((effect) => !isTakenBack(effect))
  const warnings = await warningsFor(effects, knowledge, wholeIntent(order.steps).prices)
  const [agent] = deps.accounts.lineage(order.signer.accountId)
  if (wholeIntent(order.steps).fee?.sponsor && isPrivate(agent)) warnings.push(linking)
  const earlier = await earlierPayment(deps, order)
  return { warnings: earlier ? [...warnings, repeat] : warnings, earlier }
}
