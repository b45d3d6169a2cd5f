/** What others can still take from each account, by the permissions that it has signed. */

import type { Asset } from '@/lib/base/asset/asset'
import { chargeOf, rowOf } from '@/lib/chains/effects/effect'
import type { ChainId } from '@/lib/chains/network'
import type { Core } from '@/lib/core/core'
import type { Entry } from '@/lib/core/ledger/entry'
import { mirrorOpen } from '@/lib/core/ledger/open-mirror'
import { type LivePermission, standingIn } from '@/lib/core/ledger/standing'

export type Exposure = {
  accountId: string
  chainId: ChainId
  asset: Asset
  /** What can be taken now, apart from any unlimited approval. */
  amount: bigint
  isUnlimited: boolean
  /** Whether a recurring allowance or a grant adds to it each period. */
  renews: boolean
}

/**
 * False for the wallet's own plumbing, with which nobody else can take anything: a signature that
 * moves funds between an agent's addresses, and the approval that its allowances share.
 */
export function isGivenToOthers({ entry, effect }: LivePermission): boolean {
  return !entry.intent.move && !(effect.kind === 'allowance' && effect.via === 'allowances')
}

function exposuresIn(entry: Entry): Exposure[] {
  const { accountId, chainId } = entry
  return standingIn(entry)
    .filter(isGivenToOthers)
    .flatMap(({ effect, hold }) => {
      const row = rowOf(effect)
      const isUnlimited = row.isUncapped?.(effect) === true
      const asset = isUnlimited && 'asset' in effect ? effect.asset : chargeOf(effect)?.asset
      const renews = (row.renewal?.(effect) ?? row.schedule?.(effect)) !== undefined
      return asset ? { accountId, chainId, asset, amount: hold.held, isUnlimited, renews } : []
    })
}

/** Returns a reader of the sums, one for each account and asset. */
export function watchExposures({ ledger }: Pick<Core, 'ledger'>): () => Promise<Exposure[]> {
  const live = mirrorOpen(ledger, ['allowance', 'authorization'], exposuresIn)
  return async () => {
    const sums = new Map<string, Exposure>()
    for (const each of (await live()).flat()) {
      const key = `${each.accountId} ${each.asset.id}`
      const before = sums.get(key)
      sums.set(key, {
        ...each,
        amount: (before?.amount ?? 0n) + each.amount,
        isUnlimited: before?.isUnlimited || each.isUnlimited,
        renews: before?.renews || each.renews,
      })
    }
    return [...sums.values()]
  }
}
