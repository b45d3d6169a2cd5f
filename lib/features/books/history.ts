/** A period's movements, a page at a time, oldest first. */
import type { Asset } from '@/lib/base/asset/asset'
import { atPar } from '@/lib/base/asset/worth'
import type { ChainId } from '@/lib/chains/network'
import { type Holder, type Posting, type Valued, valuedIn } from './posting'
import type { Scope } from './statement'
import type { Position, Store } from './store'

export type DatedMovement = Valued & {
  at: number
  holder: Holder
  hash: string | undefined
  network: { chainId: ChainId; name: string }
  asset: Asset
}

/** `next` is absent after the last page. A page may be empty and still have one. */
export type HistoryPage = { movements: DatedMovement[]; next: Position | undefined }

const inOrder = (a: Posting, b: Posting) => a.at - b.at || (a.id < b.id ? -1 : 1)

/** `limit` counts transactions, each of which may have several movements. */
export async function historyOf(
  store: Store,
  { accountIds, from, until, chainId }: Scope,
  after: Position | undefined,
  limit: number,
): Promise<HistoryPage> {
  const start: Position = after && after[0] >= from ? after : [from, '']
  const pages = await Promise.all(accountIds.map((id) => store.page(id, start, until, limit)))
  const postings = pages.flat().sort(inOrder).slice(0, limit)
  const end = postings[limit - 1]
  const chains = new Map((await store.chains()).map((chain) => [chain.chainId, chain]))

  const movements = postings.flatMap((posting) => {
    const { at, holder, hash } = posting
    const chain = chains.get(holder.chainId)
    if (!chain || (chainId ?? chain.chainId) !== chain.chainId) return []
    const network = { chainId: chain.chainId, name: chain.name }
    return valuedIn(posting).flatMap((movement) => {
      const asset = chain.assets[movement.assetId]
      if (!asset) return []
      const dollars = movement.dollars ?? atPar({ amount: movement.amount, asset })
      return { ...movement, dollars, at, holder, hash, network, asset }
    })
  })
  return { movements, next: end && [end.at, end.id] }
}
