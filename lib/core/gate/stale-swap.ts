/** A swap keeps its minimum while it waits to be mined, and prices do not keep still. */
import { WalletError } from '@/lib/base/errors/wallet-error'
import { DEFAULT_SLIPPAGE, describeLoss, swapValue } from '@/lib/chains/effects/swap-value'
import type { Entry } from '../ledger/entry'
import { slippageOf } from '../policy/slippage'
import type { GateDeps } from './deps'
import { isTrade } from './held-back'

/** The strictest policy that allowed it, or else the loss that whoever approved it was shown. */
function lossAllowed({ accounts }: Pick<GateDeps, 'accounts'>, entry: Entry, shown = 0): number {
  const policies = entry.payers
    .flatMap((id) => accounts.agent(id).policies)
    .filter(({ id }) => entry.approvedBy === 'policy' && entry.policyIds.includes(id))
  return policies.length > 0
    ? Math.min(...policies.map(slippageOf))
    : Math.max(Math.ceil(shown), DEFAULT_SLIPPAGE)
}

/** Throws if a higher fee would hasten a swap that has come to lose more than was allowed. */
export async function assertStillFair(
  deps: Pick<GateDeps, 'accounts' | 'ledger' | 'prices'>,
  entry: Entry,
): Promise<void> {
  const { effects, money, prices } = entry.intent
  for (const swap of effects.filter(isTrade)) {
    // Past its deadline it can only fail, which frees its nonce.
    if ((swap.validUntil ?? Infinity) < deps.ledger.time.estimate(money)) continue
    const shown = swapValue(swap, prices)
    // The owner approved it with no price to go by.
    if (!shown) continue
    const value = swapValue(swap, await deps.prices.read([swap.asset, swap.returns.asset]))
    if (value && value.percent <= lossAllowed(deps, entry, shown.percent)) continue
    const why = value ? `Prices have moved. ${describeLoss(swap, value)}` : 'It has no price now.'
    throw new WalletError('POLICY_DENIED', `Reins will not raise the fee of this swap. ${why}`)
  }
}
