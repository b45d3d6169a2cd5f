import { sameAddress } from '@/lib/asset/address'
import type { Ask } from '@/lib/chains/request'
import { WalletError } from '@/lib/errors/wallet-error'
import { OWNER } from '@/lib/identity/agent'
import type { Effect } from '@/lib/intent/effect'
import type { Results } from '@/lib/review/queue'
import { wholeIntent } from '@/lib/review/review'
import { assertMaySign, type Order, type Parts, type Sender } from './order'
import { readOrder } from './read'
import type { Reserver } from './reserve'
import type { Signer } from './sign'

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
function assertWithin({ accounts }: Parts, order: Order, { maxFee, gas }: Mandate): void {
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

/** One step of a plan that the owner confirmed. No budget counts it, and no freeze stops it. */
export function createMandated(parts: Parts, { inTurn, reserve }: Reserver, { finish }: Signer) {
  return async function perform(
    from: Pick<Sender, 'key' | 'accountId' | 'purpose'>,
    ask: Ask,
    mandate: Mandate,
  ): Promise<Results> {
    const sender = { ...from, site: undefined, chainId: ask.chainId, charged: false }
    assertMaySign(parts, sender)
    return inTurn(sender, ask.kind === 'evm-calls', async () => {
      const order = await readOrder(parts, sender, ask, async () => {})
      assertWithin(parts, order, mandate)
      const { entries = [] } = await reserve(order, () => ({ approvedBy: 'owner' }))
      return finish(order.key, entries)
    })
  }
}
