/** The table of effects. Each file in `kinds/` has the types and the rows of one family. */

import type { Hex } from 'viem'
import type { Money } from '@/lib/base/asset/asset'
import type { Quotes } from '@/lib/base/asset/dollars'
import type { DerivedAddress } from '@/lib/chains/place'
import { type ApprovalEffect, approvals } from './kinds/approvals'
import { type CallEffect, calls } from './kinds/calls'
import { type DealEffect, deals } from './kinds/deals'
import { type GrantEffect, grants } from './kinds/grants'
import { type HazardEffect, hazards } from './kinds/hazards'
import { type MessageEffect, messages } from './kinds/messages'
import { type NftEffect, nfts } from './kinds/nfts'
import { type PayeeAllowanceEffect, payeeAllowances } from './kinds/payee-allowances'
import { type PaymentEffect, payments } from './kinds/payments'
import { type SwapEffect, swaps } from './kinds/swaps'
import { type UpgradeEffect, upgrades } from './kinds/upgrade'
import { type VaultEffect, vaults } from './kinds/vaults'
import type { Row, Rows, Sum } from './row'

/**
 * One consequence of a signature. `to` is whoever can end up with the value: the real payee or
 * spender, not the token's contract. `validUntil` is in Unix milliseconds. `selector` is the
 * function that was called, when a call caused the effect.
 */
export type Effect = { selector?: Hex } & (
  | PaymentEffect
  | ApprovalEffect
  | PayeeAllowanceEffect
  | GrantEffect
  | UpgradeEffect
  | VaultEffect
  | SwapEffect
  | DealEffect
  | NftEffect
  | CallEffect
  | MessageEffect
  | HazardEffect
)

export type EffectOf<Kind extends Effect['kind']> = Extract<Effect, { kind: Kind }>

const table: Rows<Effect> = {
  ...payments,
  ...approvals,
  ...payeeAllowances,
  ...grants,
  ...upgrades,
  ...vaults,
  ...swaps,
  ...deals,
  ...nfts,
  ...calls,
  ...messages,
  ...hazards,
}

/** `Row` says what each member means. Call a member only with the effect that found the row. */
export const rowOf = (effect: Effect): Row<Effect> => table[effect.kind]

export const chargeOf = (effect: Effect) => rowOf(effect).charge(effect)
export const payeesOf = (effect: Effect) => rowOf(effect).payees(effect)
export const pullOf = (effect: Effect) => rowOf(effect).pulls?.(effect)
export const returnOf = (effect: Effect) => rowOf(effect).returns?.(effect)
export const grantOf = (effect: Effect | undefined) => effect && rowOf(effect).grants?.(effect)
export const replacedBy = (effect: Effect) => rowOf(effect).replaces?.(effect)
export const voidedBy = (effect: Effect) => rowOf(effect).voids?.(effect)
export const setsApproval = (effect: Effect) => rowOf(effect).setsApproval?.(effect) ?? false

/** A grant is always a request's only effect. */
export const grantIn = ({ effects }: Pick<Intent, 'effects'>) =>
  effects.find((effect) => effect.kind === 'grant')

export type Fee = Sum & {
  /** The part of `amount` that a rollup charges for posting to L1, and the margin within that. */
  l1?: { amount: bigint; margin: bigint }
  /** The caller named the price, so the wallet does not raise it. */
  isFixed?: true
  /** It comes out of the amount sent, which is all of the coin. */
  isDeducted?: true
  /**
   * How the owner's account pays it for an agent: it relays the transfer in a transaction of its
   * own, supplies the coin first, or signs as the fee payer.
   */
  sponsor?: 'relays' | 'supplies' | 'cosigns'
}

/** All that a request does, in terms that hold on any chain. */
export type Intent = {
  /** CAIP-2. */
  chain: string
  money: Money
  effects: Effect[]
  /** The most that the network can charge. */
  fee?: Fee
  /** Set by the gate: what its assets were worth when it was decided. */
  prices?: Quotes
  /** Set by the gate when funds only pass between an agent's account and its derived address. */
  move?: { pocket: DerivedAddress; isHomeward: boolean }
  /** Set by the gate when the owner's account only relays for this agent, or supplies its gas. */
  sponsors?: string
}
