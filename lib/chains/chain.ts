/** All that the wallet knows of any chain. Each family implements it in a folder of its own. */

import type { Asset, Money } from '@/lib/base/asset/asset'
import type { TransactionBuilder } from './builder'
import type { Signatures } from './effects/description'
import type { Fee, Intent } from './effects/effect'
import type { Pull } from './effects/row'
import type { Cover, FeeHelp } from './fee-help'
import type { ReadFlows, Source, Unread } from './flow'
import type { Network } from './network'
import type { Nodes } from './nodes/nodes'
import type { Observer } from './observer'
import type { DerivedAddress } from './place'
import type { Claim, Registry } from './registry'
import type { Ask, Payload, Sent } from './request'
import type { RelayedTransfer, Signable } from './signable'

export type Prepared = {
  payload: Payload
  /** The most that the network can charge the wallet for it. */
  fee?: Fee | undefined
  /** If the address pays though it was offered help: the coin that this request leaves it. */
  spare?: bigint | undefined
  /** For a token's transfer, the balance that it counts on. */
  cover?: Cover | undefined
}

/** `fee` is set only if it changed. It is then judged anew, and a rise is shown to the owner. */
export type Sequenced = { payload: Signable; fee?: Fee | undefined }

/** The highest nonce that the wallet has seen used, by what and, if that is final, since when. */
export type UsedNonce = { nonce: number; by?: Payload | undefined; finalSince: number | undefined }

/** What a node said to a broadcast. Undefined if it is not known to have the transaction. */
export type Reception = 'taken' | 'known' | undefined

export type Repricing = {
  limit: bigint
  isSent: boolean
  open: readonly Sent[]
  /** What the fees of the request's earlier transactions have gone up by. */
  risenBy?: bigint
  /** The address will be given its fee, so its balance does not matter. */
  isSupplied?: boolean
}

export type BalanceChange = { asset: Asset; amount: bigint }

export type Coin = {
  txid: string
  vout: number
  amount: bigint
  script: string
  isConfirmed: boolean
}

/** One address on one network. What is optional, a family may lack. */
export type Chain = {
  /** Step 2 of the gate. Requests are prepared concurrently, without the nonce lock. */
  prepare(ask: Ask, help?: FeeHelp): Promise<Prepared[]>
  /** Step 3 of the gate. It goes by the payload alone, not by what was asked for. `signatures` only name. */
  decode(prepared: Prepared, origin: string | undefined, signatures?: Signatures): Promise<Intent>
  /** What a request that cannot be prepared would have done, so that a denial can come first. */
  decodeUnprepared?(ask: Ask, origin: string | undefined): Promise<Intent | undefined>
  /** Starts the reads that `sequence` is likely to need, for it to find under way or answered. */
  readAhead?(ask: Ask): Promise<unknown>
  /**
   * Assigns what must not collide with the `open` transactions, or go stale in a review: a nonce,
   * coins, a blockhash. It runs just before signing, under the nonce lock, which is held until the
   * transactions are sent. It must leave every effect as it was, or throw.
   */
  sequence(
    prepared: readonly Prepared[],
    open: readonly Sent[],
    lastUsed?: UsedNonce,
  ): Promise<Sequenced[]>
  /** Transactions are mined in the order of this number, and of two with the same, only one. */
  nonceOf?(payload: Payload): number | undefined
  /** Whether a block has taken it or its nonce by now, confirmed or not. */
  isInBlock?(payload: Payload): Promise<boolean>
  /** Whether cancelling `other` ends this transaction too, where `nonceOf` cannot say so. */
  fallsWith?(payload: Payload, other: Payload): boolean
  /** The derived address that a transaction's change goes to, if not to the sender. */
  changeOf?(payload: Payload): DerivedAddress | undefined
  /** Undefined if the id depends on a signature that someone else has yet to add. */
  hashOf(raw: string, payload: Signable): string | undefined
  /** Throws only if the node plainly refused. Silence proves nothing, so it counts as sent. */
  broadcast(raw: string, options?: { isRepeat: boolean }): Promise<Reception>
  /** Hands a relayed transfer to the network's facilitator, and gives the hash that settled it. */
  facilitate?(transfer: RelayedTransfer, signature: string): Promise<string>
  /** What the owner's account sends to relay a transfer. */
  submissionOf?(transfer: RelayedTransfer, signature: string): Ask
  /**
   * The same transaction at a fee that will be mined today, or undefined if its own will. The new
   * fee passes the `limit` only if no lower one would do.
   */
  reprice?(prepared: Prepared, repricing: Repricing): Promise<Prepared | undefined>
  observe(): Promise<Observer>
  /** In milliseconds: how long a transaction takes to be confirmed when all goes well. */
  confirmationTime?: number
  /** The chain's own clock, by which budgets age. */
  time(): Promise<number>

  /** Of this address alone. */
  balance(asset: Asset): Promise<bigint>
  /** How much this address has approved for the spender, if the token says. */
  allowance?(pull: Pull): Promise<bigint | undefined>
  /** What this address can spend now beside the `open` transactions, on a chain that has coins. */
  coins?(open: readonly Sent[]): Promise<Coin[]>
  /** Whether the address was paid, and all of that is spent in blocks. */
  isSpent?(): Promise<boolean>
  /** The coin that an address must keep, unless it is emptied. */
  minimumBalance?: bigint
  builder(): TransactionBuilder

  /** What the account would gain and lose, or undefined if the node cannot say. */
  simulate?(payloads: readonly Payload[]): Promise<BalanceChange[] | 'reverts' | undefined>
  /** The same transaction for a lower amount, if the wallet can rewrite it. */
  lower?(prepared: Prepared, amount: bigint): Promise<Prepared | undefined>
}

/** The account or derived address that a `Chain` is for. */
export type Holder = {
  address: string
  /** The derived addresses that may hold funds here, for a chain that spends from several. */
  derivedAddresses(): Promise<(DerivedAddress & { isFunded: boolean })[]>
  /**
   * Reads every open derived address, so that one which was paid unnoticed shows as funded. False
   * if there are none.
   */
  findFunds(): Promise<boolean>
}

/** The amount is 0 where something else is at stake, such as a token account's deposit. */
export type Held = { address: string; asset: Asset; amount: bigint }

/** `held` covers the coin and listed tokens. `isPartial`: some history could not be searched. */
export type Traces = { used: string[]; held: Held[]; isPartial: boolean }

/** `notBefore` is a height that the chain is known to have reached. */
export type BalanceQuery = {
  addresses: readonly string[]
  assets: readonly Asset[]
  notBefore?: bigint | undefined
}

export type Holding = {
  /** By asset id. What is not there is 0. */
  held: Record<string, bigint>
  /** The coin that emptying the address gets back besides: the rent of its empty token accounts. */
  deposit: bigint
}

/** One holding for each address, at a block or slot. `unanswered`: tokens that gave no balance. */
export type Holdings = { height: bigint; holdings: Holding[]; unanswered: string[] }

/** A kind of chain. It is only ever handed its own networks and payloads. */
export type Family<Own extends Network = Network> = {
  chain(registry: Registry, network: Own, holder: Holder): Chain
  /** Throws INVALID_PARAMS, on `rpcUrl`, if the node serves another network. */
  assertServes(network: Own): Promise<void>
  /** Which addresses were ever used. When it cannot tell, it throws: silence is never "unused". */
  traces(registry: Registry, network: Own, addresses: readonly string[]): Promise<Traces>
  /** In as few calls as the chain's API allows. */
  balances(registry: Registry, network: Own, wanted: BalanceQuery): Promise<Holdings>
  /** How many balances, each of one asset at one address, `balances` reads in one call. */
  balancesPerCall: number
  /** Prepares to read what came and went at these addresses, in the coin and the listed tokens. */
  flows(registry: Registry, network: Own, unread: readonly Unread[]): Promise<ReadFlows>
  /** Whether a waiting transaction can be sped up or cancelled, by `TransactionBuilder.replace`. */
  canReplace: boolean
  /** An account spends its derived addresses' funds as its own, so they share one nonce lock. */
  poolsAddresses?: boolean
  /** Whose funds a transaction spends, where that need not be its sender alone. */
  sourcesOf?(payload: Payload, money: Money): Source[]
  /** Whether the payload was made for this address to sign. */
  isSignedBy?(payload: Payload, address: string): boolean
  askToken?(nodes: Nodes<Own>, address: string): Promise<Claim | undefined>
  /** What is equal in two transactions that ask the same thing, whatever their fees and nonces. */
  fingerprintOf?(payload: Payload): unknown
  /** The deadline that a signature states, in Unix seconds. */
  deadlineOf?(payload: Payload): bigint | undefined
  /** The same request with another deadline. One that states none is left as it is. */
  withDeadline?<Request extends Ask | Payload>(request: Request, deadline: bigint): Request
}
