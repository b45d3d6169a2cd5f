import type { Address } from 'viem'
import { z } from 'zod'
import type { Asset, Money } from '@/lib/asset/asset'

/** Reins's own contracts. An approval to one is not charged, so only the owner can name them. */
export type Contracts = { escrow?: Address | undefined; allowances?: Address | undefined }

export type Network = {
  chainId: number
  name: string
  rpcUrl: string
  explorerUrl?: string | undefined
  money: Money
  /** The symbol of the chain's own coin. Every EVM coin has 18 decimals. */
  coin: string
  /** Whether the built-in name ETH covers the coin. A page can never make this true. */
  coinIsEther: boolean
  /** The contract that the built-in name USDC stands for here. */
  usdc?: Address | undefined
  contracts?: Contracts | undefined
  /** How many blocks must follow an outcome before the ledger believes it. */
  confirmations: number
}

/** A token that the owner added. */
export type Token = { chainId: number; address: Address; symbol: string; decimals: number }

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
export function chainName(chainId: number): string {
  return `eip155:${chainId}`
}

export function coinOf(network: Network): Asset {
  return {
    // SLIP-44 numbers Polygon's coin 966. Other EVM coins go by Ether's, as is the custom.
    id: `${chainName(network.chainId)}/slip44:${network.chainId === 137 ? 966 : 60}`,
    money: network.money,
    ...(network.coinIsEther && { name: 'ETH' }),
    symbol: network.coin,
    decimals: 18,
    listed: true,
  }
}

export function tokenId(chainId: number, address: string): string {
  return `${chainName(chainId)}/erc20:${address.toLowerCase()}`
}
