import { type Hex, toHex } from 'viem'
import { z } from 'zod'
import { max } from '@/lib/base/asset/bounds'
import { fromUnixSeconds, SECOND } from '@/lib/base/time/duration'
import { call } from '../nodes/json-rpc'
import { type Node, unlessRefused } from './node'
import { headLife, recent } from './recent'
import { hexNumber } from './results'

/** `baseFee` is absent on a chain without EIP-1559. */
export type Block = { number: bigint; hash: Hex; timestamp: bigint; baseFee?: bigint | undefined }

/** For a chain that does not say which block is final. Polygon once reorganised 157 blocks. */
const DEEPEST_REORGANISATION = 256n
const SAMPLED_BLOCKS = 100n
const SLOWEST_BLOCK_TIME = 15 * SECOND

export const quantity = hexNumber.transform(BigInt)

const blockSchema = z
  .object({
    number: quantity,
    hash: z.templateLiteral(['0x', z.string()]),
    timestamp: quantity,
    baseFeePerGas: quantity.nullish(),
  })
  .transform(
    ({ baseFeePerGas, ...block }): Block => ({ ...block, baseFee: baseFeePerGas ?? undefined }),
  )

const asking = (block: bigint | 'latest' | 'pending' | 'finalized') => ({
  method: 'eth_getBlockByNumber',
  params: [typeof block === 'bigint' ? toHex(block) : block, false],
})

/** Undefined if the node does not have it, which a node that lags may say of any new block. */
export async function findBlock(node: Node, block: bigint | 'finalized') {
  return (await call(node, asking(block), blockSchema.nullable())) ?? undefined
}

/** A block that is known to exist. A node that lacks it is asked again. */
export function readBlock(node: Node, number: bigint): Promise<Block> {
  return recent(node, `block ${number}`, headLife(node), (shared) =>
    call(shared, asking(number), blockSchema, { ifNull: 'lagging' }),
  )
}

export function latestBlock(node: Node): Promise<Block> {
  return recent(node, 'head', headLife(node), (shared) =>
    call(shared, asking('latest'), blockSchema),
  )
}

/** A chain that mines on demand can stand still for days, and only its next block is current. */
export async function chainTime(node: Node, life = 0): Promise<number> {
  const timed = z.object({ timestamp: quantity })
  const next = node.network.blockTime
    ? undefined
    : await recent(node, 'next', life, (shared) =>
        call(shared, asking('pending'), timed.nullable()).catch(unlessRefused),
      )
  return fromUnixSeconds((next ?? (await latestBlock(node))).timestamp)
}

export function finalBlock(node: Node): Promise<bigint> {
  return recent(node, 'final', 30 * headLife(node), async (shared) => {
    const final = await findBlock(shared, 'finalized').catch(unlessRefused)
    return final?.number ?? (await latestBlock(shared)).number - DEEPEST_REORGANISATION
  })
}

/** The newest block that is not expected to change. */
export async function settledBlock(node: Node, confirmations: number): Promise<Block> {
  const latest = await latestBlock(node)
  if (confirmations === 0) return latest
  return readBlock(node, max(latest.number - BigInt(confirmations), 0n))
}

/** The milliseconds between blocks. Undefined for a chain that mines on demand, such as anvil's. */
export async function measureBlockTime(node: Node): Promise<number | undefined> {
  const head = await latestBlock(node)
  if (head.number < SAMPLED_BLOCKS) return undefined
  const earlier = await findBlock(node, head.number - SAMPLED_BLOCKS)
  const span = Number(head.timestamp - (earlier ?? head).timestamp) * SECOND
  const blockTime = Math.round(span / Number(SAMPLED_BLOCKS))
  if (blockTime <= 0 || blockTime > SLOWEST_BLOCK_TIME) return undefined
  // A local fork of a real chain has its regular past, and then stands still.
  for (let looks = 0; looks < 3; looks++) {
    await new Promise((resolve) => setTimeout(resolve, Math.max(blockTime, SECOND)))
    if ((await latestBlock(node)).number > head.number) return blockTime
  }
  return undefined
}
