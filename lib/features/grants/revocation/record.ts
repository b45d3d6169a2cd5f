/** What the wallet keeps so that it can end one account's grants on one network. */
import type { Hex } from 'viem'
import type { Table } from '@/lib/base/storage/table'
import type { Grant } from '@/lib/chains/evm/delegation/grant'
import { type DerivedPlace, type Place, placeKey } from '@/lib/chains/place'
import type { EvmTransaction } from '@/lib/chains/signable'
import type { Core } from '@/lib/core/core'
import type { Attempt } from '@/lib/core/ledger/entry'
import type { DerivedAddresses } from '@/lib/features/privacy/derived-addresses'
import type { KnownLimits } from '../lowered'

export type AccountOn = { accountId: string; chainId: number }

export type Rung = Attempt & { payload: { kind: 'evm-transaction'; transaction: EvmTransaction } }

/** A signed revocation that has yet to be needed. It can do nothing but end grants. */
export type SignedStandby = {
  /** Names it in the ledger, once it is sent. */
  key: string
  revoker: DerivedPlace
  /** Cheapest first. */
  rungs: Rung[]
  /** The account's nonce for grants when it was signed. */
  grantNonce: bigint
  /** The grant that it was signed for. */
  madeFor?: Hex
}

/** Stands for grants that the ledger does not show as live: from before a restore, or used up. */
export const UNKNOWN = 'unknown'

export type RevocationRecord = AccountOn & {
  standby?: SignedStandby | undefined
  /** The grants, by hash, that must end. Only the chain takes one off this list. */
  due: (Hex | typeof UNKNOWN)[]
  /**
   * Whether it has grants that the ledger lacks. `unasked`: the wallet was restored, and the chain
   * has yet to say. A nonce: it may have, until that is raised. Absent: nothing has suggested it.
   */
  unknown?: 'unasked' | 'none' | bigint | undefined
  /** A freeze came while `unknown` was `unasked`, so whatever the chain then shows must end. */
  wasStopped?: true | undefined
  /** Grants of a token that were used up before their end. See `floats.ts`. */
  usedUp?: Grant[] | undefined
  /** What the policies' lists admitted of its live grants, when last looked at. */
  admitted?: string[] | undefined
  /** Those that its live grants were last held against. */
  limits?: KnownLimits | undefined
  /** What holds a due revocation up. */
  holdUp?: string | undefined
}

export type RevocationDeps = Pick<
  Core,
  | 'journal'
  | 'keyring'
  | 'accounts'
  | 'ledger'
  | 'tracker'
  | 'freezes'
  | 'registry'
  | 'clock'
  | 'createTimer'
  | 'chainAt'
  | 'addressAt'
  | 'gate'
> & { derivedAddresses: DerivedAddresses; table: Table<RevocationRecord> }

type Stored = Pick<RevocationDeps, 'table'>

export const keyOf = ({ accountId, chainId }: Place) => placeKey({ accountId, chainId })

export function recordAt({ table }: Stored, { accountId, chainId }: AccountOn): RevocationRecord {
  return table.get(keyOf({ accountId, chainId })) ?? { accountId, chainId, due: [] }
}

/** `change` sees the latest copy, and gives the fields to set, if any. */
export function update(
  deps: Stored & Pick<RevocationDeps, 'journal'>,
  place: AccountOn,
  change: (record: RevocationRecord) => Partial<RevocationRecord> | undefined,
): Promise<void> {
  return deps.journal.commit(() => {
    const record = recordAt(deps, place)
    const fields = change(record)
    if (fields) deps.table.set(keyOf(place), { ...record, ...fields })
  })
}

export const isDue = ({ due }: RevocationRecord) => due.length > 0
export const mayHaveUnknown = ({ unknown }: RevocationRecord) => typeof unknown === 'bigint'
