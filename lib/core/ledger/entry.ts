import type { Failure } from '@/lib/base/errors/wallet-error'
import type { Chain } from '@/lib/chains/chain'
import { chargeOf, type Effect, grantOf, type Intent, rowOf } from '@/lib/chains/effects/effect'
import type { ChainId } from '@/lib/chains/network'
import type { Checkpoint, Swapped } from '@/lib/chains/observer'
import { type DerivedAddress, pathName } from '@/lib/chains/place'
import { isTransaction, type Payload, type Sent, type Transfer } from '@/lib/chains/request'
import type { Signable } from '@/lib/chains/signable'
import type { ChargedTo, Finding } from '@/lib/core/policy/decision'
import type { NamedPayee } from './named-payee'
import { isUnmined, type Status } from './status'

/** What one effect, or the fee, has charged. `spent` ages out of a budget; `held` does not. */
export type Hold = {
  of: number | 'fee'
  held: bigint
  spent: bigint
  open: boolean
  /** For an allowance, when the period began that the chain last showed. */
  periodStart?: number
  /** For a permit, whether the chain has shown it in force. */
  wasSubmitted?: true
}

/** A price in dollars, and how much of a hold was already spent when it began to apply. */
export type Rate = { from: bigint; usd: bigint }

/** Why the owner replaced a waiting transaction. */
export type Purpose = 'speed-up' | 'cancel'

/** What goes with a request that its caller can ask about later. */
export type Memo = {
  /** A hash of what was asked, which tells a repeat from another request under the same key. */
  terms: string
  /** The agent's own words. Nothing checks them, and no policy reads them. */
  reason?: string
  /** The caller's own name for it. */
  idempotencyKey?: string
  /** That of the payment as it was asked for. See `fingerprints.ts`. */
  fingerprint?: string
  payee?: NamedPayee
  /** The URL that the agent says it pays for. */
  resource?: string
  /** The deal that it is a step of. */
  dealId?: string
  /** The agent whose revoker the owner's account gives its gas. */
  revokerOf?: string
  /** Whether the caller lets the deadline start at the approval. */
  restamp?: boolean
  /** The wallet built this swap, so it may move its deadline and take back its approval. */
  isOwnSwap?: true
  /** When the caller has no more use for this very signature. */
  usableUntil?: number
  /** Whether the caller asks anew by itself once it learns of a late approval. */
  renews?: boolean
  /** Whether the owner signed it for less than was asked. */
  lowered?: boolean
  /** For the owner's send that waits: what was asked for, where 'all' may stand for a token too. */
  everything?: Transfer[]
  /** The coin that is to follow once these transfers are confirmed. */
  sweep?: { to: string; atMost: bigint; maxFee: bigint; keep?: bigint | undefined }
}

/** One signing of a transaction. A repricing makes another, under the same nonce. */
export type Attempt = { payload: Signable; intent: Intent; signed: NonNullable<Entry['signed']> }

/** A change based on a block that is not yet final, and how to undo it. */
export type Watch = {
  checkpoint: Checkpoint
  undo: Pick<Entry, 'status' | 'holds' | 'mined' | 'usedNonce' | 'usedIn'>
  /** The date of the first spend that `undo` takes back. */
  spentFrom?: number | undefined
  /** True until the block has been checked once. */
  isFresh: boolean
  dueAt: number
}

/** One transaction or signature, from its reservation to its outcome. */
export type Entry = {
  id: number
  /** For an entry from a backup, its id in the copy of the wallet that made it. */
  bornAs?: number | undefined
  at: number
  /** Names the request, so that its retry finds it. A batch's entries share one. */
  key: string
  accountId: string
  chainId: ChainId
  /** The agent's derived address that it was sent from, if not its account. */
  pocket?: DerivedAddress | undefined
  origin?: string | undefined
  intent: Intent
  purpose?: Purpose | undefined
  memo?: Memo | undefined
  status: Status
  /** The agents whose budgets it draws on: none for what the owner does from the wallet. */
  payers: string[]
  /** For each of `payers`, the policies whose budgets it draws on. */
  chargedTo?: ChargedTo | undefined
  /** The owner approved it as outside the budget, so that only its fee counts against a limit. */
  isOutsideBudget?: true | undefined
  approvedBy?: 'policy' | 'owner' | 'parent' | undefined
  /** The agent that approved it, when that was a parent. */
  approverId?: string | undefined
  /** The policies that allowed it, or whose payment the owner's approval made it. */
  policyIds: string[]
  /** What sent it to review, or denied it. */
  findings: Finding[]
  holds: Hold[]
  /** By effect, the prices of a permission that has been valued anew. See `valuation.ts`. */
  revalued?: Record<number, Rate[]> | undefined
  /** When it last spent something, so that a restore can date all that it has spent. */
  spentAt?: number | undefined
  payload?: Signable | undefined
  /** Stands in for the payload while the address is being funded. See `gate/funding.ts`. */
  draft?: Payload | undefined
  /** `hash` is missing while it depends on someone else's signature. */
  signed?: { raw: string; hash?: string | undefined } | undefined
  failure?: Failure | undefined
  /** Later requests that were refused for the same cause, and have no entry of their own. */
  repeats?: { count: number; lastAt: number } | undefined
  /** When the latest attempt was signed. */
  sentAt?: number | undefined
  /** The attempts that a repricing displaced. Any of them may still be the one that is mined. */
  earlier?: Attempt[] | undefined
  /** The hashes that its caller may know it by, other than the present one. */
  formerHashes?: string[] | undefined
  /** Why a pending transaction is stuck, if the wallet cannot fix that itself. */
  holdUp?: string | undefined
  mined?: { block: bigint; at: number; swapped?: Swapped[] } | undefined
  /** Its nonce, once the chain shows that as used. */
  usedNonce?: number | undefined
  /** For a signature, the transaction that used it. */
  usedIn?: string | undefined
  watch?: Watch | undefined
  /** Since when the node has failed to show what it revoked or, for a signature, what used it. */
  unknownSince?: number | undefined
  /** When to ask the chain next. Absent once there is nothing left to follow. */
  dueAt?: number | undefined
  /** Files it among its account's open entries. See `openAs`. */
  openAs?: string | undefined
  /** Files it under its address and `usedNonce`. */
  usedAs?: [string, number] | undefined
}

export type NewEntry = Omit<Entry, 'id' | 'at' | 'dueAt' | 'openAs' | 'usedAs'>

/** Authorizations are kept apart from allowances because there can be a great many of them. */
export const openKinds = ['transaction', 'allowance', 'authorization'] as const
export type OpenKind = (typeof openKinds)[number]

export function openKindOf({
  status,
  intent,
}: Pick<Entry, 'status' | 'intent'>): OpenKind | undefined {
  if (isUnmined(status)) return 'transaction'
  if (status !== 'live') return undefined
  return intent.effects.some((effect) => rowOf(effect).isOneTime) ? 'authorization' : 'allowance'
}

/** An entry that has ended is filed as `watched` until its outcome is final. */
export type Filing = OpenKind | 'watched'

export function openAs(
  kind: Filing,
  accountId?: string,
  chainId?: ChainId,
  pocket?: DerivedAddress,
): string {
  return [kind, accountId, chainId, pocket && pathName(pocket)]
    .filter((part) => part !== undefined)
    .map((part) => `${part} `)
    .join('')
}

/** False for what the owner does from the wallet's own screens, which no freeze stops. */
export const isAgents = ({ origin, payers }: Entry) => origin !== undefined || payers.length > 0

export function effectOf({ intent }: Entry, hold: Hold): Effect | undefined {
  return hold.of === 'fee' ? undefined : intent.effects[hold.of]
}

/** Everything is held in full from the moment that it may be signed. */
export function holdsFor({ effects, fee }: Intent): Hold[] {
  const hold = (of: Hold['of'], held = 0n): Hold => ({ of, held, spent: 0n, open: true })
  const holds = effects.flatMap((effect, index) =>
    chargeOf(effect) || grantOf(effect) ? hold(index, chargeOf(effect)?.amount) : [],
  )
  // The relay's own entry is charged its fee.
  return fee && fee.sponsor !== 'relays' ? [...holds, hold('fee', fee.amount)] : holds
}

/** Signing is deterministic, so a signature needs no second write: the payload is its record. */
export function statusOnceReady(payload: Signable | undefined, holds: readonly Hold[]): Status {
  if (isTransaction(payload)) return 'reserved'
  return holds.length > 0 ? 'live' : 'signed'
}

/** The entry's transaction as its chain is told of it, once it is signed. */
export function sentOf({ payload, signed }: Entry, isPushed: boolean): Sent | undefined {
  return payload && signed && { payload, ...signed, isPushed }
}

/** Oldest first. */
export function attemptsOf({ earlier = [], payload, intent, signed }: Entry): Attempt[] {
  return payload && signed ? [...earlier, { payload, intent, signed }] : []
}

/** The transaction that carried it out, or is meant to. */
export const hashOf = ({ signed, usedIn }: Entry) => signed?.hash ?? usedIn

/** Transactions in groups of which only one can be mined, in the order in which they can be. */
export function rivalsAmong(chain: Chain, entries: readonly Entry[]): Entry[][] {
  const nonceOf = ({ payload, id }: Entry) => (payload && chain.nonceOf?.(payload)) ?? id
  return [...Map.groupBy(entries, nonceOf)].sort(([a], [b]) => a - b).map(([, rivals]) => rivals)
}
