import type { Address, Hex } from 'viem'
import type { EvmTransaction, Signable } from '@/lib/keys/messages'
import type { Pocket } from '@/lib/keys/pocket'

/** A transaction as a caller asks for it. The wallet fills in what is left out. */
export type Call = {
  to?: Address | undefined
  /** 'all' is whatever is left of the coin once this request's fees are set aside. */
  value: bigint | 'all'
  data: Hex
  nonce?: number | undefined
  gas?: bigint | undefined
  gasPrice?: bigint | undefined
  maxFeePerGas?: bigint | undefined
  maxPriorityFeePerGas?: bigint | undefined
  accessList?: EvmTransaction['accessList'] | undefined
}

type Signature = Exclude<Signable, { kind: 'evm-transaction' }>

/** What a caller wants signed. Calls are judged and reserved as a whole. Only the wallet sets `pocket`. */
export type Ask = { chainId: number; pocket?: Pocket | undefined } & (
  | { kind: 'evm-calls'; calls: Call[] }
  | Signature
)

type WithOptionalNonce<Transaction> = Transaction extends unknown
  ? Omit<Transaction, 'nonce'> & { nonce?: number }
  : never

/** A transaction that lacks at most its nonce, which is taken last so that a review holds up no other. */
export type Draft = WithOptionalNonce<EvmTransaction>

/** The exact payload that will be signed, fees included. */
export type Payload = { kind: 'evm-transaction'; transaction: Draft } | Signature
