/** What a request puts at stake, which is more than its charge where an earlier approval has paid. */
import { min } from '@/lib/base/asset/bounds'
import { chargeOf, type Effect } from './effect'
import type { Sum } from './row'

/**
 * Its charges, and what its prepaid swaps sell beyond the approvals in the request itself. Limits
 * on one request go by this, so that sending the approval ahead gains nothing.
 */
export function stakesOf(effects: readonly Effect[]): Sum[] {
  const approved = new Map<string, bigint>()
  return effects.flatMap((effect): Sum | Sum[] => {
    const charge = chargeOf(effect)
    if (effect.kind === 'allowance' && charge) {
      const key = `${effect.asset.id} ${effect.to}`
      approved.set(key, (approved.get(key) ?? 0n) + charge.amount)
    }
    if (effect.kind !== 'swap' || charge) return charge ?? []
    const { asset, amount, router } = effect
    const key = `${asset.id} ${router}`
    const counted = min(approved.get(key) ?? 0n, amount)
    approved.set(key, (approved.get(key) ?? 0n) - counted)
    return counted < amount ? { asset, amount: amount - counted } : []
  })
}
