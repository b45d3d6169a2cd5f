import { type Address, type Hex, pad, toEventSelector, toHex } from 'viem'
import { z } from 'zod'
import { addressSchema } from '@/lib/asset/address'
import type { Node } from './node'

/** `traceTransfers` reports moves of the coin as if this address were a token (ERC-7528). */
export const COIN_EMITTER: Address = '0xEeeeeEeeeEeEeeEeEeEeeEEEeeeeEeeeeeeeEEeE'
export const TRANSFER_TOPIC = toEventSelector('Transfer(address,address,uint256)')

const quantity = z
  .string()
  .regex(/^0x[0-9a-f]+$/i)
  .transform(BigInt)
const logSchema = z.object({
  address: addressSchema,
  topics: z.array(z.string()),
  data: z.string(),
})
const resultSchema = z.tuple([
  z.object({
    calls: z.array(
      z.object({ status: quantity, gasUsed: quantity, logs: z.array(logSchema).default([]) }),
    ),
  }),
])

export type BareCall = { to?: Address | undefined; value: bigint; data: Hex }
export type Simulated = z.output<typeof resultSchema>[0]['calls'][number]

export function toRpcCall(from: Address, { to, value, data }: BareCall) {
  return { from, ...(to && { to }), value: toHex(value), data }
}

/** Runs the calls in order on the node's copy of the chain. Undefined if the node cannot. */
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
    .catch(() => undefined)
  const results = resultSchema.safeParse(answer).data?.[0].calls
  return results?.length === calls.length ? results : undefined
}

/** What `account` gains of each fungible token, by the token's address. A loss is negative. */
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
  return changes
}
