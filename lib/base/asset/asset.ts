/** Real money, or the play money of test networks. The two never share a policy or a total. */
export type Money = 'real' | 'play'

/** The names that stand for known contracts on known chains, with their decimals. */
export const builtInAssets = { USDC: 6, ETH: 18, SOL: 9, BTC: 8 } as const
export type AssetName = keyof typeof builtInAssets

export type Asset = {
  /** CAIP-19, in lower case for EVM tokens. */
  id: string
  money: Money
  /** Set only by the wallet or the owner, never from what a contract reports. */
  name?: AssetName
  /** For display only. */
  symbol: string
  /** Unknown when the contract does not say; amounts are then shown in raw units. */
  decimals: number | undefined
  /** The token's contract. A chain's own coin has none. */
  contract?: string
  /** It is a token that stands in for the coin, on a chain that has none. */
  paysFees?: true
  /** The coin that it is redeemable for, one to one, as WETH is for ETH. */
  wraps?: { id: string; name?: AssetName }
  /** Whether the wallet ships with it or the owner added it. */
  listed: boolean
}

/** Whether it is what pays its chain's fees, so that all of it can be sent only less a fee. */
export const isCoin = ({ contract, paysFees }: Asset) => !contract || paysFees === true

export function isAssetName(text: string): text is AssetName {
  return Object.hasOwn(builtInAssets, text)
}
