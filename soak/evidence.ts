/** What a run saw from outside the wallet. Times are Unix milliseconds, addresses lowercase. */
import type { Address, Hex } from 'viem'
import type { Status } from '@/lib/ledger/status'

/** `above` is the id of the agent whose budget and freeze also cover this one. */
export type Agent = { id: string; address: Address; above?: string | undefined }

/** One thing to be paid for. No other order has its payee, so the chain shows each apart. */
export type Order = {
  agentId: string
  payee: Address
  amount: bigint
  /** For an authorization, when it runs out. */
  validUntil?: number | undefined
  /** Whether it is asked for under an idempotency key. */
  isKeyed: boolean
}

/** One request. It is `lost` if its own page was killed under it, and `open` until it ends. */
export type Call = {
  method: string
  door: 'page' | 'bridge'
  payee?: Address | undefined
  startedAt: number
  endedAt?: number
  /** Also `answered`, or the reason of a refusal. */
  outcome: 'open' | 'lost' | (string & {})
}

/** A transaction or an authorization, seen outside the wallet: by the node, or in a call's answer. */
export type Sighting = {
  payee: Address
  /** A transaction's hash, or an authorization's nonce. */
  id: Hex
  at: number
  /** When the call began that it answered, if it did. */
  askedAt?: number
}

/** From the wallet's confirmation until the owner first asked to lift it. No `agentId` means all. */
export type Freeze = { agentId: string | undefined; from: number; until: number }

/** A daily limit, dated when the owner first asked for it. */
export type Limit = { agentId: string; amount: bigint; from: number }

export type Log = {
  orders: Order[]
  calls: Call[]
  sightings: Sighting[]
  freezes: Freeze[]
  limits: Limit[]
}

/** A Transfer event of the final chain. */
export type Transfer = { from: Address; payee: Address; amount: bigint; hash: Hex }

/** A row of the owner's activity list. */
export type Row = { payee: string; amount: bigint; at: number; status: Status; id?: string }

export type Evidence = Log & {
  agents: Agent[]
  transfers: Transfer[]
  /** What the wallet says, which the oracle tests and never relies on. */
  ledger: { rows: Row[]; used: Record<string, bigint> }
}

export const emptyLog = (): Log => ({
  orders: [],
  calls: [],
  sightings: [],
  freezes: [],
  limits: [],
})
