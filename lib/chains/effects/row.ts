import { formatAmount } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import type { Permission } from './permission'
import type { Schedule } from './schedule'

export type Sum = { asset: Asset; amount: bigint }
/** A `loss`, in whole percent, is news only when it has grown. Any other is when it is worded anew. */
export type Warning = { level: 'caution' | 'danger'; message: string; loss?: number }

/** What a contract takes out of the account's approval for it: the token's own, or Permit2's. */
export type Pull = Sum & {
  spender: string
  through: 'token' | 'permit2'
  /** The amount of a signed permit that the call itself submits first. */
  permit?: bigint | undefined
}

/** Gives the name, or the short form, by which the owner knows an address. */
export type Who = (address: string) => string

/** The names by which a policy lists what an agent may do. */
export const methods = [
  'transfer',
  'approve',
  'sign_in',
  'deposit',
  'redeem',
  'allowance',
  'commit',
  'dispute',
  'swap',
] as const
export type Method = (typeof methods)[number]

/** What an effect needs of a policy, besides room for its charge. */
export type Needs = {
  /** Without one, a policy must list the function that was called. */
  method?: Method
  /** The policy must name this asset. By default it is that of the charge. */
  asset?: Asset
  /** Each must be on the address list. By default they are all of the effect's payees. */
  payees?: string[]
  /** It must be on the address list outright: an empty list is not enough. */
  vault?: string
  /** Until when somebody else can use the signature. */
  validUntil?: number
  /** For a deal with no impartial arbitrator: says what the other side could keep by cheating. */
  unarbitrated?: string
  /** The policy must also let the agent pay the payees, or with none, anyone. */
  isBuyer?: boolean
  /** The method `swap` will do as well, and then its payees need not be listed. */
  isForSwaps?: boolean
}

/** All that the wallet knows about one kind of effect. */
export type Row<E> = {
  /** What it takes from a budget. */
  charge(effect: E): Sum | undefined
  /** Everyone who gains by it, or decides who does. The main payee comes first. */
  payees(effect: E): string[]
  /** What just-in-time funding must bring to the address for it to go through. */
  outlay?(effect: E): Sum | undefined
  /** What it takes out of an approval. If that approval is charged, the effect itself is not. */
  pulls?(effect: E): Pull | undefined
  /** The least that it brings into the account in exchange. */
  returns?(effect: E): Sum | undefined

  /** Why no policy can allow it. `hasUncapped`: the account has a live uncapped permission. */
  ownerOnly(effect: E, hasUncapped: boolean): string | undefined
  needs?(effect: E): Needs
  /** Whether the most that it can cost is known. If not, it is above every passkey threshold. */
  isMeasurable?(effect: E): boolean

  /** Its part of the request's sentence, in lower case. */
  clause(effect: E, who: Who): string | undefined
  warning?(effect: E): Warning | undefined
  /** A copy whose texts and lists are cut to `length`, if the caller decides how long they are. */
  shortened?(effect: E, length: number): E

  /** The permission that it leaves. Its charge stays held until the chain shows that to be over. */
  grants?(effect: E): Permission | undefined
  /** Whether no budget can measure that permission. */
  isUncapped?(effect: E): boolean
  /** That permission can be used only once. */
  isOneTime?: true
  /** The latest time at which that permission can have been used. */
  lapsesAt?(effect: E): number
  /** What it charges anew in each `period` of milliseconds, while that permission stands. */
  renewal?(effect: E): (Sum & { period: number }) | undefined
  /** Like `renewal`, for one whose future periods each budget must keep room for. */
  schedule?(effect: E): Schedule | undefined
  /** The permission whose place on chain it takes. */
  replaces?(effect: E): Permission | undefined
  /** The nonce that it uses up, which ends the signatures that bear it. */
  voids?(effect: E): string | undefined
  /** Whether it changes a token approval, which in a batch only prepares the other steps. */
  setsApproval?(effect: E): boolean
  /** The vault in which it leaves the account with shares, for a recall to find. */
  sharesIn?(effect: E): string | undefined
  /** What it has paid once confirmed, for a kind whose payment is not its charge. */
  paid?(effect: E): { asset: Pick<Asset, 'contract' | 'decimals'>; amount: bigint } | undefined
}

/** A row for each kind in the union `E`. */
export type Rows<E extends { kind: string }> = { [K in E['kind']]: Row<Extract<E, { kind: K }>> }

export const none = () => undefined
export const itsSum = (effect: Sum) => effect
export const itsPayee = ({ to }: { to?: string }) => (to === undefined ? [] : [to])
export const itsPermission = ({ permission }: { permission?: Permission }) => permission

export const formatSum = ({ amount, asset }: Sum) => formatAmount(amount, asset)
export const danger = (message: string): Warning => ({ level: 'danger', message })
export const caution = (message: string): Warning => ({ level: 'caution', message })
