/** A node tries a transfer without the address's unmined ones, so only the ledger sees them add up. */
import { isCoin } from '@/lib/base/asset/asset'
import { WalletError } from '@/lib/base/errors/wallet-error'
import { type Outlay, outlayOf } from '@/lib/chains/effects/outlay'
import { leftOf } from '@/lib/chains/fee-help'
import { relayerOf } from '@/lib/chains/request'
import { outflowPool } from '../ledger/shares'
import type { Step } from '../review/review'
import type { GateDeps } from './deps'
import { assertMaySign } from './identify'
import { nonceHolderOf } from './nonces'
import { availableOf, fundsAt, isSent, shortfall } from './outlook'
import type { Order } from './request'
import { chainFor } from './roles'

/** Other calls may bring in what they spend, and a replacement is paid from what it displaces. */
const isNewTransfer = ({ payload, intent }: Step) =>
  intent.effects.every(({ kind }) => kind === 'transfer') &&
  (payload.kind === 'evm-transaction'
    ? payload.transaction.nonce === undefined
    : relayerOf(payload) === 'owner')

/** The tokens that may not last. It errs on that side: the ledger also holds what is mined already. */
function inDoubt({ ledger }: GateDeps, { signer, steps, cover }: Order): Outlay[] {
  return outlayOf(steps.map(({ intent }) => intent)).filter(({ asset, amount }) => {
    if (isCoin(asset)) return false
    const outflow = ledger.totals.pool(signer.accountId, outflowPool(asset.id))
    if (cover?.asset.id !== asset.id) return outflow.held > 0n
    // One that lacked the funds by itself has met its trial, or came with a gas limit that waives it.
    return leftOf(cover, outflow) < amount && (outflow.held > 0n || cover.balance >= amount)
  })
}

async function shortAmong(deps: GateDeps, order: Order, needs: readonly Outlay[]) {
  const fundsOf = await fundsAt(deps, order.signer, chainFor(deps, order))
  const sums = await Promise.all(
    needs.map(async (need) => ({ ...need, ...(await fundsOf(need.asset)) })),
  )
  return sums.find((sum) => availableOf(sum) < sum.amount)
}

/** Refuses an agent's transfer of tokens that earlier ones will have taken. Run it under the nonce lock. */
export async function assertNoOverdraft(deps: GateDeps, order: Order): Promise<void> {
  const isChecked = order.authority.kind === 'policy' && nonceHolderOf(order) && isSent(order)
  const needs = isChecked && order.steps.every(isNewTransfer) ? inDoubt(deps, order) : []
  if (needs.length === 0) return
  assertMaySign(deps, order)
  // A transfer that is mined between two of the reads counts twice, so a shortfall is read again.
  const short = (await shortAmong(deps, order, needs)) && (await shortAmong(deps, order, needs))
  if (!short) return
  const { reason, message } = shortfall(short)
  throw new WalletError(reason, `${message} Nothing was signed.`)
}
