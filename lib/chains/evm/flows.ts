import { type Address, getAddress, type RpcLog } from 'viem'
import { sameAddress } from '@/lib/base/asset/address'
import type { Asset } from '@/lib/base/asset/asset'
import { max } from '@/lib/base/asset/bounds'
import { decodeJson, encodeJson } from '@/lib/base/text/json'
import { fromUnixSeconds } from '@/lib/base/time/duration'
import type { Holding } from '../chain'
import type { Flow, Flows, ReadFlows, Unread } from '../flow'
import { coinOf, type EvmNetwork } from '../network'
import type { Registry } from '../registry'
import { balancesAt } from './balances'
import { latestBlock, readBlock } from './blocks'
import { type AccountSnapshot, coinFlows, nonceAt } from './coin-flows'
import { logPages, topicOf } from './logs'
import { missedCoinFlows } from './missed-coin-flows'
import type { Node } from './node'
import { firstBlockWhere } from './search'
import { TRANSFER_TOPIC } from './simulate'
import { isFeeLog } from './tempo/protocol'
import { DEPOSIT_TOPIC, transferIn, WITHDRAWAL_TOPIC } from './token-logs'

/** One pass reads at most this many pages of logs, each as long as the node allows. */
const MAX_PAGES = 10
/** Beside the poll of derived addresses, this keeps an idle hour within 60 calls. */
const BRIEF_PAGES = 3
/** Addresses share a search if their unread history starts in the same span of this length. */
const NEARBY = 1_000n
/** A token may change a balance without a log, so logs that do not add up are finally accepted. */
const MAX_DOUBTS = 2

type Sums = Holding['held']

type Bookmark = {
  /** The logs have been read up to this block, which may lag behind the coin. */
  logs: bigint | undefined
  /** The token balances that those logs add up to. Reins 0.2 kept none. */
  tokens?: Sums | undefined
  coin: AccountSnapshot
  /** How often the logs after `logs` have not added up. */
  doubts?: number | undefined
}

/** The logs of the blocks from `from` to `to`. */
type Search = { logs: RpcLog[]; from: bigint; to: bigint }

/** Without `after`, it goes back from `head` as far as one pass can. Older logs are skipped. */
async function searchLogs(
  node: Node,
  tokens: readonly Asset[],
  addresses: readonly string[],
  { after, head, isBrief }: { after: bigint | undefined; head: bigint; isBrief: boolean },
): Promise<Search> {
  if (tokens.length === 0 || (after ?? -1n) >= head) return { logs: [], from: 0n, to: head }
  const address = tokens.map(({ contract }) => contract as Address)
  const own = addresses.map(topicOf)
  const whole = { from: (after ?? -1n) + 1n, to: head }
  const direction = after === undefined ? 'backward' : 'forward'
  const logs: RpcLog[] = []
  let range = whole
  let pages = 0
  const received = { address, topics: [TRANSFER_TOPIC, null, own] }
  for await (const page of logPages(node, received, whole, direction)) {
    logs.push(...page.logs)
    range = after === undefined ? { ...whole, from: page.from } : { ...whole, to: page.to }
    if (++pages === (isBrief ? BRIEF_PAGES : MAX_PAGES)) break
  }
  // The wrapped coin names the holder first when it wraps and unwraps, so this search finds those too.
  const topic = node.network.uniswap?.weth
    ? [TRANSFER_TOPIC, DEPOSIT_TOPIC, WITHDRAWAL_TOPIC]
    : TRANSFER_TOPIC
  for await (const page of logPages(node, { address, topics: [topic, own] }, range))
    logs.push(...page.logs)

  // A transfer between two of the addresses is found by both searches.
  const byPlace = new Map(logs.map((log) => [`${log.transactionHash} ${log.logIndex}`, log]))
  const inOrder = [...byPlace.values()].sort(
    (a, b) =>
      Number(a.blockNumber) - Number(b.blockNumber) || Number(a.logIndex) - Number(b.logIndex),
  )
  return { logs: inOrder, ...range }
}

/** The last block before the address gave a permission, if a first search stopped short of that. */
async function blockBeforeGrant(node: Node, { known }: Unread, { from }: Search) {
  const grantedAt = from > 0n ? await known?.grantedAt() : undefined
  if (grantedAt === undefined) return undefined
  const isSince = async (block: bigint) =>
    block > 0n && fromUnixSeconds((await readBlock(node, block)).timestamp) >= grantedAt
  const first = await firstBlockWhere(isSince, from - 1n)
  return first === undefined ? undefined : first - 1n
}

async function tokenFlows(
  node: Node,
  tokens: readonly Asset[],
  { address, known }: Unread,
  logs: readonly RpcLog[],
): Promise<Flow[]> {
  const flows: Flow[] = []
  for (const log of logs) {
    const { address: contract, transactionHash, blockNumber, logIndex } = log
    const transfer = transferIn(log, node.network.uniswap?.weth)
    const asset = tokens.find((token) => sameAddress(token.contract ?? '', contract))
    if (!asset || !transfer || !transactionHash || !blockNumber) continue
    const { from, to, amount } = transfer
    const isOut = sameAddress(from, address)
    if (isOut === sameAddress(to, address)) continue
    flows.push({
      name: `log ${transactionHash} ${Number(logIndex)}`,
      way: isOut ? 'out' : 'in',
      asset,
      amount,
      other: isOut ? to : from,
      hash: transactionHash,
      at: (await known?.has(transactionHash))
        ? undefined
        : fromUnixSeconds((await readBlock(node, BigInt(blockNumber))).timestamp),
      block: BigInt(blockNumber),
      ...(isOut && isFeeLog(node.network, log) && { fee: amount }),
    })
  }
  return flows
}

function added(before: Sums, flows: readonly Flow[]): Sums {
  const sums = { ...before }
  for (const { asset, way, amount } of flows)
    sums[asset.id] = (sums[asset.id] ?? 0n) + (way === 'in' ? amount : -amount)
  return sums
}

/** Where to read on from. Nothing happened between the bookmark and `since`, so that is skipped. */
function startOf({ bookmark, since }: Unread, confirmations: bigint) {
  const last = bookmark === undefined ? undefined : (decodeJson(bookmark) as Bookmark)
  // The block that `since` was read at may have been replaced.
  const quiet = since === undefined ? undefined : max(since - confirmations, 0n)
  const coin = last?.coin ?? { block: 0n, balance: 0n, nonce: 0n }
  return {
    logs: last?.logs === undefined ? quiet : max(last.logs, quiet ?? 0n),
    tokens: last ? last.tokens : {},
    coin: { ...coin, block: max(coin.block, quiet ?? 0n) },
    doubts: last?.doubts ?? 0,
  }
}

/** Reads the flows of the coin and the listed tokens. The addresses share their log searches. */
export async function readFlows(
  registry: Registry,
  network: EvmNetwork,
  all: readonly Unread[],
): Promise<ReadFlows> {
  const node = registry.node(network.chainId)
  const confirmations = BigInt(network.confirmations)
  const head = max((await latestBlock(node)).number - confirmations, 0n)
  const assets = registry.assets(network)
  const [coin, tokens] = [coinOf(network), assets.filter(({ contract }) => contract)]
  const addresses = all.map(({ address }) => address)
  const { holdings, unanswered } = await balancesAt(node, { addresses, assets }, head)

  const afterOf = (unread: Unread) => startOf(unread, confirmations).logs
  function groupOf(unread: Unread): bigint | undefined {
    const after = afterOf(unread)
    return after === undefined ? undefined : after / NEARBY
  }
  const isBrief = (unread: Unread) =>
    unread.known?.isBrief === true && afterOf(unread) === undefined
  const groups = Map.groupBy(all, groupOf)
  const searches = new Map<bigint | undefined, Promise<Search>>()

  function searchFor(unread: Unread): Promise<Search> {
    const name = groupOf(unread)
    const group = groups.get(name) ?? [unread]
    const [after] = group.map(afterOf).sort((a = 0n, b = 0n) => Number(a - b))
    const sharing = group.map(({ address }) => address)
    const search =
      searches.get(name) ??
      searchLogs(node, tokens, sharing, { after, head, isBrief: isBrief(unread) })
    searches.set(name, search)
    return search
  }

  return async (unread): Promise<Flows> => {
    const { address, bookmark, known } = unread
    const start = startOf(unread, confirmations)
    if (head < start.coin.block) return { flows: [], bookmark, height: head, hasMore: false }
    const { held = {} } = holdings[addresses.indexOf(address)] ?? {}
    const search = await searchFor(unread)
    // The reading starts over from there, and goes forward in passes that outlast a restart.
    const earlier =
      start.logs === undefined ? await blockBeforeGrant(node, unread, search) : undefined
    if (earlier !== undefined) {
      const again = encodeJson({ ...start, logs: earlier } satisfies Bookmark)
      return { flows: [], bookmark: again, height: earlier, hasMore: true }
    }
    const after = start.logs ?? -1n
    const logs = search.logs.filter(({ blockNumber }) => BigInt(blockNumber ?? 0) > after)
    const ofTokens = await tokenFlows(node, tokens, unread, logs)
    const checksummed = (flows: Flow[]) =>
      flows.map((flow) => ({ ...flow, other: flow.other && getAddress(flow.other) }))

    const subject = { node, address: address as Address, coin }
    const balance = held[coin.id] ?? 0n
    const hasMore = search.to < head

    if (known) {
      const ofCoin =
        isBrief(unread) || coin.contract
          ? []
          : await missedCoinFlows(subject, known, start.coin.block, { block: head, balance })
      const next = { logs: max(search.to, after), coin: { block: head, balance, nonce: 0n } }
      const answered = assets.filter(({ id }) => !unanswered.includes(id))
      const closing = Object.fromEntries(answered.map(({ id }) => [id, held[id] ?? 0n]))
      return {
        flows: checksummed([...ofTokens, ...ofCoin]),
        bookmark: encodeJson(next satisfies Bookmark),
        height: search.to,
        hasMore,
        closing: hasMore ? undefined : closing,
      }
    }

    // A backend that lags answers a search with no logs and no error. The balances show that.
    const sums = start.tokens && added(start.tokens, ofTokens)
    const isOff = ({ id }: Asset) =>
      !unanswered.includes(id) && sums !== undefined && (sums[id] ?? 0n) !== (held[id] ?? 0n)
    if (!hasMore && start.doubts < MAX_DOUBTS && tokens.some(isOff)) {
      const again = encodeJson({ ...start, doubts: start.doubts + 1 } satisfies Bookmark)
      return { flows: checksummed(ofTokens), bookmark: again, height: undefined, hasMore }
    }

    const now = { block: head, balance, nonce: await nonceAt(subject, head) }
    const next = { logs: max(search.to, after), tokens: hasMore ? sums : held, coin: now }
    // A coin that is a token is in the logs already.
    const ofCoin = coin.contract ? [] : await coinFlows(subject, start.coin, now)
    return {
      flows: checksummed([...ofTokens, ...ofCoin]),
      bookmark: encodeJson(next satisfies Bookmark),
      height: search.to,
      hasMore,
    }
  }
}
