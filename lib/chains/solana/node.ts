import { base64 } from '@scure/base'
import { z } from 'zod'
import { WalletError } from '@/lib/errors/wallet-error'
import type { Account, ReadAccounts } from '@/lib/intent/solana/state'
import { inline } from '@/lib/text/visible'
import { SECOND } from '@/lib/time/duration'
import type { SolanaNetwork } from '../network'

const TIMEOUT = 15 * SECOND
const MAX_ACCOUNTS = 100

/** A network's JSON-RPC node. It fails with NODE_REFUSED or NODE_UNAVAILABLE. */
export type Node = {
  network: SolanaNetwork
  call<Result>(method: string, params: unknown[], schema: z.ZodType<Result>): Promise<Result>
}

export const count = z.int().min(0)
/** Past nine million SOL, JSON's numbers round. No decision here turns on that. */
export const lamports = z.number().min(0).transform(Math.floor).transform(BigInt)
export const inContext = <Value>(value: z.ZodType<Value>) =>
  z.object({ context: z.object({ slot: count }), value })

export const accountSchema = z
  .object({ owner: z.string(), lamports, data: z.tuple([z.base64(), z.literal('base64')]) })
  .nullable()
  .transform((found): Account | undefined =>
    found?.lamports
      ? { program: found.owner, lamports: found.lamports, data: base64.decode(found.data[0]) }
      : undefined,
  )

const answerSchema = z.object({
  result: z.unknown().optional(),
  error: z.object({ code: z.int(), message: z.string() }).optional(),
})
/** The node is unhealthy, behind the slot that was asked for, or limiting its rate. */
const passingCodes = [-32005, -32016, -32429, 429]

export function connectNode(network: SolanaNetwork): Node {
  // The cause is left out: it may quote the node's address, which often holds an API key.
  const unavailable = () =>
    new WalletError(
      'NODE_UNAVAILABLE',
      `The node for ${network.name} did not answer. Try again, or ask the owner to set another.`,
    )
  return {
    network,
    async call(method, params, schema) {
      const body: unknown = await fetch(network.rpcUrl, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
        credentials: 'omit',
        signal: AbortSignal.timeout(TIMEOUT),
      })
        .then((response) => response.json())
        .catch(() => undefined)
      const { result, error } = answerSchema.safeParse(body).data ?? {}
      if (error && !passingCodes.includes(error.code))
        throw new WalletError('NODE_REFUSED', `The node refused: ${inline(error.message, 200)}`)
      const parsed = schema.safeParse(result)
      if (error || result === undefined || !parsed.success) throw unavailable()
      return parsed.data
    },
  }
}

/** With `finalAt`, it reads the final state, from a node that has come at least that far. */
export async function readAccounts(node: Node, addresses: readonly string[], finalAt?: number) {
  const when =
    finalAt === undefined
      ? { commitment: 'confirmed' }
      : { commitment: 'finalized', minContextSlot: finalAt }
  const found: (Account | undefined)[] = []
  for (let from = 0; from < addresses.length; from += MAX_ACCOUNTS) {
    const some = addresses.slice(from, from + MAX_ACCOUNTS)
    const schema = inContext(z.array(accountSchema).length(some.length))
    const params = [some, { encoding: 'base64', ...when }]
    found.push(...(await node.call('getMultipleAccounts', params, schema)).value)
  }
  return found
}

/** One request's view of the chain, in which nothing is asked for twice. */
export type Snapshot = { read: ReadAccounts; rentFor(size: number): Promise<bigint> }

export function createSnapshot(node: Node): Snapshot {
  const accounts = new Map<string, Promise<Account | undefined>>()
  const rents = new Map<number, Promise<bigint>>()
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
      const rent =
        rents.get(size) ?? node.call('getMinimumBalanceForRentExemption', [size], lamports)
      rents.set(size, rent)
      return rent
    },
  }
}
