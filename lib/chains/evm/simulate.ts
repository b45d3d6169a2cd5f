import { type Address, type Hex, isHex, pad, toEventSelector, toHex } from 'viem'
import { z } from 'zod'
import { addressSchema } from '@/lib/base/asset/address'
import { quantity } from './blocks'
import { type Node, NodeError } from './node'

/** `traceTransfers` reports moves of the coin as if this address were a token (ERC-7528). */
export const COIN_EMITTER: Address = '0xEeeeeEeeeEeEeeEeEeEeeEEEeeeeEeeeeeeeEEeE'
/** Under EIP-7708 the chain itself logs each move of the coin, from this address. */
export const SYSTEM_ADDRESS: Address = '0xffffFFFfFFffffffffffffffFfFFFfffFFFfFFfE'
export const TRANSFER_TOPIC = toEventSelector('Transfer(address,address,uint256)')

const logSchema = z.object({
  address: addressSchema,
  topics: z.array(z.string()),
  data: z.string(),
})
const callSchema = z.object({
  status: quantity,
  gasUsed: quantity,
  returnData: z.custom<Hex>(isHex).catch('0x'),
  logs: z.array(logSchema).default([]),
})
const resultSchema = z.tuple([z.object({ calls: z.array(callSchema) })])

export type BareCall = { to?: Address | undefined; value: bigint; data: Hex }
export type Simulated = z.output<typeof callSchema>

export function toRpcCall(from: Address, { to, value, data }: BareCall) {
  return { from, ...(to && { to }), value: toHex(value), data }
}

/**
 * Runs the calls in order on the node's copy of the chain. Undefined if the node will not. One that
 * is only unavailable throws, since the calls may well work once it is back.
 */
export async function simulate(
  node: Node,
  from: Address,
  calls: readonly BareCall[],
): Promise<Simulated[] | undefined> {
  const blockStateCalls = [{ calls: calls.map((call) => toRpcCall(from, call)) }]
  const answer = await node
    .request({
      method: 'eth_simulateV1',
      params: [{ blockStateCalls, traceTransfers: true }, 'latest'],
    })
    .catch((error: unknown) => {
      if (!(error instanceof NodeError)) throw error
    })
  const results = resultSchema.safeParse(answer).data?.[0].calls
  return results?.length === calls.length ? results : undefined
}

/**
 * What `account` gains of each fungible token, by the token's address, and of the coin, under
 * `COIN_EMITTER`. A loss is negative.
 */
export function balanceChanges(
  results: readonly Simulated[],
  account: Address,
): Map<Address, bigint> {
  const self = pad(account.toLowerCase() as Hex)
  const changes = new Map<Address, bigint>()
  for (const { address, topics, data } of results.flatMap(({ logs }) => logs)) {
    const [topic, from, to] = topics
    if (topic !== TRANSFER_TOPIC || topics.length !== 3 || !/^0x[0-9a-f]{64}$/i.test(data)) continue
    const sign = BigInt(to === self) - BigInt(from === self)
    if (sign !== 0n) changes.set(address, (changes.get(address) ?? 0n) + sign * BigInt(data))
  }
  // A node may report a move of the coin both ways, so the chain's own logs replace the trace.
  const logged = changes.get(SYSTEM_ADDRESS)
  if (logged !== undefined) changes.set(COIN_EMITTER, logged)
  changes.delete(SYSTEM_ADDRESS)
  return changes
}

const MULTI_TOKEN_TOPICS: string[] = [
  toEventSelector('TransferSingle(address,address,address,uint256,uint256)'),
  toEventSelector('TransferBatch(address,address,address,uint256[],uint256[])'),
]

/** How many ERC-721 and ERC-1155 transfers reach `account`, by collection. */
export function nftsReceived(
  results: readonly Simulated[],
  account: Address,
): Map<Address, bigint> {
  const self = pad(account.toLowerCase() as Hex)
  const counts = new Map<Address, bigint>()
  for (const { address, topics } of results.flatMap(({ logs }) => logs)) {
    const [topic = '', , second, third] = topics
    const to = topic === TRANSFER_TOPIC ? second : MULTI_TOKEN_TOPICS.includes(topic) && third
    if (topics.length === 4 && to === self) counts.set(address, (counts.get(address) ?? 0n) + 1n)
  }
  return counts
}
