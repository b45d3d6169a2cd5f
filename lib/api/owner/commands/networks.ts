import { z } from 'zod'
import { typedAddressSchema } from '@/lib/base/asset/address'
import { anyAddressSchema } from '@/lib/base/asset/any-address'
import type { Price } from '@/lib/base/asset/dollars'
import { type ChainId, webAddressSchema } from '@/lib/chains/network'
import { MAX_FALLBACKS } from '@/lib/chains/node-list'
import { privateHostsSchema } from '@/lib/core/sites/private-hosts'
import { address, chainId, evmChainId, id, label } from './fields'

const endpoint = { name: label, rpcUrl: webAddressSchema, explorerUrl: webAddressSchema.optional() }

const assetId = z.string().max(200)
const MAX_HEARTBEAT = 2 * 86_400
const heartbeatRange = `must be a whole number of seconds from 1 to ${MAX_HEARTBEAT}`

/** `chainId` is the feed's network, which need not be the asset's. */
const feed = z.strictObject({
  assetId,
  chainId: evmChainId,
  address: typedAddressSchema,
  heartbeatSeconds: z.int(heartbeatRange).min(1, heartbeatRange).max(MAX_HEARTBEAT, heartbeatRange),
})

export const networkCommands = {
  /** The node is asked for its chain id, and the USDC contract for its decimals. */
  'network.add': z.strictObject({
    chainId: evmChainId,
    ...endpoint,
    coin: z.string().trim().toUpperCase().min(1).max(11),
    money: z.enum(['real', 'play']),
    usdc: typedAddressSchema.optional(),
  }),
  /** A Solana or Bitcoin test network. Its endpoint is asked which one it serves. */
  'network.discover': z.discriminatedUnion('family', [
    z.strictObject({ family: z.literal('solana'), ...endpoint, usdc: address.optional() }),
    z.strictObject({ family: z.literal('bitcoin'), ...endpoint }),
  ]),
  /** Replaces the whole list, built-in fallbacks included. Each new node is asked what it serves. */
  'network.setNode': z.strictObject({
    chainId,
    rpcUrl: webAddressSchema,
    fallbackUrls: z
      .array(webAddressSchema, 'must be a list of web addresses')
      .max(MAX_FALLBACKS, `may have at most ${MAX_FALLBACKS} entries`)
      .default([]),
  }),
  /** Gives a built-in network its public nodes back. */
  'network.resetNodes': z.strictObject({ chainId }),
  /** Replaces both: one that is left out is unset. Each is checked against the chain. */
  'network.setContracts': z.strictObject({
    chainId: evmChainId,
    escrow: typedAddressSchema.optional(),
    allowances: typedAddressSchema.optional(),
  }),
  /** For a network that the owner added. Replaces them all: one that is left out is unset. */
  'network.setUniswap': z.strictObject({
    chainId: evmChainId,
    weth: typedAddressSchema.optional(),
    v2Router: typedAddressSchema.optional(),
    swapRouter: typedAddressSchema.optional(),
    quoter: typedAddressSchema.optional(),
    universalRouter: typedAddressSchema.optional(),
  }),
  /** Without a `url`, the network has none. */
  'network.setFacilitator': z.strictObject({
    chainId: evmChainId,
    url: webAddressSchema.optional(),
  }),
  /** Only one that the owner added, with nothing open on it. Its sites are disconnected. */
  'network.remove': z.strictObject({ chainId }),
  /** Symbol and decimals are read from the contract. */
  'token.add': z.strictObject({ chainId, address }),
  'token.remove': z.strictObject({ chainId, address: anyAddressSchema }),
  /** Reads a Chainlink feed as `feed.set` would, and saves nothing. */
  'feed.read': feed,
  /** Has it price a coin or a listed token, in place of any other feed. */
  'feed.set': feed,
  /** The asset goes back to its built-in feed, if it has one. */
  'feed.remove': z.strictObject({ assetId }),
  /** Cancels whatever the site has waiting for the owner. */
  'site.move': z.strictObject({ siteId: id, accountId: id }),
  /** The network that a paired program's requests are for, unless they name another. */
  'program.setNetwork': z.strictObject({ siteId: id, chainId: evmChainId }),
  /** Replaces the loopback or private origins that a paired program's fetches may reach. */
  'site.setPrivateHosts': z.strictObject({ siteId: id, privateHosts: privateHostsSchema }),
  'site.disconnect': z.strictObject({ siteId: id }),
}

export type NetworkOutputs = {
  'network.discover': { chainId: ChainId }
  'feed.read': { description: string; price: Price }
}
