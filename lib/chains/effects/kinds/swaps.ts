import type { Asset } from '@/lib/base/asset/asset'
import type { Sum } from '../row'

/** At most the sum leaves, and at least `returns` comes back. Wrapping and unwrapping are swaps too. */
export type SwapEffect = Sum & {
  kind: 'swap'
  returns: Sum
  /** The side that is fixed. The other is only a bound. */
  exact: 'in' | 'out'
  /** The contract that is called. */
  router: string
  venue: 'uniswap-v2' | 'swap-router-02' | 'universal-router' | 'weth'
  /** Whom the account must have approved for what it sells. The coin needs no approval. */
  drawsThrough?: 'router' | 'permit2'
  /** Who gets `returns`, unless it is the account itself. */
  recipient?: string
  /** Everyone else whom the call may pay on the way, by a fee, a sweep or a transfer. */
  others: string[]
  /** The tokens that its routes pass through, besides the two ends. */
  through: Asset[]
  /** Its deadline in Unix milliseconds, if the call has one. */
  validUntil?: number
  /** Set by the gate when it can only draw on an approval that is charged. */
  prepaid: boolean
}
