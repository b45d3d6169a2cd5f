import type { Hex } from 'viem'
import type { Ask } from './request'

/** One transaction that the wallet makes up itself, on any kind of chain. */
export type Deed = {
  /** A signature that the transaction must carry. */
  signature?: Ask
  transaction(signature?: Hex): Ask
  /** About the most that it can cost today. It throws if the chain would refuse it. */
  quote(options: { mayRevert: boolean }): Promise<bigint>
}
