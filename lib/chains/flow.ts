import type { Asset } from '@/lib/asset/asset'
import type { Pocket } from '@/lib/keys/pocket'

/** A sum that reached or left an address, as its chain's history shows. */
export type Flow = {
  /** The same at every reading, and shared with no other flow of this address. */
  name: string
  way: 'in' | 'out'
  asset: Asset
  amount: bigint
  /** Who sent it or got it, if the chain shows that. */
  other?: string | undefined
  hash?: string | undefined
  /** A node may not know a block's time. */
  at: number | undefined
}

/**
 * A stretch of an address's history, in order for each asset, and deep enough that it is not
 * expected to change. Only the family that made the `bookmark` can read it.
 */
export type Flows = { flows: Flow[]; bookmark: string | undefined; hasMore: boolean }

/** Funds that a transaction spends: a pocket's or, without one, the sender's own. */
export type Source = { pocket: Pocket | undefined; amount: bigint }
