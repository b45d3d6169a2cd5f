/** Final transactions, as the node remembers them. */
import { z } from 'zod'
import { count, lamports, type Node } from './node'

const PAGE = 200
/** Anyone can name an address in a transaction, so a search of its history has to end somewhere. */
const MAX_PAGES = 5
const MAX_REMEMBERED = 2_000

const addresses = z.array(z.string())
const tokenBalances = z
  .array(
    z.object({
      accountIndex: count,
      mint: z.string(),
      owner: z.string().optional(),
      uiTokenAmount: z.object({ amount: z.string().regex(/^\d+$/).transform(BigInt) }),
    }),
  )
  .nullish()

const recordSchema = z.object({
  slot: count,
  blockTime: z.number().nullish(),
  transaction: z.object({
    signatures: addresses,
    message: z.object({
      accountKeys: addresses,
      instructions: z.array(
        z.object({ programIdIndex: count, accounts: z.array(count), data: z.string() }),
      ),
    }),
  }),
  meta: z.object({
    err: z.unknown(),
    fee: lamports,
    preBalances: z.array(lamports),
    postBalances: z.array(lamports),
    preTokenBalances: tokenBalances,
    postTokenBalances: tokenBalances,
    loadedAddresses: z.object({ writable: addresses, readonly: addresses }).nullish(),
  }),
})

export type Landed = z.output<typeof recordSchema>

export function keysOf({ transaction, meta: { loadedAddresses: loaded } }: Landed): string[] {
  return [transaction.message.accountKeys, loaded?.writable ?? [], loaded?.readonly ?? []].flat()
}

/** What is final never changes, and many waiting transactions search the same stretch. */
const remembered = new Map<string, Landed>()

export async function readLanded(node: Node, id: string): Promise<Landed | undefined> {
  const name = `${node.network.rpcUrl} ${id}`
  const options = { commitment: 'finalized', encoding: 'json', maxSupportedTransactionVersion: 1 }
  const landed =
    remembered.get(name) ??
    (await node.call('getTransaction', [id, options], recordSchema.nullable()))
  if (remembered.size >= MAX_REMEMBERED) remembered.clear()
  if (landed) remembered.set(name, landed)
  return landed ?? undefined
}

const pageSchema = z.array(z.object({ signature: z.string(), slot: count }))
export type Mention = z.output<typeof pageSchema>[number]

/** The transactions that name an address, newest first. Each page is fetched once. */
export function createHistory(node: Node, address: string, finalAt: number) {
  const pages: Promise<Mention[]>[] = []

  /** Ends with 'more' if it gave up before the beginning. */
  return async function* mentions(): AsyncGenerator<Mention | 'more'> {
    let before: string | undefined
    for (let at = 0; at < MAX_PAGES; at++) {
      const options = { commitment: 'finalized', minContextSlot: finalAt, limit: PAGE, before }
      const asked =
        pages[at] ?? node.call('getSignaturesForAddress', [address, options], pageSchema)
      pages[at] = asked
      const page = await asked
      yield* page
      if (page.length < PAGE) return
      before = page.at(-1)?.signature
    }
    yield 'more'
  }
}
