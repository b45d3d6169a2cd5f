import type { Address, Hex } from 'viem'
import type { Asset } from '@/lib/base/asset/asset'
import type { ChainId } from '@/lib/base/asset/chain-id'
import type { WalletError } from '@/lib/base/errors/wallet-error'
import type { BitcoinAsk } from './bitcoin/ask'
import type { Effect } from './effects/effect'
import type { GrantTerms } from './evm/delegation/grant'
import type { DerivedAddress } from './place'
import type { EvmTransaction, ExpiringTransaction, Signable } from './signable'

/** A transaction as a caller asks for it. The wallet fills in what is left out. */
export type Call = {
  to?: Address | undefined
  /**
   * 'all' is whatever is left of the coin once this request's fees are set aside. Where the coin is
   * a token, that becomes the amount of the transfer in `data`.
   */
  value: bigint | 'all'
  data: Hex
  nonce?: number | undefined
  gas?: bigint | undefined
  gasPrice?: bigint | undefined
  maxFeePerGas?: bigint | undefined
  maxPriorityFeePerGas?: bigint | undefined
  accessList?: EvmTransaction['accessList'] | undefined
  /** Only the wallet sets these two. See `EvmTransaction`. */
  upgrades?: true | undefined
  isBatch?: true | undefined
  /** The wallet chose the prices above itself, so it may raise them if the transaction sticks. */
  mayReprice?: true | undefined
  /** How many storage slots it fills, for a gas limit where the node cannot try it in its batch. */
  newSlots?: number | undefined
  /** With 'all', a balance the account is known not to exceed, whatever a lagging node says. */
  atMost?: bigint | undefined
  /** With 'all', coin that stays in the account. */
  keep?: bigint | undefined
}

/** What a Solana payment carries so that its payee can find it, and tell it from others. */
export type Tags = { references: string[]; memo?: string | undefined }

/** A plain payment. 'all' is whatever is left of the coin once the request's fees are set aside. */
export type Transfer = {
  asset: Asset
  to: string
  amount: bigint | 'all'
  /** On EVM, coin that 'all' leaves in the account. */
  keep?: bigint | undefined
  /** On EVM, says that the asset is a vault's shares, and that the payee gets what they are worth. */
  redeems?: true | undefined
  tags?: Tags | undefined
}

/** What the wallet does on Solana besides paying. A drain also closes empty token accounts. */
export type Maintenance = { act: 'drain'; to: string } | { act: 'revoke'; tokenAccount: string }

export type Tip20Transfer = { to: Address; amount: bigint; memo?: Hex | undefined }

/** With `hasFeePayer`, whoever it is handed to adds the signature that pays its fee. */
export type TempoAsk = Pick<ExpiringTransaction, 'handBack' | 'notAfter'> & {
  kind: 'tempo-calls'
  token: Address
  transfers: readonly Tip20Transfer[]
  hasFeePayer: boolean
}

/** The kinds that can end up on chain, in any family. All others are bare signatures. */
type Transactional = { kind: 'transfers' | `${string}-${'calls' | 'transaction'}` }

type Signature = Exclude<Signable, Transactional | { kind: 'evm-grant' }>

/**
 * What a caller wants signed. It is judged and reserved as a whole. Every family takes `transfers`.
 * Only the wallet sets `pocket`, `changeTo` and `funder`. The last is the agent's account, which
 * gives the sender what it lacks once the request is allowed. With `obstacle`, which is what its
 * builder found in its way, it is judged and recorded, and then fails with that.
 */
export type Ask = {
  chainId: ChainId
  pocket?: DerivedAddress | undefined
  funder?: string | undefined
  obstacle?: WalletError | undefined
  /** For a program's sign-in: the site that it says it fetches, and whom it has paid there. */
  seller?: { origin: string; payee?: string } | undefined
} & (
  | { kind: 'transfers'; transfers: Transfer[]; changeTo?: DerivedAddress | undefined }
  | { kind: 'evm-calls'; calls: Call[]; atomic?: 'required' | 'preferred' | undefined }
  | {
      kind: 'solana-transaction'
      transaction: string
      handBack?: boolean | undefined
      restamp?: boolean | undefined
    }
  | { kind: 'solana-calls'; maintenance: Maintenance }
  | { kind: 'evm-grant-request'; terms: GrantTerms }
  | TempoAsk
  | BitcoinAsk
  | Signature
)

type WithOptionalNonce<Transaction> = Transaction extends unknown
  ? Omit<Transaction, 'nonce'> & { nonce?: number }
  : never

/** A transaction that may lack its nonce. That is taken last, so a review holds up no other. */
export type Draft = WithOptionalNonce<EvmTransaction>

/** The exact payload that will be signed, fees included. It is stored, so it holds no raw bytes. */
export type Payload = { kind: 'evm-transaction'; transaction: Draft } | Signable

/** A transaction that is signed and has no outcome yet. */
export type Sent = {
  payload: Signable
  raw: string
  hash?: string | undefined
  /** False if the wallet does not rebroadcast it: it was rejected, frozen or is sign-only. */
  isPushed: boolean
  /** What it was read to do, by which its receipt is read. */
  effects?: readonly Effect[]
  /** On UTXO chains, a mined transaction is listed until it is final, for a server that lags. */
  isMined?: boolean
}

/** A transaction needs the nonce lock, and is tracked to its outcome. */
export function isTransaction(request: { kind: string } | undefined): boolean {
  return request !== undefined && /^transfers$|-(calls|transaction)$/.test(request.kind)
}

/** A sign-only transaction (stored as `handBack`) goes to its caller and is never broadcast. */
export function isSignOnly(payload: Payload | undefined): boolean {
  return payload !== undefined && 'handBack' in payload && payload.handBack === true
}

/** It has a deadline in place of a nonce, so it holds up no other and nothing can replace it. */
export const isNonceless = (payload: Payload | undefined) =>
  payload?.kind === 'tempo-transaction' || relayerOf(payload) !== undefined

/** Who submits it, if its signer does not. */
export function relayerOf(payload: Payload | undefined) {
  return payload?.kind === 'evm-relayed-transaction' ? payload.relayer : undefined
}
