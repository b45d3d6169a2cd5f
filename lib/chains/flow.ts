import type { Asset } from '@/lib/base/asset/asset'
import type { DerivedAddress } from './place'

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
  /** Its block or slot. */
  block?: bigint | undefined
  /** The part of an outflow that the network took. */
  fee?: bigint | undefined
}

/**
 * A stretch of an address's history, in order for each asset, and deep enough that it is not
 * expected to change. Only the family that made the `bookmark` can read it.
 */
export type Flows = {
  flows: Flow[]
  bookmark: string | undefined
  /** The block or slot up to which all is read. Undefined if these flows will be given again. */
  height: bigint | undefined
  hasMore: boolean
  /** For a reader that gave `known`: by asset id, the balances that it should now arrive at. */
  closing?: Record<string, bigint> | undefined
}

/**
 * What a reader that keeps books has on record of an address. Such a reader is given fees, rent
 * and closing balances too, and no guess where the node cannot show what happened.
 */
export type Known = {
  /** The coin that the address should hold at the end of a block. */
  coinAt(block: bigint): Promise<bigint>
  /** Whether it has this transaction's date. */
  has(hash: string): Promise<boolean>
  /** The date of the first permission whose draws a first reading must find, however far back that is. */
  grantedAt(): Promise<number | undefined>
  /** Nobody has asked for the reading, so a first one may look less far back and save calls. */
  isBrief: boolean
}

/** An address whose history is read on from `bookmark`. It has nothing new up to `since`. */
export type Unread = {
  address: string
  bookmark?: string | undefined
  since?: bigint | undefined
  known?: Known
}

export type ReadFlows = (unread: Unread) => Promise<Flows>

/** Funds that a transaction spends: a derived address's or, without one, the sender's own. */
export type Source = { pocket: DerivedAddress | undefined; amount: bigint }
