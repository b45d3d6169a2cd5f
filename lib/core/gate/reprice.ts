/**
 * Keeps a transaction's fee up with the market, as far as the fee caps go. Only the fee changes, or
 * for a sweep of the coin, what that fee leaves. Beyond the caps it is the owner's decision.
 */
import { formatAmount, toUnits } from '@/lib/base/asset/amount'
import { max, min } from '@/lib/base/asset/bounds'
import { report } from '@/lib/base/errors/report'
import { hasReason, WalletError } from '@/lib/base/errors/wallet-error'
import { DAY } from '@/lib/base/time/duration'
import type { Chain, Prepared } from '@/lib/chains/chain'
import type { Intent } from '@/lib/chains/effects/effect'
import type { Signable } from '@/lib/chains/signable'
import { type Entry, holdsFor } from '@/lib/core/ledger/entry'
import { repriced } from '@/lib/core/ledger/settle'
import { rollingStart } from '@/lib/core/policy/budget'
import { dailyFeesOf } from '@/lib/core/policy/fees'
import { defaultGuards, feeCapFor, type Guards } from '@/lib/core/policy/guards'
import { type Step, wholeIntent } from '@/lib/core/review/review'
import type { GateDeps } from './deps'
import { type NonceLock, openTransactions } from './nonces'
import type { Order } from './request'
import { chainFor, rolesOf } from './roles'
import type { Signer } from './sign'
import type { Sponsor } from './sponsor'
import { assertStillFair } from './stale-swap'

/**
 * Returns a synchronous reader of the highest fee that may take the place of `held`. The owner has
 * no caps of their own, so the default one per transaction stands in.
 */
async function prepareLimit(
  { accounts, ledger }: GateDeps,
  payers: readonly string[],
  intent: Intent,
  held: bigint,
) {
  const [daily] = dailyFeesOf(intent)
  const { fee } = intent
  if (!daily || !fee) return () => 0n
  const { asset } = fee
  const perTransaction = (guards: Guards) =>
    toUnits(String(feeCapFor(guards, asset.symbol).perTransaction), asset.decimals ?? 0)
  const { pool, capIn } = daily
  const start = rollingStart(DAY, ledger.time.proven(asset.money))
  const usage = await Promise.all(
    payers.map(async (id) => ({ id, used: await ledger.totals.usage(id, [{ pool, start }]) })),
  )
  return (): bigint => {
    const [first = perTransaction(defaultGuards), ...others] = usage.map(({ id, used }) => {
      const { guards } = accounts.agent(id)
      return min(perTransaction(guards), capIn(guards) - used(pool, start) + held)
    })
    return max(others.reduce(min, first), held)
  }
}

async function intentAfter(chain: Chain, intent: Intent, next: Prepared): Promise<Intent> {
  const { effects } = next.fee?.isDeducted ? await chain.decode(next, undefined) : intent
  return { ...intent, effects, ...(next.fee && { fee: next.fee }) }
}

/** The highest fee that an approval of the owner's own order covers: the one shown, or the cap. */
export async function feeLimitFor(deps: GateDeps, { steps }: Order): Promise<bigint> {
  const intent = wholeIntent(steps)
  return (await prepareLimit(deps, [], intent, intent.fee?.amount ?? 0n))()
}

/** An order that has waited, at today's fees, and whether those are still within the caps. */
export async function atTodaysFees(deps: GateDeps, order: Order) {
  const chain = chainFor(deps, order)
  const fees = order.steps.flatMap(({ intent }) => intent.fee ?? [])
  const [first] = fees
  // An order that awaits its funds has no coin yet to pay a higher fee from.
  const isOpen = !order.needsFunding && !fees.some(({ isFixed }) => isFixed)
  if (!chain.reprice || !first || !isOpen) return { order, isWithinCaps: true }
  const payers = deps.accounts.lineage(order.account).map(({ id }) => id)
  const limit = (await prepareLimit(deps, payers, wholeIntent(order.steps), 0n))()

  const open = await openTransactions(deps, order.signer)
  const steps: Step[] = []
  let rise = 0n
  for (const step of order.steps) {
    const { payload, intent } = step
    const share = limit / BigInt(fees.length)
    const isSupplied = intent.fee?.sponsor === 'supplies'
    const repricing = { limit: share, isSent: false, risenBy: rise, open, isSupplied }
    // A silent node leaves the fee as it was shown. It is raised later if it sticks.
    const next = await chain
      .reprice({ payload, fee: intent.fee }, repricing)
      .catch((error: unknown) => {
        if (!hasReason(error, 'NODE_UNAVAILABLE')) throw error
      })
    steps.push(
      next ? { payload: next.payload, intent: await intentAfter(chain, intent, next) } : step,
    )
    rise += (next?.fee?.amount ?? 0n) - (next ? (intent.fee?.amount ?? 0n) : 0n)
  }
  const total = fees.reduce((sum, { amount }) => sum + amount, rise)
  return { order: { ...order, steps }, isWithinCaps: rise === 0n || total <= limit }
}

function holdUpOf(error: unknown): string {
  if (hasReason(error, 'WALLET_LOCKED')) return 'The network fee has risen, and Reins is locked.'
  if (hasReason(error, 'POLICY_DENIED', 'INSUFFICIENT_FUNDS')) return error.message
  throw error
}

/** Replaces the transactions that the tracker finds stuck, each within its own entry. */
export function repriceWhenStuck(
  deps: GateDeps,
  withNonceLock: NonceLock,
  { replace }: Signer,
  { supply }: Sponsor,
): void {
  const { ledger, tracker } = deps
  const underway = new Set<number>()

  /** False if its price will do. */
  async function reprice(id: number): Promise<boolean> {
    const entry = await ledger.get(id)
    const fee = entry?.intent.fee
    if (entry?.status !== 'pending' || !entry.payload || !fee) return false
    const chain = chainFor(deps, rolesOf(entry))
    const held = entry.holds.find(({ of }) => of === 'fee')?.held ?? fee.amount
    const limit = await prepareLimit(deps, entry.payers, entry.intent, held)
    const stuck = { payload: entry.payload, fee }
    const repricing = { limit: limit(), isSent: true, open: await openTransactions(deps, entry) }
    const next = await chain.reprice?.(stuck, repricing).catch(async (error: unknown) => {
      if (fee.sponsor !== 'supplies' || !hasReason(error, 'INSUFFICIENT_FUNDS')) throw error
      // It was given its first fee and no more. Once the rest has come, a later pass reprices it.
      const wanted = (await chain.reprice?.(stuck, { ...repricing, isSupplied: true }))?.fee
      if (wanted && wanted.amount <= repricing.limit && !fee.isFixed)
        await supply(entry, wanted.amount - fee.amount)
      throw error
    })
    if (!next?.fee) return false
    // The owner's speed-ups and cancellations also name a price, but only to outbid another.
    if (fee.isFixed && !entry.purpose)
      throw new WalletError(
        'POLICY_DENIED',
        'The network fee has risen above the price that its sender set.',
      )
    await assertStillFair(deps, entry)
    const { amount, asset } = next.fee
    const intent = await intentAfter(chain, entry.intent, next)

    // Step 5 again: the higher fee is judged and charged in one step, before anything is signed.
    const charged = await ledger.update(id, (latest) => {
      if (latest.status !== 'pending' || latest.signed?.raw !== entry.signed?.raw) return undefined
      if (amount > limit())
        throw new WalletError(
          'POLICY_DENIED',
          `The network fee has risen to ${formatAmount(amount, asset)}, which is over the fee cap.`,
        )
      return { ...latest, holds: holdsFor(intent) }
    })
    if (charged?.status !== 'pending' || charged.signed?.raw !== entry.signed?.raw) return false
    const payload = next.payload as Signable
    await replace(charged, payload, (latest, signed) =>
      repriced(latest, { payload, intent, signed }, deps.clock()),
    )
    return true
  }

  /** False unless it was repriced. If it cannot be, the entry says why, for the owner and its caller. */
  async function attempt({ id }: Entry): Promise<boolean> {
    const outcome = await reprice(id).catch(holdUpOf)
    const holdUp = typeof outcome === 'string' ? outcome : undefined
    await ledger.update(id, (latest) =>
      latest.status === 'pending' && latest.holdUp !== holdUp ? { ...latest, holdUp } : undefined,
    )
    return outcome === true
  }

  tracker.onStuck(async (entries) => {
    const [first] = entries
    if (!first || underway.has(first.id)) return
    underway.add(first.id)
    try {
      // The lock is taken for each, so that a recall never waits behind a long queue.
      const isOrdered = deps.chainAt(first).nonceOf !== undefined
      for (const entry of entries)
        if (!(await withNonceLock(entry, () => attempt(entry))) && isOrdered) break
    } catch (error) {
      report(error)
    }
    underway.delete(first.id)
  })
}
