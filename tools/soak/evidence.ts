/** What a run saw from outside the wallet. Times are Unix milliseconds, EVM addresses lowercase. */
import type { Address } from 'viem'
import type { Status } from '@/lib/core/ledger/status'
import type { MovementKind } from '@/lib/features/books/posting'

export type Asset = 'USDC' | 'SOL' | 'BTC'

/** `above` is the id of the agent whose budget and freeze also cover this one. */
export type Agent = {
  id: string
  address: Address
  solana: string
  bitcoin: string
  above?: string | undefined
}

/** What a run must see through to its end at least once, however short it is. */
export const workloads = [
  'transfer',
  'relayedTransfer',
  'facilitatedTransfer',
  'authorization',
  'x402',
  'solana',
  'bitcoin',
  'review',
  'oneTimeAddress',
  'revocation',
  'recall',
  'deal',
  'swap',
] as const

/** What a basic run leaves out, since each is slow or needs ntfy. */
export const furtherWorkloads = [
  'grant',
  'permit',
  'allowance',
  'deposit',
  'call',
  'phoneApproval',
  'phoneFreeze',
] as const

export type Workload = (typeof workloads)[number] | (typeof furtherWorkloads)[number]

/** One thing to be paid for. No other order has its payee, so the chain shows each apart. */
export type Order = {
  agentId: string
  /** A deal goes by its arbitrator, since every deal has the same seller. */
  payee: string
  asset: Asset
  amount: bigint
  /** It is paid from a one-time address. */
  needsFunding?: boolean | undefined
  /** For a signature that others submit, when it runs out. */
  validUntil?: number | undefined
  /** Whether it is asked for under an idempotency key. */
  isKeyed: boolean
  /** For an order that needs the owner: when they first approved it, or `Infinity`. */
  approvedAt?: number | undefined
}

/** One request. It is `lost` if its own page was killed under it, and `open` until it ends. */
export type Call = {
  method: string
  door: 'page' | 'bridge'
  /** Set if the call asks to pay that order. */
  payee?: string | undefined
  startedAt: number
  endedAt?: number
  /** Also `answered`, or the reason of a refusal. */
  outcome: 'open' | 'lost' | (string & {})
  message?: string | undefined
  /** Whether it ended in an error which, by the docs, means that this call paid nothing. */
  paidNothing?: boolean | undefined
}

/** Something signed, seen outside the wallet: by a node, by a seller, or in a call's answer. */
export type Sighting = {
  /** Absent for a transaction that pays no order, such as a revocation. */
  payee?: string | undefined
  /** A transaction's hash, an authorization's nonce or a commitment's digest. */
  id: string
  /**
   * What it uses up when it pays, such as a nonce. A transaction and its repriced copies share one.
   * A hash that a caller is told does not show it.
   */
  slot?: string | undefined
  at: number
  /** When the call began that it answered, if it did. */
  askedAt?: number
}

/** The names of what a chain can show. */
export const facts = {
  paid: (payee: string) => `${payee} was paid`,
  paidIn: (payee: string, hash: string) => `${payee} was paid in ${hash}`,
  succeeded: (hash: string) => `${hash} succeeded`,
  revoked: (payee: string) => `the permission of ${payee} was revoked`,
  ended: (payee: string) => `the permission of ${payee} was used or revoked`,
  dealWas: (arbitrator: string, state: string) => `the deal under ${arbitrator} was ${state}`,
  emptied: (planId: string) => `recall ${planId} left nothing behind`,
}

/** A status that was shown, as what it says of the chain. */
export type Claim = {
  to: 'caller' | 'owner'
  status: string
  fact: string
  /** True: the fact is on chain already. False: it never will be. */
  holds: boolean
  at: number
  /** The payee of an order that a later request may still get paid, as after a refusal. */
  unlessAskedAgain?: string | undefined
}

/** From the wallet's confirmation until the owner first asked to lift it. No `agentId` means all. */
export type Freeze = { agentId: string | undefined; from: number; until: number }

/** A daily limit, dated when the owner first asked for it. */
export type Limit = { agentId: string; asset: Asset; amount: bigint; from: number }

/** One side of a swap. */
export type Leg = { asset: 'USDC' | 'ETH' | 'WETH'; amount: bigint }

/**
 * No other sells the same amount, so the chain shows each apart. `etherPrice` is the feed's answer
 * from before the order until its outcome, in dollars.
 */
export type SwapOrder = { sold: Leg; askedAt: number; etherPrice: bigint }

/** As a final chain shows it. */
export type Swap = { hash: string; sold: Leg; bought: Leg; at: number }

/** All that concerns the agent that swaps. Dollars are in millionths. */
export type Trading = {
  agentId: string
  orders: SwapOrder[]
  /** In dollars, dated as other limits are. */
  limits: Pick<Limit, 'amount' | 'from'>[]
  swaps: Swap[]
  /** What the router may still draw at the end. */
  approved: Leg[]
  /** The feed's last answer, in dollars. */
  etherPrice: bigint
}

export type Log = {
  orders: Order[]
  calls: Call[]
  sightings: Sighting[]
  claims: Claim[]
  /** Since when each fact has been on chain. Most are read only at the end. */
  truth: Record<string, number>
  freezes: Freeze[]
  limits: Limit[]
  /** The one-time addresses that were given out, each for a key of its own. */
  addresses: { key: string; address: Address }[]
  completed: Workload[]
}

/** What a final chain shows to have left an agent, other than for its owner or its own addresses. */
export type Transfer = {
  agentId: string
  payee: string
  asset: Asset
  amount: bigint
  hash: string
}

/** A row of the owner's activity list. `payee` and `amount` are those of the order that it is for. */
export type Row = {
  payee?: string | undefined
  amount?: bigint | undefined
  at: number
  status: Status
  /** As in a sighting. */
  id?: string | undefined
  hash?: string | undefined
  formerHashes?: string[] | undefined
  sentence: string
}

/** As it was shown at `at`. `used` has each agent's daily total in each asset. */
export type Ledger = {
  at: number
  rows: Row[]
  used: { agentId: string; asset: string; amount: bigint }[]
}

/** What an agent can hold. */
export const currencies = ['USDC', 'ETH', 'SOL', 'BTC'] as const

export type Sum = { agentId: string; asset: string; amount: bigint }

/** What the owner was shown after `at`, and what the chains held then. Several sums may make one balance. */
export type Books = {
  at: number
  /** When the statements begin. Each takes in the agents below its own. */
  from: number
  statements: { agentId: string; asset: string; opening: bigint; closing: bigint }[]
  /** All that there ever were. An amount is below zero for what left. */
  movements: (Sum & { kind: MovementKind; hash: string | undefined; at: number })[]
  /** At accounts and derived addresses. */
  holdings: Sum[]
  onChain: Sum[]
}

export type Evidence = Log & {
  endedAt: number
  agents: Agent[]
  transfers: Transfer[]
  /** What was paid under grants, which no order asked for. */
  redemptions?: Transfer[]
  trading?: Trading
  /** What the wallet says, which the oracle tests and never relies on. Absent if it would not say. */
  ledger: Ledger | undefined
  books: Books | undefined
}

export const emptyLog = (): Log => ({
  orders: [],
  calls: [],
  sightings: [],
  claims: [],
  truth: {},
  freezes: [],
  limits: [],
  addresses: [],
  completed: [],
})

export const lower = (address: string) => address.toLowerCase() as Address

/** An address of any chain, as the evidence writes it. */
export const asPayee = (address: string) => (address.startsWith('0x') ? lower(address) : address)

export const isOrdered = ({ orders }: Log, payee: string) =>
  orders.findLast((order) => order.payee === payee) !== undefined
