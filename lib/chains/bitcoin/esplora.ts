/** A network's Esplora server. No error quotes its address, which may hold an API key. */
import { z } from 'zod'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import { inline } from '@/lib/base/text/visible'
import { SECOND } from '@/lib/base/time/duration'
import type { Reception } from '../chain'
import type { BitcoinNetwork } from '../network'
import { learned, type Nodes, send } from '../nodes/nodes'
import { ifPaced, recent, sinceBegun } from '../nodes/recent'
import { Setback, setbackOf, unavailable } from '../nodes/setback'
import type { Outpoint } from './signable'

const READS_AT_ONCE = 6
/** What a server may say of a route that it has retired. */
const GONE = 410
const FEE_RATE_LIFE = 30 * SECOND
const HEIGHT_LIFE = 5 * SECOND
const TARGET_BLOCKS = 3
/** In satoshis per virtual byte: what every node relays. */
export const MIN_FEE_RATE = 1

const count = z.int().nonnegative()
const satoshis = count.transform(BigInt)
const id = z.string().regex(/^[0-9a-f]{64}$/)
const status = z.object({
  confirmed: z.boolean(),
  block_height: count.nullish(),
  block_hash: id.nullish(),
  block_time: count.nullish(),
})
const output = z.object({ scriptpubkey: z.string().regex(/^([0-9a-f]{2})*$/), value: satoshis })
const transaction = z.object({
  txid: id,
  fee: satoshis,
  weight: z.int().positive(),
  vin: z.array(
    z.object({
      txid: id,
      vout: count,
      prevout: output.nullish(),
      witness: z.array(z.string()).nullish(),
    }),
  ),
  vout: z.array(output),
  status,
})
const outspend = z.object({ spent: z.boolean(), txid: id.nullish(), status: status.nullish() })
const stats = z.object({ tx_count: count, funded_txo_sum: satoshis, spent_txo_sum: satoshis })
const summary = z.object({ chain_stats: stats, mempool_stats: stats })
const block = z.object({ timestamp: count })
const blocks = z.tuple([block], block)
const unspent = z.array(z.object({ txid: id, vout: count, value: satoshis, status }))

/** The rate for the slowest target that is soon enough. mempool.space puts a warning among them. */
const estimates = z.record(z.string(), z.unknown()).transform((byTarget) => {
  const rates = Object.entries(byTarget).flatMap(([blocks, rate]) =>
    /^\d+$/.test(blocks) && typeof rate === 'number' ? { blocks: Number(blocks), rate } : [],
  )
  return (rates.findLast(({ blocks }) => blocks <= TARGET_BLOCKS) ?? rates[0])?.rate ?? null
})
const recommended = z.object({ halfHourFee: z.number() }).transform((fees) => fees.halfHourFee)

/**
 * Blockstream's Esplora has only the first. mempool.space is retiring it, and its older servers
 * lack the second.
 */
const feeRoutes = [
  { path: '/fee-estimates', schema: estimates },
  { path: '/v1/fees/precise', schema: recommended },
  { path: '/v1/fees/recommended', schema: recommended },
] satisfies FeeRoute[]

type FeeRoute = { path: string; schema: z.ZodType<number | null> }

const memoryOf = learned((): { feeRoute?: FeeRoute } => ({}))

/**
 * Esplora answers 400 to whatever keeps a transaction out. These reasons are temporary: the backend
 * has yet to see the parent, its mempool is full, or it cannot reach its own node.
 */
const PASSING =
  /missingorspent|missing.?inputs|too-long-mempool-chain|too-large-cluster|mempool (min fee|full)|connect|timed? ?out|loading|warming/i

type Client = ReturnType<typeof createClient>
export type Esplora = ReturnType<typeof connectEsplora>
export type SeenTransaction = z.output<typeof transaction>
export type Status = z.output<typeof status>

/** Public servers limit their callers, so a long list is read a few at a time. */
export async function readEach<Item, Result>(
  items: readonly Item[],
  read: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = []
  for (let from = 0; from < items.length; from += READS_AT_ONCE)
    results.push(...(await Promise.all(items.slice(from, from + READS_AT_ONCE).map(read))))
  return results
}

function createClient(nodes: Nodes<BitcoinNetwork>) {
  const { name, genesisHash } = nodes.network
  const refused = (said: string) =>
    new WalletError('NODE_REFUSED', `The Esplora server refused: ${inline(said, 200)}`)

  /** Esplora says 400 for a refusal and 404 for what it lacks. Other errors may be temporary. */
  function ask<Result>(path: string, read: (code: number, text: string) => Result, raw?: string) {
    return send(nodes, {
      path,
      body: raw === undefined ? undefined : { type: 'text/plain', text: raw },
      read({ status, text }) {
        const code = status === GONE ? 404 : status
        if (code >= 300 && code !== 400 && code !== 404) throw setbackOf(code)
        return read(code, text)
      },
    })
  }

  /** Undefined if the server has no such thing. */
  function find<Result>(path: string, schema: z.ZodType<Result>) {
    return ask(path, (code, text) => {
      if (code === 404) return undefined
      if (code === 400) throw refused(text)
      try {
        return schema.parse(JSON.parse(text))
      } catch {
        throw new Setback('silent')
      }
    })
  }

  const verbatim = (code: number, text: string) => ({ code, text })

  async function get<Result>(path: string, schema: z.ZodType<Result>): Promise<Result> {
    const found = await find(path, schema)
    if (found === undefined) throw unavailable(name, 'silent')
    return found
  }

  const findTransaction = (txid: string) => find(`/tx/${txid}`, transaction)

  return {
    transaction: findTransaction,
    outspend: ({ txid, vout }: Outpoint) => find(`/tx/${txid}/outspend/${vout}`, outspend),
    outspends: async (txid: string) =>
      (await find(`/tx/${txid}/outspends`, z.array(outspend))) ?? [],
    summary: (address: string) => get(`/address/${address}`, summary),
    unspent: (address: string) => get(`/address/${address}/utxo`, unspent),
    waiting: (address: string) => get(`/address/${address}/txs/mempool`, z.array(transaction)),
    /** A page of mined transactions, newest first, from the one below `lastSeen`. */
    mined: (address: string, lastSeen?: string) =>
      get(`/address/${address}/txs/chain${lastSeen ? `/${lastSeen}` : ''}`, z.array(transaction)),
    height: () => get('/blocks/tip/height', count),
    /** The newest block's own timestamp, in milliseconds. */
    time: async () => (await get('/blocks', blocks))[0].timestamp * SECOND,

    /** A backend that has not reached the height is asked again. */
    hashAt: (height: bigint) =>
      ask(`/block-height/${height}`, (code, text) => {
        const { data } = id.safeParse(text.trim())
        if (!data) throw new Setback(code === 404 ? 'lagging' : 'silent')
        return data
      }),

    /** In satoshis per virtual byte. A quiet test network may have no estimate. */
    async feeRate(): Promise<number> {
      const memory = memoryOf({ nodes })
      let isQuiet = false
      for (const route of new Set([memory.feeRoute, ...feeRoutes])) {
        const rate = route && (await find(route.path, route.schema))
        if (typeof rate === 'number') {
          memory.feeRoute = route
          return Math.max(rate, MIN_FEE_RATE)
        }
        isQuiet ||= rate === null
      }
      if (isQuiet) return MIN_FEE_RATE
      throw new WalletError(
        'NODE_UNAVAILABLE',
        `The Esplora server for ${name} gives no fee estimates. Ask the owner to set another.`,
      )
    },

    /** Throws only on a plain refusal of a transaction that the server does not already have. */
    async broadcast(raw: string, txid: string): Promise<Reception> {
      const answer = await ask('/tx', verbatim, raw).catch(() => undefined)
      if (answer?.code === 200) return 'taken'
      if (answer?.code !== 400 || PASSING.test(answer.text)) return undefined
      if (/already/i.test(answer.text)) return 'known'
      const known = await findTransaction(txid).catch(() => null)
      if (known === undefined) throw refused(answer.text)
      return known ? 'known' : undefined
    },

    async assertServes(): Promise<void> {
      const { text } = await ask('/block-height/0', verbatim)
      if (!id.safeParse(text.trim()).success)
        throw invalidParams('rpcUrl', 'is not an Esplora API, whose address often ends in /api.')
      if (text.trim() !== genesisHash)
        throw invalidParams('rpcUrl', `serves another network than ${name}.`)
    },
  }
}

/**
 * Requests that are made together share what they all read. The ledger corrects a list of
 * coins that is old.
 */
export function connectEsplora(nodes: Nodes<BitcoinNetwork>) {
  const seldom = <Value>(name: string, life: number, read: (client: Client) => Promise<Value>) =>
    recent(nodes, name, ifPaced(nodes, life), (all) => read(createClient(all)))
  return {
    ...createClient(nodes),
    feeRate: () => seldom('fee rate', FEE_RATE_LIFE, (client) => client.feeRate()),
    /** For dating a price, where a few seconds do not matter. */
    recentHeight: () => seldom('height', HEIGHT_LIFE, (client) => client.height()),
    /** Within `life`, the list that this very request was prepared from will do on any server. */
    unspent(address: string, life = 1) {
      const usable = Math.max(ifPaced(nodes, life), Math.min(life, sinceBegun(nodes)))
      return recent(nodes, `coins ${address}`, usable, (all) => createClient(all).unspent(address))
    },
    waiting: (address: string) =>
      seldom(`waiting ${address}`, 1, (client) => client.waiting(address)),
  }
}
