import { sameAddress } from '@/lib/asset/address'
import { WalletError } from '@/lib/errors/wallet-error'
import { OWNER } from '@/lib/identity/agent'
import type { Effect } from '@/lib/intent/effect'
import { wholeIntent } from '@/lib/review/review'
import type { Order, Parts } from './order'

/** What the owner agreed to, in a plan, for one request that then needs no review of its own. */
export type Mandate = {
  maxFee: bigint
  /** Coin that the owner's account may give an agent for its fees. */
  gas?: { agentId: string; amount: bigint } | undefined
}

/**
 * Judges the decoded order, not what its maker meant: under a mandate, permissions can only end
 * and funds can only come home.
 */
export function assertWithin({ accounts }: Parts, order: Order, { maxFee, gas }: Mandate): void {
  const isAccount = (id: string, address: string) => sameAddress(accounts.get(id).address, address)

  function isCovered(effect: Effect): boolean {
    if (effect.kind === 'revoke' || effect.kind === 'any-chain') return true
    if (effect.kind !== 'transfer') return false
    if (isAccount(OWNER, effect.to) || isAccount(order.accountId, effect.to)) return true
    const isGas = gas !== undefined && order.accountId === OWNER && !effect.asset.contract
    return isGas && isAccount(gas.agentId, effect.to) && effect.amount <= gas.amount
  }

  const { effects, fee } = wholeIntent(order.steps)
  if (!effects.every(isCovered))
    throw new WalletError('REVIEW_CHANGED', 'This would do more than the plan showed.')
  if (fee && fee.amount > maxFee)
    throw new WalletError('REVIEW_CHANGED', 'The network fee has risen above what the plan showed.')
}
