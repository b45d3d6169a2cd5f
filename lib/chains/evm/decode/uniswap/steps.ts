/** What a call tells a router to do, in the terms that all of Uniswap's routers share. */
import { type Address, getAddress, type Hex, size, slice } from 'viem'

export type Currency = Address | 'coin'

/** `balance` is all that the router holds when the step runs. */
export type Amount = bigint | 'balance'

export type Share = { parts: bigint; of: bigint }

export type Swap = {
  kind: 'swap'
  /** From what is sold to what is bought. */
  path: readonly Address[]
  exact: 'in' | 'out'
  /** The most that goes in. */
  amountIn: Amount
  /** The least that comes out. */
  amountOut: bigint
  payer: 'account' | 'router'
  to: Address
  /** WETH is paid with the router's coin if that is enough, and only otherwise by the payer. */
  prefersCoin?: boolean
  /** A price limit may stop it before all of `amountIn` is used. */
  mayStopShort?: boolean
  /** The router works out `amountIn` from `amountOut`, and never looks at what came out. */
  isUnchecked?: boolean
}

/** Pays out the router's whole balance, and reverts if that was under `minimum` before the fee. */
type Sweep = { minimum: bigint; to: Address; fee?: Share & { to: Address } }

export type Step =
  | Swap
  | ({ kind: 'sweep'; currency: Currency } & Sweep)
  | ({ kind: 'unwrap' } & Sweep)
  | { kind: 'wrap'; amount: Amount; to: Address }
  /** Out of the account. */
  | { kind: 'pull'; currency: Address; amount: bigint; to: Address }
  /** Out of the router. */
  | { kind: 'pay'; currency: Currency; amount: Amount | Share; to: Address }
  /** Submits the account's signed permit for the router. An optional one may be skipped. */
  | { kind: 'permit'; currency: Address; amount: bigint; isOptional: boolean }
  /** In Unix seconds. */
  | { kind: 'deadline'; deadline: bigint }

export type Scene = { account: Address; router: Address; weth: Address | undefined; value: bigint }

/** Undefined unless it understands all of the call. */
export type Translator = (data: Hex, scene: Scene) => Step[] | undefined

export const BIPS = 10_000n

export function allOf(parts: (Step[] | undefined)[]): Step[] | undefined {
  return parts.every((part) => part !== undefined) ? parts.flat() : undefined
}

const MSG_SENDER = '0x0000000000000000000000000000000000000001'
const ADDRESS_THIS = '0x0000000000000000000000000000000000000002'

/** Only for a parameter that the router maps. Anywhere else these two are real addresses. */
export function mapped(recipient: Address, { account, router }: Scene): Address {
  if (recipient === MSG_SENDER) return account
  return recipient === ADDRESS_THIS ? router : recipient
}

const ADDRESS_SIZE = 20
/** A token, and the three bytes of the next pool's fee. */
const HOP_SIZE = 23

/** The tokens of a packed v3 path, in the order of trade. None if it has bytes to spare. */
export function v3Path(packed: Hex, exact: Swap['exact']): Address[] {
  const hops = (size(packed) - ADDRESS_SIZE) / HOP_SIZE
  if (!Number.isInteger(hops)) return []
  const tokens = Array.from({ length: hops + 1 }, (_, hop) =>
    getAddress(slice(packed, hop * HOP_SIZE, hop * HOP_SIZE + ADDRESS_SIZE)),
  )
  return exact === 'in' ? tokens : tokens.reverse()
}
