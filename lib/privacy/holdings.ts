import type { Asset } from '@/lib/asset/asset'
import type { Chain } from '@/lib/chains/chain'
import type { ChainId } from '@/lib/chains/network'
import type { Place } from '@/lib/keys/pocket'
import type { Pockets } from './pockets'

const READS_AT_ONCE = 8

/** Each place's balance, in order. */
export async function readBalances(
  chainAt: (place: Place) => Chain,
  places: readonly Place[],
  asset: Asset,
): Promise<bigint[]> {
  const balances: bigint[] = []
  for (let from = 0; from < places.length; from += READS_AT_ONCE) {
    const reads = places.slice(from, from + READS_AT_ONCE).map((at) => chainAt(at).balance(asset))
    balances.push(...(await Promise.all(reads)))
  }
  return balances
}

/** What an account and its pockets hold together. One balance that cannot be read fails it. */
export function createHoldings(pockets: Pockets, chainAt: (place: Place) => Chain) {
  return async function holdings(accountId: string, chainId: ChainId, asset: Asset) {
    const places = [{ accountId, chainId }, ...(await pockets.watched(accountId, chainId))]
    const balances = await readBalances(chainAt, places, asset)
    return balances.reduce((total, balance) => total + balance, 0n)
  }
}
