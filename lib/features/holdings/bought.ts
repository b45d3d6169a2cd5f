import type { Asset } from '@/lib/base/asset/asset'
import { chainName } from '@/lib/chains/network'
import type { Place } from '@/lib/chains/place'
import type { Core } from '@/lib/core/core'
import { boughtPool } from '@/lib/core/ledger/shares'

/** The tokens that an account has bought and the owner has not listed. It may hold none of them now. */
export async function unlistedBought(
  { ledger, registry }: Pick<Core, 'ledger' | 'registry'>,
  { accountId, chainId }: Place,
): Promise<Asset[]> {
  const contracts = ledger.totals.holding(accountId, boughtPool(chainName(chainId)))
  const tokens = contracts.map((each) => registry.token(registry.network(chainId), each))
  return (await Promise.all(tokens)).filter(({ listed }) => !listed)
}
