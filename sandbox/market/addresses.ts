import { type Address, getContractAddress } from 'viem'

/** anvil's last account. It deploys the market, provides its liquidity and reports its prices. */
export const MARKET_MAKER: Address = '0xa0Ee7A142d267C1f36714E4a8F75612F20a79720'

/** Its calls store the time, so anvil's estimate falls short when the second turns. */
export const AS_MARKET_MAKER = { account: MARKET_MAKER, gas: 8_000_000n } as const

/** In the order of deployment, which fixes the addresses. Kept profiles hold them, so only append. */
export const MARKET_CONTRACTS = [
  'weth',
  'v2Factory',
  'v2Router',
  'v3Factory',
  'positionManager',
  'quoter',
  'swapRouter',
  'universalRouter',
  'ethUsdFeed',
  'solUsdFeed',
  'btcUsdFeed',
] as const

/** `quoter` is QuoterV2, and `swapRouter` is SwapRouter02. */
export type Market = Record<(typeof MARKET_CONTRACTS)[number], Address>

export const MARKET = Object.fromEntries(
  MARKET_CONTRACTS.map((name, nonce) => [
    name,
    getContractAddress({ from: MARKET_MAKER, nonce: BigInt(nonce) }),
  ]),
) as Market
