import type { Permission } from '@/lib/intent/effect'
import type { Sent } from './request'

/** Names the nonce whose use would end a signed permission. */
export { noncesOf } from '@/lib/intent/evm/voiding'

export type TransactionState =
  | { state: 'waiting' }
  /** It can no longer be mined, and the node cannot say whether it was. It will count as spent. */
  | { state: 'displaced' }
  /** `hash` is for one whose id the wallet could not know when it signed. */
  | { state: 'mined'; succeeded: boolean; fee: bigint; block: bigint; at: number; hash?: string }
  /** Proved never to be mined: another transaction spent what it needs, or its time ran out. */
  | { state: 'replaced' | 'dropped' }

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
  transaction(sent: Sent): Promise<TransactionState>
  permission(permission: Permission): Promise<PermissionState>
  /** A permission's state at the end of `block`. */
  after?(block: bigint, permission: Permission): Promise<PermissionState>
  /**
   * A permission's state just before `block`, and what left the account in its token during it,
   * other than by the transactions in `accountedFor`. NODE_UNAVAILABLE means that it may know later.
   */
  before?(
    block: bigint,
    permission: Permission,
    accountedFor: ReadonlySet<string>,
  ): Promise<{ permission: PermissionState; outflow: bigint }>
}

/** Permissions with the same slot are one value on chain, so setting one replaces the others. */
export function slotOf(permission: Permission): string {
  const of = (family: string, subject: string | bigint) =>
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
    case 'spl-delegate':
      return of('spl-delegate', permission.tokenAccount)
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
