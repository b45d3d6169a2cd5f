import type { Money } from '@/lib/base/asset/asset'
import { deployments } from './evm/uniswap/addresses'
import {
  addressOn,
  type ChainId,
  chainName,
  familyNameOf,
  hasPlayKeys,
  type Network,
} from './network'
import type { Addresses } from './place'

const ether = { family: 'evm', coin: 'ETH', coinIsEther: true } as const
const tempo = {
  family: 'evm',
  coin: 'USDC',
  coinIsEther: false,
  confirmations: 1,
  blockTime: 500,
} as const
/** Solana's nodes say themselves when a block is final. */
const solana = { family: 'solana', coin: 'SOL', confirmations: 0 } as const
const bitcoin = { family: 'bitcoin', coin: 'BTC' } as const

/**
 * Keyed by the names that policies use. The USDC contracts are Circle's own, except on Tempo,
 * where they are the tokens that its sellers take. A real network has one fallback, from another
 * operator: each further node is one more that must be honest.
 */
export const builtInNetworks = {
  ethereum: {
    ...ether,
    chainId: 1,
    name: 'Ethereum',
    money: 'real',
    rpcUrl: 'https://ethereum.reth.rs/rpc',
    fallbackUrls: ['https://ethereum-rpc.publicnode.com'],
    explorerUrl: 'https://etherscan.io',
    usdc: '0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48',
    uniswap: deployments.ethereum,
    confirmations: 2,
    blockTime: 12_000,
  },
  base: {
    ...ether,
    chainId: 8453,
    name: 'Base',
    money: 'real',
    rpcUrl: 'https://mainnet.base.org',
    fallbackUrls: ['https://base-rpc.publicnode.com'],
    explorerUrl: 'https://basescan.org',
    usdc: '0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913',
    uniswap: deployments.base,
    confirmations: 3,
    blockTime: 2_000,
  },
  arbitrum: {
    ...ether,
    chainId: 42161,
    name: 'Arbitrum',
    money: 'real',
    rpcUrl: 'https://arb1.arbitrum.io/rpc',
    fallbackUrls: ['https://arbitrum-one-rpc.publicnode.com'],
    explorerUrl: 'https://arbiscan.io',
    usdc: '0xaf88d065e77c8cC2239327C5EDb3A432268e5831',
    uniswap: deployments.arbitrum,
    confirmations: 20,
    blockTime: 250,
  },
  optimism: {
    ...ether,
    chainId: 10,
    name: 'Optimism',
    money: 'real',
    rpcUrl: 'https://mainnet.optimism.io',
    fallbackUrls: ['https://optimism-rpc.publicnode.com'],
    explorerUrl: 'https://optimistic.etherscan.io',
    usdc: '0x0b2C639c533813f4Aa9D7837CAf62653d097Ff85',
    uniswap: deployments.optimism,
    confirmations: 3,
    blockTime: 2_000,
  },
  polygon: {
    family: 'evm',
    chainId: 137,
    name: 'Polygon',
    money: 'real',
    coin: 'POL',
    coinIsEther: false,
    rpcUrl: 'https://polygon.drpc.org',
    fallbackUrls: ['https://polygon-bor-rpc.publicnode.com'],
    explorerUrl: 'https://polygonscan.com',
    usdc: '0x3c499c542cEF5E3811e1192ce70d8cC03d5c3359',
    uniswap: deployments.polygon,
    confirmations: 10,
    blockTime: 2_000,
  },
  tempo: {
    ...tempo,
    chainId: 4217,
    name: 'Tempo',
    money: 'real',
    rpcUrl: 'https://rpc.tempo.xyz',
    fallbackUrls: ['https://tempo-rpc.publicnode.com'],
    explorerUrl: 'https://explore.tempo.xyz',
    usdc: '0x20C000000000000000000000b9537d11c60E8b50',
    uniswap: deployments.tempo,
    tempo: { usdcSymbol: 'USDC.e' },
  },
  solana: {
    ...solana,
    chainId: 'solana:5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp',
    genesisHash: '5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d',
    cluster: 'mainnet',
    name: 'Solana',
    money: 'real',
    rpcUrl: 'https://api.mainnet-beta.solana.com',
    fallbackUrls: ['https://solana-rpc.publicnode.com'],
    explorerUrl: 'https://explorer.solana.com',
    usdc: 'EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v',
  },
  bitcoin: {
    ...bitcoin,
    chainId: 'bip122:000000000019d6689c085ae165831e93',
    genesisHash: '000000000019d6689c085ae165831e934ff763ae46a2a6c172b3f1b60a8ce26f',
    name: 'Bitcoin',
    money: 'real',
    rpcUrl: 'https://mempool.space/api',
    fallbackUrls: ['https://blockstream.info/api'],
    explorerUrl: 'https://mempool.space',
    confirmations: 1,
  },
  sepolia: {
    ...ether,
    chainId: 11155111,
    name: 'Sepolia',
    money: 'play',
    rpcUrl: 'https://11155111.rpc.thirdweb.com',
    explorerUrl: 'https://sepolia.etherscan.io',
    usdc: '0x1c7D4B196Cb0C7B01d743Fbc6116a902379C7238',
    uniswap: deployments.sepolia,
    confirmations: 1,
    blockTime: 12_000,
  },
  'base-sepolia': {
    ...ether,
    chainId: 84532,
    name: 'Base Sepolia',
    money: 'play',
    rpcUrl: 'https://sepolia.base.org',
    explorerUrl: 'https://sepolia.basescan.org',
    usdc: '0x036CbD53842c5426634e7929541eC2318f3dCF7e',
    uniswap: deployments.baseSepolia,
    confirmations: 1,
    blockTime: 2_000,
  },
  'tempo-testnet': {
    ...tempo,
    chainId: 42431,
    name: 'Tempo Testnet',
    money: 'play',
    rpcUrl: 'https://rpc.moderato.tempo.xyz',
    explorerUrl: 'https://explore.testnet.tempo.xyz',
    usdc: '0x20C0000000000000000000000000000000000000',
    tempo: { usdcSymbol: 'pathUSD' },
  },
  'solana-devnet': {
    ...solana,
    chainId: 'solana:EtWTRABZaYq6iMfeYKouRu166VU2xqa1',
    genesisHash: 'EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG',
    cluster: 'devnet',
    name: 'Solana Devnet',
    money: 'play',
    rpcUrl: 'https://api.devnet.solana.com',
    explorerUrl: 'https://explorer.solana.com?cluster=devnet',
    usdc: '4zMMC9srt5Ri5X14GAgXhaHii3GnPAEERYPJgZJDncDU',
  },
  // Testnet4.
  'bitcoin-testnet': {
    ...bitcoin,
    chainId: 'bip122:00000000da84f2bafbbc53dee25a72ae',
    genesisHash: '00000000da84f2bafbbc53dee25a72ae507ff4914b867c565be350b0da8bf043',
    name: 'Bitcoin Testnet',
    money: 'play',
    rpcUrl: 'https://mempool.space/testnet4/api',
    explorerUrl: 'https://mempool.space/testnet4',
    confirmations: 0,
  },
} as const satisfies Record<string, Network>

const byName = new Map<string, Network>(Object.entries(builtInNetworks))

export function builtInNetwork(chainId: ChainId): Network | undefined {
  return [...byName.values()].find((network) => network.chainId === chainId)
}

/** It needs no registry, since a Solana or Bitcoin network that is not built in is a test one. */
function kindOf(chainId: ChainId) {
  return { family: familyNameOf(chainId), money: builtInNetwork(chainId)?.money ?? 'play' }
}

export const addressFor = (chainId: ChainId, addresses: Addresses) =>
  addressOn(kindOf(chainId), addresses)

export const usesPlayKeys = (chainId: ChainId) => hasPlayKeys(kindOf(chainId))

/**
 * The CAIP-2 name for a chain as a policy writes it. An added network is known only by its id,
 * since a page may have chosen its name.
 */
export function resolveChain(written: string): string {
  const chainId = /^(\d+|0x[0-9a-f]+)$/.test(written)
    ? Number(written)
    : byName.get(written)?.chainId
  return chainId === undefined ? written : chainName(chainId)
}

export function networkOfChain(chain: string, networks: readonly Network[]): Network | undefined {
  return networks.find((network) => chainName(network.chainId) === chain)
}

export function moneyOfChain(written: string, networks: readonly Network[]): Money | undefined {
  return networkOfChain(resolveChain(written), networks)?.money
}
