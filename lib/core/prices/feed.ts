import type { Address } from 'viem'

/**
 * A Chainlink feed of dollars. It answers at least once in `heartbeat` milliseconds. `description`
 * is its own, such as "ETH / USD".
 */
export type Feed = { chainId: number; address: Address; heartbeat: number; description: string }

/** A feed that the owner chose for an asset. */
export type OwnFeed = Feed & { assetId: string; symbol: string }

/** What a feed prices, by its description: "ETH" of "ETH / USD". Undefined if it is not in dollars. */
export function baseOf(description: string): string | undefined {
  const base = /^([^/]+)\/ *USD *$/.exec(description)?.[1]?.trim()
  // Feeds that are older than the coin's name keep the one it had.
  return base === 'MATIC' ? 'POL' : base
}
