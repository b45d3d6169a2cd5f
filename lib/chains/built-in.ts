import type { Money } from '@/lib/asset/asset'
import { chainName, type Network } from './network'

const ether = { coin: 'ETH', coinIsEther: true } as const

/** Keyed by the names that policies use. The USDC contracts are Circle's own, not bridged ones. */
export const builtInNetworks = {
  ethereum: {
    ...ether,
    chainId: 1,
    name: 'Ethereum',
    money: 'real',
    rpcUrl: 'https://ethereum.reth.rs/rpc',
    explorerUrl: 'https://etherscan.io',
    usdc: '0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48',
    confirmations: 2,
  },
  base: {
    ...ether,
    chainId: 8453,
    name: 'Base',
    money: 'real',
    rpcUrl: 'https://mainnet.base.org',
    explorerUrl: 'https://basescan.org',
    usdc: '0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913',
    confirmations: 3,
  },
  arbitrum: {
    ...ether,
    chainId: 42161,
    name: 'Arbitrum',
    money: 'real',
    rpcUrl: 'https://arb1.arbitrum.io/rpc',
    explorerUrl: 'https://arbiscan.io',
    usdc: '0xaf88d065e77c8cC2239327C5EDb3A432268e5831',
    confirmations: 20,
  },
  optimism: {
    ...ether,
    chainId: 10,
    name: 'Optimism',
    money: 'real',
    rpcUrl: 'https://mainnet.optimism.io',
    explorerUrl: 'https://optimistic.etherscan.io',
    usdc: '0x0b2C639c533813f4Aa9D7837CAf62653d097Ff85',
    confirmations: 3,
  },
  polygon: {
    chainId: 137,
    name: 'Polygon',
    money: 'real',
    coin: 'POL',
    coinIsEther: false,
    rpcUrl: 'https://polygon.drpc.org',
    explorerUrl: 'https://polygonscan.com',
    usdc: '0x3c499c542cEF5E3811e1192ce70d8cC03d5c3359',
    confirmations: 10,
  },
  sepolia: {
    ...ether,
    chainId: 11155111,
    name: 'Sepolia',
    money: 'play',
    rpcUrl: 'https://11155111.rpc.thirdweb.com',
    explorerUrl: 'https://sepolia.etherscan.io',
    usdc: '0x1c7D4B196Cb0C7B01d743Fbc6116a902379C7238',
    confirmations: 1,
  },
  'base-sepolia': {
    ...ether,
    chainId: 84532,
    name: 'Base Sepolia',
    money: 'play',
    rpcUrl: 'https://sepolia.base.org',
    explorerUrl: 'https://sepolia.basescan.org',
    usdc: '0x036CbD53842c5426634e7929541eC2318f3dCF7e',
    confirmations: 1,
  },
} as const satisfies Record<string, Network>

const byName = new Map<string, Network>(Object.entries(builtInNetworks))

export function builtInNetwork(chainId: number): Network | undefined {
  return [...byName.values()].find((network) => network.chainId === chainId)
}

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
