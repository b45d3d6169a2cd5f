import type { Address, Hex } from 'viem'
import type { Asset } from '@/lib/base/asset/asset'
import type { Uniswap } from '../uniswap/addresses'

export const PERMIT2: Address = '0x000000000022D473030F116dDEE9F6B43aC78BA3'

export type Contract =
  | { standard: 'nft' }
  /** `unknown` may still be a token. Its asset has no decimals, so no policy can cover it. */
  | { standard: 'erc20' | 'unknown'; asset: Asset }

type Escrowed = Record<'buyer' | 'seller' | 'arbitrator' | 'currency', Address> & {
  /** An index into `escrowStates`. */
  state: number
  amount: bigint
  delivered: boolean
}

/** An ERC-4626 vault. `token` is the contract of its `asset`. */
export type Vault = {
  address: Address
  token: Address
  asset: Asset
  shares: Asset
  /** What so many shares would cost or give now. */
  quote(action: 'mint' | 'redeem', shares: bigint): Promise<bigint | undefined>
}

/** What a decoder may know besides the bytes. */
export type DecodeContext = {
  account: Address
  chainId: number
  /** Reins's own contracts on this network, as the owner has named them. */
  contracts: { escrow?: Address | undefined; allowances?: Address | undefined }
  uniswap: Uniswap | undefined
  /** The origin of the site that asks, if a site does. */
  origin: string | undefined
  coin: Asset
  isTempo: boolean
  /** Answers for the wallet's own tokens without asking the node. */
  inspect(address: Address): Promise<Contract>
  token(address: Address): Promise<Asset>
  vault(address: Address): Promise<Vault | undefined>
  /** What an allowance in the known allowances contract is paid in. */
  allowanceAsset(payer: Address, id: Hex): Promise<Asset | undefined>
  /** What the known escrow has on record for a commitment. */
  escrowed(digest: Hex): Promise<Escrowed | undefined>
}
