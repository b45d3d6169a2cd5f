/** When the owner's account may pay an agent's network fee, and what it may sign for that. */
import { sameAddress } from '@/lib/base/asset/address'
import { toUnits } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { max } from '@/lib/base/asset/bounds'
import { WalletError } from '@/lib/base/errors/wallet-error'
import type { Effect } from '@/lib/chains/effects/effect'
import type { FeeHelp } from '@/lib/chains/fee-help'
import { coinOf } from '@/lib/chains/network'
import type { Place } from '@/lib/chains/place'
import { type Agent, OWNER } from '../agents/agent'
import { isPrivate } from '../agents/privacy'
import { outflowPool } from '../ledger/shares'
import { defaultGuards, feeCapFor, sponsorCapFor } from '../policy/guards'
import type { Step } from '../review/review'
import type { GateDeps } from './deps'
import { type AuthorityOf, feeOf, type Order, type Sender, siteOf } from './request'
import type { Rules } from './rules'

/** Whether the owner's account pays unasked for the first of `lineage`. That would unmask a private one. */
export function isSponsored(lineage: readonly Agent[], coin: string): boolean {
  const isAgreed = lineage.every(({ guards }) => sponsorCapFor(guards, coin) !== undefined)
  return lineage.length > 0 && isAgreed && !isPrivate(lineage[0])
}

function promisedAt({ ledger, registry }: GateDeps, { accountId, chainId }: Place): bigint {
  return ledger.totals.pool(accountId, outflowPool(coinOf(registry.network(chainId)).id)).held
}

/** The owner's own requests are reviewed, so there the owner is asked. A plan brings its own gas. */
export function helpFor(deps: GateDeps, sender: Sender): FeeHelp {
  const { authority, signer, purpose } = sender
  const { accountId, chainId, pocket } = signer
  const isAllowed = siteOf(sender)
    ? isSponsored(deps.accounts.lineage(accountId), deps.registry.network(chainId).coin)
    : ['owner', 'approval', 'upgrade'].includes(authority.kind)
  if (pocket || purpose) return { promised: 0n }
  const owner = isAllowed && accountId !== OWNER && deps.addressAt({ accountId: OWNER, chainId })
  const outflowOf = ({ id }: Asset) => deps.ledger.totals.pool(accountId, outflowPool(id))
  return {
    promised: promisedAt(deps, signer),
    ...(owner && { owner }),
    ...(authority.kind === 'policy' && { outflowOf }),
  }
}

/** Whether requests that were read beside this one have taken the coin that it counted on. */
export const isOverdrawn = (deps: GateDeps, { spare, signer }: Order) =>
  spare !== undefined && spare < promisedAt(deps, signer)

/**
 * Marks a step of the owner's account as serving an agent's payment. It goes by the decoded effect,
 * and throws unless that relays this very payment or brings its address the agreed gas.
 */
export function asSponsoring(
  { addressAt }: Pick<GateDeps, 'addressAt'>,
  { payment, gas }: AuthorityOf<'sponsor'>,
  { payload, intent }: Step,
): Step {
  const [paid] = payment.intent.effects
  const serves = (effect: Effect) =>
    effect.kind === 'relay'
      ? paid?.kind === 'transfer' &&
        sameAddress(effect.from, addressAt(payment)) &&
        sameAddress(effect.to, paid.to) &&
        effect.asset.id === paid.asset.id &&
        effect.amount === paid.amount
      : effect.kind === 'transfer' &&
        sameAddress(effect.to, addressAt(payment)) &&
        !effect.asset.contract &&
        effect.amount === gas
  if (intent.effects.length !== 1 || !intent.effects.every(serves))
    throw new WalletError('POLICY_DENIED', 'The owner’s account pays only this payment’s fee.')
  return { payload, intent: { ...intent, sponsors: payment.accountId } }
}

/** The caps judge it, unless the owner has approved the payment along with its fee. */
export function sponsorRules(
  { payment }: AuthorityOf<'sponsor'>,
  decline: Rules['decline'],
): Rules {
  function isApproved(order: Order): boolean {
    const { fee } = payment.intent
    if (payment.approvedBy !== 'owner' || !fee) return false
    const { perTransaction } = feeCapFor(defaultGuards, fee.asset.symbol)
    return feeOf(order) <= max(fee.amount, toUnits(String(perTransaction), fee.asset.decimals ?? 0))
  }
  return {
    approve(order, { verdict }) {
      if (isApproved(order)) return { approvedBy: 'owner' }
      return verdict === 'allow' && order.account ? { approvedBy: 'policy' } : undefined
    },
    decline,
  }
}
