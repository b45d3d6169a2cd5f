import { builtInAssets, type Money } from '@/lib/base/asset/asset'
import { shortAddress } from '@/lib/base/text/visible'
import { assetsOn, type Catalog } from '@/lib/core/policy/describe'

export const assetNames = Object.keys(builtInAssets)

/** The listed assets that have no built-in name, which a policy gives by their id. */
export function otherAssets(catalog: Catalog, money?: Money): { id: string; label: string }[] {
  return catalog.networks
    .filter((network) => network.money === (money ?? network.money))
    .flatMap((network) =>
      assetsOn(network, catalog)
        .filter(({ name, wraps }) => !name && !wraps?.name)
        .map(({ id, symbol, contract }) => ({
          id,
          label: `${symbol}${contract ? ` (${shortAddress(contract)})` : ''} on ${network.name}`,
        })),
    )
}
