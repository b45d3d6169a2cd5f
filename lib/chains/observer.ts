import type { Permission } from './effects/permission'
import type { Sent } from './request'

/** Names the nonce whose use would end a signed permission. */
export { noncesOf } from './evm/decode/voiding'

/** The block that an observation comes from. `at` is a time by which it existed. */
export type Checkpoint = { block: bigint; hash: string; at?: number }

/** What the swap at this place among a transaction's effects really sold and bought. */
export type Swapped = { of: number; sold: bigint; bought: bigint }

export type Mined = {
  state: 'mined'
  succeeded: boolean
  fee: bigint
  block: bigint
  /** Its place in that block. */
  position?: number
  /** By the chain's clock. */
  at: number
  /** For one whose id the wallet could not know when it signed. */
  hash?: string
  swapped?: Swapped[]
  /** Absent if the outcome is already final. */
  checkpoint?: Checkpoint
}

export type TransactionState =
  | { state: 'waiting' }
  /** It can no longer be mined, as of `at`, and the node cannot say whether it was. */
  | { state: 'displaced'; at?: number }
  | Mined
  /** Proved never to be mined: another transaction spent what it needs, or its time ran out. */
  | { state: 'replaced'; checkpoint?: Checkpoint }
  | { state: 'dropped'; checkpoint?: Checkpoint }

/** A contract's own count of what was drawn. `periodStart` is in Unix milliseconds. */
export type Drawings = { total: bigint; inPeriod: bigint; periodStart: number }

/** One payment under a grant. `total` is all that the grant had paid by then, itself included. */
export type Redemption = {
  hash: string
  checkpoint: Required<Checkpoint>
  amount: bigint
  total: bigint
  redeemer: string
  /** Absent where the chain does not show it. */
  to: string | undefined
}

/** A grant's redemptions are known up to this `total`, and the next is in `block` or later. */
export type Bookmark = { block: bigint; total: bigint }

export type RedemptionPage = { redemptions: Redemption[]; through: bigint }

/** `left` is how much of an allowance the chain still shows. One-time permissions have none. */
type Condition =
  /** Nothing to report: it is signed and not yet submitted, or the node shows nothing of it. */
  | { state: 'dormant' }
  | { state: 'standing'; left?: bigint }
  /** `drawn` is the most it is proved to have taken, and `hash` the transaction that used it. */
  | { state: 'used'; drawn?: bigint | undefined; hash?: string | undefined }
  /** It can no longer be used, and nothing shows whether it was. All of it counts as spent. */
  | { state: 'unproved'; mayYetShow?: true }
  /** It can no longer be used: its time ran out or, with `revoked`, it was taken back. */
  | { state: 'expired'; left?: bigint; revoked?: true }

export type PermissionState = Condition & { drawings?: Drawings }

/** What the ledger knows of a permission. `age` is in milliseconds. */
export type PermissionFacts = {
  age: number
  amount: bigint
  wasSubmitted: boolean
  /** The wallet's own transaction that gave it, if one did. */
  hash?: string | undefined
  block?: bigint | undefined
}

/**
 * A revocation, the grant that it may end, and what the account itself sent of the token in that
 * block, by transaction.
 */
export type Surroundings = {
  outcome: Mined
  grant: PermissionFacts
  sent: ReadonlyMap<string, bigint>
}

/** One account's chain as of one block, deep enough that it is not expected to change. */
export type Observer = {
  /** Until one `isLate`, it is enough to look for the transaction itself. */
  transaction(sent: Sent, options?: { isLate: boolean }): Promise<TransactionState>
  /**
   * Looks for many transactions at once, from the block that mined the one before them. Gives how
   * many it found, which `transaction` then need not ask for.
   */
  gather?(hashes: readonly string[], first: bigint): Promise<number>
  /** Looks deeper into `displaced` transactions that share a nonce. Empty if that shows nothing. */
  explain?(rivals: Sent[]): Promise<TransactionState[]>
  /** Whether the node has shown the transaction in this pass, so that it need not be sent again. */
  hasSeen?(signed: Pick<Sent, 'raw' | 'hash'>): boolean
  permission(permission: Permission, grant: PermissionFacts): Promise<PermissionState>
  /** A grant's redemptions after `since`, oldest first. */
  redemptions?(
    grant: Extract<Permission, { standard: 'erc7710' }>,
    since: Bookmark,
  ): AsyncIterable<RedemptionPage>
  /** The block as of which permissions are read, and its time. Without `hash` it is final. */
  asOf?(): Promise<{ block: bigint; at: number; hash?: string }>
  /** False only on proof that the chain has left that block. If the node cannot say, it throws. */
  isCanonical?(checkpoint: Checkpoint): Promise<boolean>
  /** The newest block that can no longer change. */
  finalBlock?(): Promise<bigint>
  /** A permission's state at the end of `block`. */
  after?(block: bigint, permission: Permission): Promise<PermissionState>
  /**
   * A permission's state just before `block`, and the most that can have been drawn in that block
   * before the revocation. NODE_UNAVAILABLE means that it may know later. `unordered` means that it
   * cannot tell whether the revocation came after the grant.
   */
  before?(
    block: bigint,
    permission: Permission,
    surroundings: Surroundings,
  ): Promise<{ permission: PermissionState; outflow: bigint } | 'unordered'>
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
    case 'erc7710':
      return of('erc7710', permission.hash)
    case 'allowances':
      return of(permission.contract, permission.id)
    case 'eip3009':
    case 'permit2-transfer':
      return of(permission.standard, permission.nonce)
  }
}
