/** Which feed prices which asset. Only the owner's commands add to them. */
import type { Asset } from '@/lib/base/asset/asset'
import type { Table } from '@/lib/base/storage/table'
import { builtInNetwork, networkOfChain } from '@/lib/chains/built-in'
import { type ChainId, chainName, coinOf, type Network } from '@/lib/chains/network'
import { usesBuiltInNodes } from '@/lib/chains/node-list'
import type { Registry } from '@/lib/chains/registry'
import { builtInFeeds } from './built-in'
import type { Feed, OwnFeed } from './feed'

export type Feeds = ReturnType<typeof createFeeds>

const liesOn = ({ assetId }: OwnFeed, chainId: ChainId) =>
  assetId.startsWith(`${chainName(chainId)}/`)

export function createFeeds(table: Table<OwnFeed>, registry: Registry) {
  const networkOf = ({ id }: Pick<Asset, 'id'>) =>
    networkOfChain(id.slice(0, id.indexOf('/')), registry.all())

  /** A wrapped coin is worth its coin, and has no feed of its own. */
  const pricedAs = (asset: Asset, network: Network) => (asset.wraps ? coinOf(network) : asset)

  function builtInFor(asset: Asset, network: Network): Feed | undefined {
    const isShipped = builtInNetwork(network.chainId) !== undefined
    // A local chain must work offline, so it never leans on a public test network.
    if (!isShipped && network.money === 'play') return undefined
    // What a token or an added network calls itself proves nothing.
    const name = asset.name ?? (isShipped && !asset.contract ? asset.symbol : '')
    const feeds = (builtInFeeds.get(name) ?? []).filter(
      ({ chainId }) => registry.network(chainId).money === network.money,
    )
    const local = feeds.find(({ chainId }) => chainId === network.chainId)
    // Another network's USDC can be another token, such as a bridged one.
    if (local || name === 'USDC') return local
    return feeds.find(({ chainId }) => !usesBuiltInNodes(registry.network(chainId))) ?? feeds[0]
  }

  function feedOn(held: Asset, network: Network): Feed | undefined {
    const asset = pricedAs(held, network)
    const own = table.get(asset.id)
    if (!own) return builtInFor(asset, network)
    // A restore can bring a feed whose network is gone, or is now of the other kind of money.
    return registry.find(own.chainId)?.money === network.money ? own : undefined
  }

  function feedOf(asset: Asset): Feed | undefined {
    const network = networkOf(asset)
    return network && asset.listed ? feedOn(asset, network) : undefined
  }

  return {
    networkOf,
    pricedAs,
    feedOf,
    own: table.all,
    list: () =>
      registry.all().flatMap((network) =>
        registry.assets(network).map((asset) => ({
          asset,
          chainId: network.chainId,
          feed: feedOn(asset, network),
          isOwn: table.get(asset.id) !== undefined,
        })),
      ),
    /** Whether one of the owner's feeds is on this network, and its asset on another. */
    pricesOthers: (chainId: ChainId) =>
      table.all().some((feed) => feed.chainId === chainId && !liesOn(feed, chainId)),
    /** These three are for use inside `journal.commit`. */
    save: (feed: OwnFeed) => table.set(feed.assetId, feed),
    remove: table.delete,
    removeOn(chainId: ChainId) {
      for (const feed of table.all())
        if (feed.chainId === chainId || liesOn(feed, chainId)) table.delete(feed.assetId)
    },
  }
}
