import { invalidParams } from '@/lib/errors/wallet-error'

export type Nonces = {
  /** The node's count of the account's transactions, with and without those that wait. */
  pending: number
  mined: number
  /** Those that the wallet has sent. The node may have dropped them, or not heard of them yet. */
  taken: ReadonlySet<number>
}

/**
 * Hands out nonces with no gap, since one would hold up every later transaction. A caller may name
 * the next nonce, or one that still waits in order to replace it.
 */
export function createNonceCounter({ pending, mined, taken }: Nonces) {
  let next = pending
  return function take(wanted: number | undefined): number {
    while (taken.has(next)) next += 1
    if (wanted === undefined || wanted === next) return next++
    if (wanted < mined)
      throw invalidParams('nonce', `${wanted} is already used. The next is ${next}.`)
    if (wanted > next && !taken.has(wanted))
      throw invalidParams('nonce', `${wanted} would leave a gap. The next is ${next}.`)
    return wanted
  }
}
