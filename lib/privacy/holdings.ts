import type { Asset } from '@/lib/asset/asset'
import type { Chain } from '@/lib/chains/chain'
import type { ChainId } from '@/lib/chains/network'
import type { Place } from '@/lib/keys/pocket'
import type { Pockets } from './pockets'

const READS_AT_ONCE = 8

/** What an account and its pockets hold together. One balance that cannot be read fails it. */
export function createHoldings(pockets: Pockets, chainAt: (place: Place) => Chain) {
  return async function holdings(accountId: string, chainId: ChainId, asset: Asset) {
    const places = [{ accountId, chainId }, ...(await pockets.watched(accountId, chainId))]
    let total = 0n
    for (let from = 0; from < places.length; from += READS_AT_ONCE) {
      const reads = places.slice(from, from + READS_AT_ONCE).map((at) => chainAt(at).balance(asset))
      for (const balance of await Promise.all(reads)) total += balance
    }
    return total
  }
}
