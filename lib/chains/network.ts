import type { Address } from 'viem'
import { z } from 'zod'
import type { FamilyName } from '@/lib/base/asset/any-address'
import { type Asset, builtInAssets, type Money } from '@/lib/base/asset/asset'
import type { ChainId } from '@/lib/base/asset/chain-id'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import type { Uniswap } from './evm/uniswap/addresses'
import type { Addresses } from './place'

export type { ChainId, FamilyName }

/** Reins's own contracts. An approval to one is not charged, so only the owner can name them. */
export type Contracts = { escrow?: Address | undefined; allowances?: Address | undefined }

type Common = {
  name: string
  /** A JSON-RPC node or, for Bitcoin, an Esplora server. */
  rpcUrl: string
  /** More of them, in order, for when the first fails or limits its rate. */
  fallbackUrls?: string[] | undefined
  explorerUrl?: string | undefined
  money: Money
  /** The symbol of the chain's own coin. */
  coin: string
  /** The token that the built-in name USDC stands for here. */
  usdc?: string | undefined
  contracts?: Contracts | undefined
  /** How many blocks must follow an outcome before the ledger believes it. */
  confirmations: number
  /** In milliseconds. Absent on a chain that mines on demand. */
  blockTime?: number | undefined
}

export type EvmNetwork = Common & {
  family: 'evm'
  chainId: number
  /** Whether the built-in name ETH covers the coin. A page can never make this true. */
  coinIsEther: boolean
  usdc?: Address | undefined
  /** The x402 facilitator that settles transfers of USDC, so that nobody needs the coin. */
  facilitatorUrl?: string | undefined
  uniswap?: Uniswap | undefined
  /** Set on Tempo, where `usdc` is the coin too. `usdcSymbol` is what that token calls itself. */
  tempo?: { usdcSymbol: string } | undefined
}

export type SolanaNetwork = Common & {
  family: 'solana'
  chainId: `solana:${string}`
  genesisHash: string
  /** As the Wallet Standard and explorers name it. */
  cluster: 'mainnet' | 'devnet' | 'testnet' | 'localnet'
}

export type BitcoinNetwork = Common & {
  family: 'bitcoin'
  chainId: `bip122:${string}`
  genesisHash: string
}

export type Network = EvmNetwork | SolanaNetwork | BitcoinNetwork

/** A token that the owner added. */
export type Token = { chainId: ChainId; address: string; symbol: string; decimals: number }

export const chainIdSchema = z.union(
  [z.int().positive(), z.templateLiteral([z.enum(['solana', 'bip122']), ':', z.string().max(64)])],
  'must be a whole number above 0, or the CAIP-2 name of a Solana or Bitcoin network.',
)

const loopback = /^(localhost|127(\.\d{1,3}){3}|\[::1\])$/

export const webAddressSchema = z
  .string('must be a web address')
  .trim()
  .max(2000)
  .refine((text) => {
    if (!URL.canParse(text)) return false
    const { protocol, hostname } = new URL(text)
    return protocol === 'https:' || (protocol === 'http:' && loopback.test(hostname))
  }, 'must begin with https://, or with http:// for a node on this computer')

/** The CAIP-2 name. */
export function chainName(chainId: ChainId): string {
  return typeof chainId === 'number' ? `eip155:${chainId}` : chainId
}

export function familyNameOf(chainId: ChainId): FamilyName {
  if (typeof chainId === 'number') return 'evm'
  return chainId.startsWith('solana:') ? 'solana' : 'bitcoin'
}

/** For what only EVM networks have, such as contracts. */
export function evmOnly(network: Network, field = 'chain'): EvmNetwork {
  if (network.family === 'evm') return network
  throw invalidParams(field, `is ${network.name}, and this works only on EVM networks.`)
}

/** For a chain id that has been through a form. */
export const chainIdIn = (text: string): ChainId => chainIdSchema.parse(Number(text) || text)

type Kind = Pick<Network, 'family' | 'money'>

/** The one of `addresses` that is for this network. It never falls back on another's. */
export function addressOn(network: Kind, addresses: Addresses): string {
  const address = addresses[addressKindOn(network)]
  if (address !== undefined) return address
  throw new WalletError(
    'WALLET_LOCKED',
    'Reins is locked, and makes its new addresses for this test network at the next unlock. Ask the owner to unlock it.',
  )
}

/** Whether the network uses play-money keys. EVM needs none: a transaction names its chain. */
export const hasPlayKeys = ({ family, money }: Kind) => family !== 'evm' && money === 'play'

export function addressKindOn({ family, money }: Kind): keyof Addresses {
  return family === 'evm' || money === 'real' ? family : `${family}Play`
}

export const isTempo = (network: Network) => network.family === 'evm' && network.tempo !== undefined

export function usdcOf(network: Network, contract: string): Asset {
  return {
    id: tokenId(network.chainId, contract),
    money: network.money,
    contract,
    name: 'USDC',
    symbol: 'USDC',
    decimals: builtInAssets.USDC,
    listed: true,
    ...(isTempo(network) && { paysFees: true }),
  }
}

/** What pays the network's fees. */
export function coinOf(network: Network): Asset {
  if (network.usdc && isTempo(network)) return usdcOf(network, network.usdc)
  const { chainId, money, coin: symbol } = network
  const coin = (slip44: number, decimals: number): Asset => ({
    id: `${chainName(chainId)}/slip44:${slip44}`,
    money,
    symbol,
    decimals,
    listed: true,
  })
  switch (network.family) {
    case 'evm':
      // SLIP-44 numbers Polygon's coin 966. Other EVM coins go by Ether's, as is the custom.
      return {
        ...coin(chainId === 137 ? 966 : 60, 18),
        ...(network.coinIsEther && { name: 'ETH' }),
      }
    case 'solana':
      return { ...coin(501, builtInAssets.SOL), name: 'SOL' }
    case 'bitcoin':
      return { ...coin(money === 'real' ? 0 : 1, builtInAssets.BTC), name: 'BTC' }
  }
}

/** The coin as a token, where the network has a known one. The coin's name does not cover it. */
export function wrappedCoinOf(network: Network): Asset | undefined {
  const contract = network.family === 'evm' && network.uniswap?.weth
  if (!contract) return undefined
  const { id, name, money, symbol, decimals } = coinOf(network)
  return {
    id: tokenId(network.chainId, contract),
    money,
    contract,
    symbol: `W${symbol}`,
    decimals,
    listed: true,
    wraps: { id, ...(name && { name }) },
  }
}

export function tokenId(chainId: ChainId, address: string): string {
  return typeof chainId === 'number'
    ? `${chainName(chainId)}/erc20:${address.toLowerCase()}`
    : `${chainId}/token:${address}`
}

/** All of a facilitator's address that may be shown, since the rest may hold an API key. */
export function facilitatorHost(network: Network): string | undefined {
  const url = network.family === 'evm' && network.facilitatorUrl
  return url ? new URL(url).host : undefined
}
