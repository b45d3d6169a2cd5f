import type { Address } from 'viem'

/** A Chainlink feed of dollars. It answers at least once in `heartbeat` milliseconds. */
export type Feed = { chainId: number; address: Address; heartbeat: number }

/** A feed that the owner chose for an asset. `description` is the feed's own, such as "ETH / USD". */
export type OwnFeed = Feed & { assetId: string; symbol: string; description: string }
