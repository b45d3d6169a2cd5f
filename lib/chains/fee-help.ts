import type { Asset } from '@/lib/base/asset/asset'
import { WalletError } from '@/lib/base/errors/wallet-error'

/** What the ledger has promised of an account's asset, and all that it has ever seen leave. */
export type Outflow = { held: bigint; spent: bigint }

/** A balance as it was read, and what the ledger had as `spent` just before. */
export type Cover = { asset: Asset; balance: bigint; spent: bigint }

/** The least that is left of the balance, as far as the ledger knows. */
export const leftOf = (cover: Cover, { held, spent }: Outflow) =>
  cover.balance - held - (spent - cover.spent)

/** What is offered to an address that lacks the coin for a fee. */
export type FeeHelp = {
  /** The address of the owner's account, if that may pay. */
  owner?: string | undefined
  /** The coin that the address's unconfirmed transactions may still take. */
  promised: bigint
  /** Given for an agent's own request, which may then go by balances that were read before. */
  outflowOf?: ((asset: Asset) => Outflow) | undefined
}

/** It names no balance, since an agent may not know what its owner holds. */
export const lacksFee = ({ symbol }: Asset, otherWay = '') =>
  new WalletError(
    'INSUFFICIENT_FUNDS',
    `Neither this account nor the owner’s holds enough ${symbol} for the network fee. Fund either one first${otherWay}.`,
  )
