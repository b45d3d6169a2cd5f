import type { Asset, Money } from '@/lib/base/asset/asset'
import { createSignal, type Signal } from '@/lib/base/concurrency/signal'
import { WalletError } from '@/lib/base/errors/wallet-error'
import type { Table } from '@/lib/base/storage/table'
import { shortAddress } from '@/lib/base/text/visible'
import { builtInNetwork, builtInNetworks, networkOfChain } from './built-in'
import type { Contract } from './evm/decode/context'
import { connectNode, type Node } from './evm/node'
import {
  type ChainId,
  coinOf,
  type EvmNetwork,
  evmOnly,
  type Network,
  type Token,
  tokenId,
  usdcOf,
  wrappedCoinOf,
} from './network'
import { nodeListOf, toStored } from './node-list'
import { addressesOf, type Nodes } from './nodes/nodes'
import { createPool, type Demand, type NodePool } from './nodes/pool'

/** What a contract or mint says that it is. */
export type Claim =
  { standard: 'erc20' | 'spl'; symbol: string | undefined; decimals: number } | { standard: 'nft' }

const MAX_REMEMBERED_CLAIMS = 1000

export type AskToken = (nodes: Nodes<Network>, address: string) => Promise<Claim | undefined>

/** What is learned from nodes, and so is common to a registry's views. */
type Memory = {
  askToken: AskToken
  pools: Map<ChainId, { addresses: string; pool: NodePool }>
  claims: Map<string, Claim>
  healthChanged: Signal<void>
}

export type Registry = ReturnType<typeof viewOf> & {
  /** The same registry, whose requests to nodes carry `demand`. */
  on(demand: Demand): Registry
}

/** The networks and tokens that the wallet believes in. Only the owner's commands add to them. */
export function createRegistry(
  networks: Table<Network>,
  tokens: Table<Token>,
  askToken: AskToken,
): Registry {
  const memory: Memory = {
    askToken,
    pools: new Map(),
    claims: new Map(),
    healthChanged: createSignal(),
  }
  const on = (demand: Demand): Registry => ({ ...viewOf(networks, tokens, memory, demand), on })
  return on({ priority: 'payment' })
}

function viewOf(networks: Table<Network>, tokens: Table<Token>, memory: Memory, demand: Demand) {
  const { pools, claims, healthChanged, askToken } = memory

  // Of a built-in network only the nodes, contracts and facilitator are the owner's, so a release
  // can correct the rest.
  function find(chainId: ChainId): Network | undefined {
    const saved = networks.get(String(chainId))
    const builtIn = builtInNetwork(chainId)
    if (!builtIn || !saved) return builtIn ?? saved
    const facilitator = saved.family === 'evm' && { facilitatorUrl: saved.facilitatorUrl }
    return { ...builtIn, ...nodeListOf(builtIn, saved), contracts: saved.contracts, ...facilitator }
  }

  function network(chainId: number): EvmNetwork
  function network(chainId: ChainId): Network
  function network(chainId: ChainId): Network {
    const found = find(chainId)
    if (found) return found
    const message = `Reins does not have chain ${chainId}. Ask to add it with wallet_addEthereumChain.`
    throw new WalletError('UNKNOWN_CHAIN', message)
  }

  function all(): Network[] {
    const ids = [...Object.values(builtInNetworks), ...networks.all()].map(({ chainId }) => chainId)
    return [...new Set(ids)].map((chainId) => network(chainId))
  }

  function nodes<On extends Network>(on: On): Nodes<On> {
    const addresses = addressesOf(on)
    const known = pools.get(on.chainId)
    if (known?.addresses === addresses.join(' ')) return { network: on, pool: known.pool, demand }
    const pool = createPool(on.name, addresses, healthChanged.emit)
    pools.set(on.chainId, { addresses: addresses.join(' '), pool })
    return { network: on, pool, demand }
  }

  const node = (chainId: ChainId): Node => connectNode(nodes(evmOnly(network(chainId))))

  function tokenAsset(
    { chainId, money }: Network,
    address: string,
    facts: Pick<Asset, 'symbol' | 'decimals' | 'listed'>,
  ): Asset {
    return { id: tokenId(chainId, address), money, contract: address, ...facts }
  }

  function listedToken(chain: Network, address: string): Asset | undefined {
    if (address === chain.usdc) return usdcOf(chain, address)
    const wrapped = wrappedCoinOf(chain)
    if (address === wrapped?.contract) return wrapped
    const token = tokens.get(tokenId(chain.chainId, address))
    return (
      token &&
      tokenAsset(chain, address, { symbol: token.symbol, decimals: token.decimals, listed: true })
    )
  }

  async function claimOf(chain: Network, address: string): Promise<Claim | undefined> {
    const id = tokenId(chain.chainId, address)
    const claim = claims.get(id) ?? (await askToken(nodes(chain), address))
    if (claims.size >= MAX_REMEMBERED_CLAIMS) claims.clear()
    if (claim) claims.set(id, claim)
    return claim
  }

  function unlistedToken(chain: Network, address: string, claim?: Claim): Asset {
    const said = claim?.standard === 'nft' ? undefined : claim
    const symbol = said?.symbol ?? `token ${shortAddress(address)}`
    return tokenAsset(chain, address, { symbol, decimals: said?.decimals, listed: false })
  }

  async function inspect(chain: Network, address: string): Promise<Contract> {
    const listed = listedToken(chain, address)
    if (listed) return { standard: 'erc20', asset: listed }
    const claim = await claimOf(chain, address)
    if (claim?.standard === 'nft') return claim
    return { standard: claim ? 'erc20' : 'unknown', asset: unlistedToken(chain, address, claim) }
  }

  async function token(chain: Network, address: string): Promise<Asset> {
    const contract = await inspect(chain, address)
    return contract.standard === 'nft' ? unlistedToken(chain, address) : contract.asset
  }

  /** The coin, then the listed tokens. */
  function assets(chain: Network): Asset[] {
    const added = tokens.all().filter(({ chainId }) => chainId === chain.chainId)
    const known = [chain.usdc, wrappedCoinOf(chain)?.contract].flatMap((address) => address ?? [])
    const addresses = new Set([known, added.map(({ address }) => address)].flat())
    const coin = coinOf(chain)
    const listed = [...addresses].flatMap((address) => listedToken(chain, address) ?? [])
    return [coin, ...listed.filter(({ id }) => id !== coin.id)]
  }

  /** An asset that a policy's `asset` stands for, if the wallet knows one. It never asks a node. */
  function named(name: string, money: Money): Asset | undefined {
    const chains = all().filter((chain) => chain.money === money)
    const listed = chains.flatMap(assets).find((asset) => asset.name === name || asset.id === name)
    if (listed) return listed
    const [, on, address = ''] = /^(.+)\/(?:erc20|token):(.+)$/.exec(name) ?? []
    const chain = networkOfChain(on ?? '', chains)
    return chain && claims.has(name) ? unlistedToken(chain, address, claims.get(name)) : undefined
  }

  /** The network itself if it is an EVM one, else an EVM one with the same kind of money. */
  function evmLike(chainId: ChainId): number {
    if (typeof chainId === 'number') return chainId
    if (network(chainId).money === 'real') return builtInNetworks.base.chainId
    const own = networks
      .all()
      .find((each) => each.money === 'play' && !builtInNetwork(each.chainId))
    return evmOnly(own ?? builtInNetworks['base-sepolia']).chainId
  }

  return {
    find,
    evmLike,
    network,
    all,
    nodes,
    node,
    /** Of each of a network's nodes, in the owner's order. It never asks one. */
    health: (chainId: ChainId) => nodes(network(chainId)).pool.health(),
    onHealth: healthChanged.subscribe,
    inspect,
    token,
    listedToken,
    assets,
    named,
    tokens: tokens.all,
    saveNetwork: (next: Network) => networks.set(String(next.chainId), toStored(next)),
    removeNetwork: (chainId: ChainId) => networks.delete(String(chainId)),
    hasToken: (id: string) => tokens.get(id) !== undefined,
    removeToken: tokens.delete,
    saveToken: (next: Token) => tokens.set(tokenId(next.chainId, next.address), next),
  }
}
