import { type Address, getAddress, type Hex, numberToHex, pad, slice } from 'viem'
import { sameAddress } from '@/lib/asset/address'
import type { Asset } from '@/lib/asset/asset'
import { hasReason } from '@/lib/errors/wallet-error'
import { decodeJson, encodeJson } from '@/lib/text/json'
import type { Flow, Flows } from '../flow'
import { coinOf, type EvmNetwork } from '../network'
import type { Registry } from '../registry'
import { coinFlows, readBlock, type Standing, standingAt } from './coin-flows'
import type { Node } from './node'
import { TRANSFER_TOPIC } from './simulate'

/** Nodes limit the blocks that one search of the logs may span, each in its own way. */
const SPANS = [10_000n, 1_000n, 100n]

/** The logs have been read up to `logs`, which may lag behind the coin. */
type Bookmark = { logs: bigint; coin: Standing }

type Search = { node: Node; address: Address; tokens: Asset[] }

async function tokenFlows({ node, address, tokens }: Search, after: bigint, upTo: bigint) {
  if (tokens.length === 0 || upTo <= after) return []
  const own = pad(address).toLowerCase() as Hex
  const filter = {
    address: tokens.map(({ contract }) => contract as Address),
    fromBlock: numberToHex(after + 1n),
    toBlock: numberToHex(upTo),
  }
  const search = (...topics: (Hex | null)[]) =>
    node.request({
      method: 'eth_getLogs',
      params: [{ ...filter, topics: [TRANSFER_TOPIC, ...topics] }],
    })
  const logs = (await Promise.all([search(null, own), search(own)]))
    .flat()
    .sort(
      (a, b) =>
        Number(a.blockNumber) - Number(b.blockNumber) || Number(a.logIndex) - Number(b.logIndex),
    )
  const flows: Flow[] = []
  for (const { address: contract, topics, data, transactionHash, blockNumber, logIndex } of logs) {
    const [, from, to] = topics
    const asset = tokens.find((token) => sameAddress(token.contract ?? '', contract))
    // Anyone can log a transfer of nothing, and address poisoners do.
    if (!asset || !from || !to || from === to || !transactionHash || !Number(data)) continue
    const isOut = from.toLowerCase() === own
    flows.push({
      name: `log ${transactionHash} ${Number(logIndex)}`,
      way: isOut ? 'out' : 'in',
      asset,
      amount: BigInt(data),
      other: slice(isOut ? to : from, 12),
      hash: transactionHash,
      at: (await readBlock(node, BigInt(blockNumber ?? upTo))).at,
    })
  }
  return flows
}

/** As much as the node will search. With no bookmark, what lies before that stretch is given up. */
async function searchLogs(search: Search, after: bigint | undefined, head: bigint) {
  const left = head - (after ?? 0n)
  let refusal: unknown
  for (const span of [left, ...SPANS.filter((each) => each < left)]) {
    const from = after ?? head - span
    try {
      return { flows: await tokenFlows(search, from, from + span), upTo: from + span }
    } catch (error) {
      // Some nodes refuse a wide search with an HTTP error, or by taking too long.
      if (!hasReason(error, 'NODE_REFUSED', 'NODE_UNAVAILABLE')) throw error
      refusal = error
    }
  }
  throw refusal
}

/** The flows of the coin and the listed tokens since `bookmark`. */
export async function flowsOf(
  registry: Registry,
  network: EvmNetwork,
  address: Address,
  bookmark: string | undefined,
): Promise<Flows> {
  const node = registry.node(network.chainId)
  const last = bookmark === undefined ? undefined : (decodeJson(bookmark) as Bookmark)
  const before = last?.coin ?? { block: 0n, balance: 0n, nonce: 0n }
  const head =
    BigInt(await node.request({ method: 'eth_blockNumber' })) - BigInt(network.confirmations)
  if (head < before.block) return { flows: [], bookmark, hasMore: false }

  const tokens = registry.assets(network).filter(({ contract }) => contract)
  const subject = { node, address, tokens, coin: coinOf(network) }
  const coin = await standingAt(subject, head)
  const logs = await searchLogs(subject, last?.logs, head)
  const flows = [...logs.flows, ...(await coinFlows(subject, before, coin))]
  return {
    flows: flows.map((flow) => ({ ...flow, other: flow.other && getAddress(flow.other) })),
    bookmark: encodeJson({ logs: logs.upTo, coin } satisfies Bookmark),
    hasMore: logs.upTo < head,
  }
}
