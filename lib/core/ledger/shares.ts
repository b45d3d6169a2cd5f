/** What an entry adds to each total. A total is nothing but the sum of these over all entries. */

import type { Asset } from '@/lib/base/asset/asset'
import { chargeOf, returnOf, rowOf } from '@/lib/chains/effects/effect'
import { OWNER } from '@/lib/core/agents/agent'
import { feePoolOf, poolOf, sponsorPoolOf } from '@/lib/core/policy/budget'
import { dollarShares, lotShares } from './dollar-pools'
import { type Entry, effectOf } from './entry'
import { outsidePool, policyPool } from './parts'
import { renewalPool } from './recurring'
import { reservePool, stillToTake } from './reservations'
import { cameToNothing } from './status'
import type { Share } from './tally'

/** Everything that leaves the account in one asset, whoever sends it and fees included. */
export const outflowPool = (assetId: string) => `outflow:${assetId}`
/** A count of the account's live unlimited approvals on one chain. */
export const uncappedPool = (chain: string) => `uncapped:${chain}`
/** A count of the payments under one policy that have not failed. */
export const paymentsPool = (policyId: string) => `payments:${policyId}`

/** A count of the account's deposits in one vault, by which a recall finds its shares. */
export const vaultPool = (chain: string, vault = '') => `vault ${chain} ${vault}`

/** Likewise of its swaps for one token that was not listed, which nothing else would look for. */
export const boughtPool = (chain: string, token = '') => `bought ${chain} ${token}`

/** Where the payer at `height` keeps what the effect at `index` takes from `pool`. */
function partOf(entry: Entry, pool: string, height: number, index: number): string {
  if (entry.isOutsideBudget) return outsidePool(pool)
  const policyId = entry.chargedTo?.[height]?.[index] ?? null
  return policyId === null ? pool : policyPool(pool, policyId)
}

export function sharesOf(entry: Entry): Share[] {
  const { accountId, payers, intent } = entry
  const shares: Share[] = []
  const count = (owner: string, pool: string) =>
    shares.push({ accountId: owner, pool, held: 1n, spent: 0n })

  for (const hold of entry.holds) {
    const { of, held, spent } = hold
    const isCosigned = of === 'fee' && intent.fee?.sponsor === 'cosigns'
    function poolFor(asset: Asset, height: number): string {
      if (intent.sponsors || isCosigned) return sponsorPoolOf(asset)
      return of === 'fee' ? feePoolOf(asset) : partOf(entry, poolOf(asset), height, of)
    }
    const effect = effectOf(entry, hold)
    const live = hold.open ? effect : undefined
    if (live && rowOf(live).isUncapped?.(live)) count(accountId, uncappedPool(intent.chain))
    const renewal = live && rowOf(live).renewal?.(live)
    if (renewal)
      for (const [height, payer] of payers.entries()) {
        const part = poolFor(renewal.asset, height)
        const pool = renewalPool(part, renewal.period, hold.periodStart ?? entry.at)
        const renewing = { accountId: payer, pool, held: renewal.amount, spent: 0n }
        shares.push(renewing, ...lotShares(entry, hold, renewing))
      }
    const asset = effect ? chargeOf(effect)?.asset : intent.fee?.asset
    if (!asset) continue
    const schedule = effect && rowOf(effect).schedule?.(effect)
    // A move costs only its fee. It is still an outflow, or a balance read meanwhile
    // could count it twice.
    if (!(effect && intent.move))
      for (const [height, payer] of payers.entries()) {
        const part = poolFor(asset, height)
        const charged = { accountId: payer, pool: part, held: schedule ? 0n : held, spent }
        shares.push(charged, ...dollarShares(entry, hold, charged))
        if (!schedule) continue
        const pool = reservePool(`${entry.at}-${entry.bornAs ?? entry.id}`, schedule, part)
        const reserved = { accountId: payer, pool, held: stillToTake(schedule, hold), spent }
        shares.push(reserved, ...lotShares(entry, hold, reserved))
      }
    const from = isCosigned ? OWNER : accountId
    shares.push({ accountId: from, pool: outflowPool(asset.id), held, spent })
  }

  for (const effect of intent.effects) {
    const vault = rowOf(effect).sharesIn?.(effect)
    if (vault && !cameToNothing(entry.status)) count(accountId, vaultPool(intent.chain, vault))
    const bought = returnOf(effect)?.asset
    if (
      bought?.contract &&
      !bought.listed &&
      (entry.mined?.swapped || !cameToNothing(entry.status))
    )
      count(accountId, boughtPool(intent.chain, bought.contract))
  }

  if (intent.move || intent.sponsors) return shares
  const drewSomething = entry.holds.some(({ of, spent }) => of !== 'fee' && spent > 0n)
  if (intent.effects.some(chargeOf) && (drewSomething || !cameToNothing(entry.status)))
    for (const payer of payers) for (const id of entry.policyIds) count(payer, paymentsPool(id))
  return shares
}

/** The change in each total when `before` becomes `after`. */
export function sharesBetween(before: Entry | undefined, after: Entry): Share[] {
  const taken = (before ? sharesOf(before) : []).map((share) => ({
    ...share,
    held: -share.held,
    spent: -share.spent,
  }))
  const net = new Map<string, Share>()
  for (const share of [...taken, ...sharesOf(after)]) {
    const key = `${share.accountId} ${share.pool}`
    const { held = 0n, spent = 0n } = net.get(key) ?? {}
    net.set(key, { ...share, held: held + share.held, spent: spent + share.spent })
  }
  return [...net.values()].filter(({ held, spent }) => held !== 0n || spent !== 0n)
}
