import { base64 } from '@scure/base'
import { getU64Decoder } from '@solana/kit'
import { z } from 'zod'
import { gathered } from '@/lib/base/concurrency/gather'
import { hasReason } from '@/lib/base/errors/wallet-error'
import { HOUR, MINUTE, SECOND } from '@/lib/base/time/duration'
import type { SolanaNetwork } from '../network'
import { call, type Dialect, type Server } from '../nodes/json-rpc'
import { learned, type Nodes, shared } from '../nodes/nodes'
import type { Priority } from '../nodes/pool'
import { ifPaced, recent } from '../nodes/recent'
import { unavailable } from '../nodes/setback'
import type { AccountInfo, ReadAccounts } from './decode/state'

export const MAX_ACCOUNTS = 100
/** The bytes that an account pays rent for besides its data, and over ten times the 6,960 lamports for each. */
const [ACCOUNT_OVERHEAD, MAX_RENT_PER_BYTE] = [128, 100_000]
const CLOCK = 'SysvarC1ock11111111111111111111111111111111'
/** After the slot, the epoch's start, the epoch and the leader schedule's epoch. */
const TIMESTAMP_OFFSET = 32
/**
 * No backend is kept in service this far behind. A test network may be reset, so a slot is
 * not kept longer.
 */
const LONGEST_LAG = MINUTE

/** A network's JSON-RPC nodes. A call fails with NODE_REFUSED or NODE_UNAVAILABLE. */
export type Node = Server & {
  network: SolanaNetwork
  nodes: Nodes<SolanaNetwork>
  call<Result>(method: string, params: unknown[], schema: z.ZodType<Result>): Promise<Result>
}

export const count = z.int().min(0)
/** Above nine million SOL, JSON numbers lose precision. No decision here depends on that. */
export const lamports = z.number().min(0).transform(Math.floor).transform(BigInt)
export const inContext = <Value>(value: z.ZodType<Value>) =>
  z.object({ context: z.object({ slot: count }), value })

export const accountSchema = z
  .object({ owner: z.string(), lamports, data: z.tuple([z.base64(), z.literal('base64')]) })
  .nullable()
  .transform((found): AccountInfo | undefined =>
    found?.lamports
      ? { program: found.owner, lamports: found.lamports, data: base64.decode(found.data[0]) }
      : undefined,
  )

/** The node is behind its cluster, or behind the slot that was asked for. */
const laggingCodes = [-32005, -32016]
/** A failed trial run quotes the program, which chooses its own words. */
const PREFLIGHT_FAILED = -32002

const dialect: Dialect = ({ code }) => {
  if (code === PREFLIGHT_FAILED) return 'refusal'
  return laggingCodes.includes(code) ? 'lagging' : undefined
}

export function connectNode(nodes: Nodes<SolanaNetwork>): Node {
  const server = { nodes, dialect, hidesOrigin: true }
  return {
    ...server,
    network: nodes.network,
    call: (method, params, schema) => call(server, { method, params }, schema),
  }
}

/** For a question that a node may decline, as one without history does. Silence still throws. */
export function unlessRefused(error: unknown): undefined {
  if (!hasReason(error, 'NODE_REFUSED')) throw error
}

/** The node for a read that serves several requests, so that no one of them can abort it. */
const sharedNode = (node: Node) => connectNode(shared(node.nodes))

const memoryOf = learned(() => ({
  settled: { slot: 0, at: -Infinity },
  readers: new Map<Priority, (address: string) => Promise<AccountInfo | undefined>>(),
}))

/** The ledger has settled a transaction in this slot, and no longer counts it as waiting. */
export function noteSettled(node: Node, slot: number): void {
  memoryOf(node).settled = { slot: Math.max(slot, settledSlot(node) ?? 0), at: performance.now() }
}

/** For `minContextSlot`: a backend behind it would show funds that the ledger knows to be gone. */
export function settledSlot(node: Node): number | undefined {
  const { slot, at } = memoryOf(node).settled
  return performance.now() - at < LONGEST_LAG ? slot : undefined
}

/** A shared call, cached for `life` milliseconds while the node limits its rate. */
export function callSeldom<Result>(
  { nodes }: Node,
  life: number,
  ...asked: [method: string, params: unknown[], schema: z.ZodType<Result>]
): Promise<Result> {
  const name = JSON.stringify(asked.slice(0, 2))
  return recent(nodes, name, ifPaced(nodes, life), (all) => connectNode(all).call(...asked))
}

export function callForAccounts(
  node: Node,
  addresses: string[],
  commitment: string,
  minContextSlot?: number,
) {
  const schema = inContext(z.array(accountSchema).length(addresses.length))
  const options = { encoding: 'base64', commitment, minContextSlot }
  return node.call('getMultipleAccounts', [addresses, options], schema)
}

/** Requests that read at the same time share their calls. */
export function readAccounts(node: Node, addresses: readonly string[]) {
  const { readers } = memoryOf(node)
  const { priority } = node.nodes.demand
  const read =
    readers.get(priority) ??
    gathered(MAX_ACCOUNTS, async (some: string[]) => {
      return (await callForAccounts(sharedNode(node), some, 'confirmed', settledSlot(node))).value
    })
  readers.set(priority, read)
  return Promise.all(addresses.map(read))
}

/** The cluster's own clock, in milliseconds. Unlike a block's time, it needs no history. */
export async function readTime(node: Node): Promise<number> {
  const [clock] = await readAccounts(node, [CLOCK])
  if (!clock) throw unavailable(node.network.name, 'silent')
  return Number(getU64Decoder().decode(clock.data, TIMESTAMP_OFFSET)) * SECOND
}

export type FinalAccount = { account: AccountInfo | undefined; slot: number }

/** Reads the final state, from a node that has come at least as far as `finalAt`. */
export function finalReader(node: Node, finalAt: number) {
  return gathered(MAX_ACCOUNTS, async (some: string[]): Promise<FinalAccount[]> => {
    const { context, value } = await callForAccounts(node, some, 'finalized', finalAt)
    return value.map((account) => ({ account, slot: context.slot }))
  })
}

/** One request's view of the chain, in which nothing is asked for twice. */
export type Snapshot = { read: ReadAccounts; rentFor(size: number): Promise<bigint> }

export function createSnapshot(node: Node): Snapshot {
  const accounts = new Map<string, Promise<AccountInfo | undefined>>()
  return {
    read(addresses) {
      const missing = [...new Set(addresses)].filter((address) => !accounts.has(address))
      const reading = readAccounts(node, missing)
      for (const [at, address] of missing.entries())
        accounts.set(
          address,
          reading.then((found) => found[at]),
        )
      return Promise.all(addresses.map((address) => accounts.get(address)))
    },
    rentFor(size) {
      // It is kept for an hour, so one absurd answer would stop payments for as long.
      const rent = lamports.refine(
        (amount) => amount <= (size + ACCOUNT_OVERHEAD) * MAX_RENT_PER_BYTE,
      )
      return recent(node.nodes, `rent ${size}`, HOUR, (all) =>
        connectNode(all).call('getMinimumBalanceForRentExemption', [size], rent),
      )
    },
  }
}
