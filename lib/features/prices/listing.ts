/** Reads a feed that the owner proposes, and refuses what could not price the asset. */
import type { Address } from 'viem'
import type { Price } from '@/lib/base/asset/dollars'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import { SECOND } from '@/lib/base/time/duration'
import { view } from '@/lib/chains/evm/contract'
import type { Core } from '@/lib/core/core'
import { baseOf, type OwnFeed } from '@/lib/core/prices/feed'
import { createReader } from '@/lib/core/prices/reader'

type ListingDeps = Pick<Core, 'registry' | 'prices' | 'clock'>
type Proposal = { assetId: string; chainId: number; address: Address; heartbeatSeconds: number }

const MAX_DESCRIPTION = 40

/** The asset that a feed may be set for, on the network with `chainId`. */
export function assertMayPrice(
  { registry, prices: { feeds } }: ListingDeps,
  { assetId, chainId }: Pick<Proposal, 'assetId' | 'chainId'>,
) {
  const network = feeds.networkOf({ id: assetId })
  const asset = network && registry.assets(network).find(({ id }) => id === assetId)
  if (!asset) throw invalidParams('assetId', 'is not a coin or a token that you added.')
  const coin = feeds.pricedAs(asset, network)
  if (coin !== asset)
    throw invalidParams('assetId', `is priced as ${coin.symbol}. Set the feed of that instead.`)
  const { money, name } = registry.network(chainId)
  if (money !== asset.money)
    throw invalidParams(
      'chainId',
      `is ${name}, which has ${money} money, and cannot price ${asset.money} money.`,
    )
  return asset
}

export async function readFeed(
  deps: ListingDeps,
  proposal: Proposal,
): Promise<{ feed: OwnFeed; price: Price }> {
  const { assetId, chainId, address, heartbeatSeconds } = proposal
  const { symbol } = assertMayPrice(deps, proposal)
  const registry = deps.registry.on({ priority: 'background' })
  const said = await view(registry.node(chainId), address, 'description', [])
  if (said === undefined)
    throw invalidParams('address', `is not a price feed on ${registry.network(chainId).name}.`)
  const description = said.replace(/[^ -~]/g, '?').slice(0, MAX_DESCRIPTION)
  if (!baseOf(said) || description !== said)
    throw invalidParams('address', `is the feed “${description}”, which is not a price in USD.`)
  const feed = { chainId, address, description, heartbeat: heartbeatSeconds * SECOND }
  const quote = await createReader(registry, deps.clock).latest(feed, chainId)
  if ('problem' in quote) throw invalidParams('address', `cannot price ${symbol}. ${quote.problem}`)
  return { feed: { ...feed, assetId, symbol }, price: quote }
}
