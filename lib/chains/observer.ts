import type { Address, Hex } from 'viem'
import type { Permission } from '@/lib/intent/effect'

export type TransactionState =
  | { state: 'waiting' }
  /** Its nonce is used, and the node has no receipt for it. */
  | { state: 'displaced' }
  | { state: 'mined'; succeeded: boolean; fee: bigint; block: bigint; at: number }

/** The allowances contract's own count of what was drawn. `periodStart` is in Unix milliseconds. */
export type Drawings = { total: bigint; inPeriod: bigint; periodStart: number }

/** `left` is how much of an allowance the chain still shows. One-time permissions have none. */
type Condition =
  /** Signed, and not yet submitted. */
  | { state: 'dormant' }
  | { state: 'standing'; left?: bigint }
  /** Used, or gone in a way that cannot be told from use. `drawn` is the most that it is proved to have taken. */
  | { state: 'used'; drawn?: bigint | undefined }
  /** It can no longer be used: its time ran out or, with `revoked`, it was taken back. */
  | { state: 'expired'; left?: bigint; revoked?: true }

export type PermissionState = Condition & { drawings?: Drawings }

/** One account's chain as of one block, deep enough that it is not expected to change. */
export type Observer = {
  transaction(nonce: number, hash: Hex): Promise<TransactionState>
  permission(permission: Permission): Promise<PermissionState>
  /** A permission's state at the end of `block`. */
  after(block: bigint, permission: Permission): Promise<PermissionState>
  /**
   * A permission's state just before `block`, and what left the account in its token during it,
   * other than by the transactions in `accountedFor`.
   */
  before(
    block: bigint,
    permission: Permission,
    accountedFor: ReadonlySet<Hex>,
  ): Promise<{ permission: PermissionState; outflow: bigint }>
}

/** Permissions with the same slot are one value on chain, so setting one replaces the others. */
export function slotOf(permission: Permission): string {
  const of = (family: string, subject: Address | Hex | bigint) =>
    `${family} ${permission.token} ${subject}`
  switch (permission.standard) {
    case 'erc20':
    case 'erc2612':
      return of('erc20', permission.spender)
    case 'permit2':
    case 'permit2-permit':
      return of('permit2', permission.spender)
    case 'operator':
      return of('operator', permission.spender)
    case 'erc721':
      return of('erc721', permission.tokenId)
    case 'commitment':
      return of('commitment', permission.digest)
    case 'allowances':
      return of(permission.contract, permission.id)
    case 'eip3009':
    case 'permit2-transfer':
      return of(permission.standard, permission.nonce)
  }
}
