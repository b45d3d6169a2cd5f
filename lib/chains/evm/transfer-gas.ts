/**
 * Gas limits for plain transfers. Those that are asked for together are tried in one simulation,
 * and those that use the same gas in it share one estimate.
 */
import { type Address, size, toFunctionSelector } from 'viem'
import { max } from '@/lib/base/asset/bounds'
import { gathered } from '@/lib/base/concurrency/gather'
import type { Priority } from '../nodes/pool'
import { limitAlone } from './gas'
import { learned, type Node, sharedNode } from './node'
import { type BareCall, simulate } from './simulate'
import { didNothing } from './trial'

const TRANSFER = toFunctionSelector('transfer(address,uint256)')
const TRANSFER_SIZE = 4 + 32 + 32
/** About six million gas. */
const LARGEST_GROUP = 100
/** Any fewer take no more calls when each is tried alone. */
const SMALLEST_GROUP = 3
/** How far two transfers that run the same code can differ, for each byte of their data. */
const SPREAD_PER_BYTE = 16n

type Trial = { node: Node; from: Address; call: BareCall }

const queuesOf = learned(() => new Map<Priority, (trial: Trial) => Promise<bigint | Error>>())

export const isPlainTransfer = ({ to, value, data }: BareCall) =>
  to !== undefined &&
  (data === '0x' || (value === 0n && data.startsWith(TRANSFER) && size(data) === TRANSFER_SIZE))

const tokenOf = ({ to, data }: BareCall) => (data === '0x' ? 'coin' : to)
const payeeOf = ({ to, data }: BareCall) => (data === '0x' ? to : data.slice(0, -64).toLowerCase())
const alone = ({ node, from, call }: Trial) => limitAlone(node, from, call)

/** The gas of each that succeeds after all those before it, costliest first. */
async function succeeding(trials: readonly Trial[]) {
  // A frozen agent's queue must cost no call.
  const group = trials.filter(({ node }) => !node.nodes.demand.signal?.aborted)
  const [first] = group
  if (!first || group.length < SMALLEST_GROUP) return []
  const calls = group.map(({ call }) => call)
  const results = await simulate(sharedNode(first.node), first.from, calls)
  return group
    .flatMap((trial, at) => {
      const result = results?.[at]
      return result?.status === 1n && !didNothing(result) ? { trial, used: result.gasUsed } : []
    })
    .sort((a, b) => Number(b.used - a.used))
}

/** For one sender and one asset, so that no call can bring in what another then spends. */
async function sharedLimits(group: readonly Trial[]): Promise<Map<Trial, Promise<bigint>>> {
  const limits = new Map<Trial, Promise<bigint>>()
  const estimates: { used: bigint; limit: Promise<bigint> }[] = []
  const mostByPayee = new Map<string | undefined, bigint>()
  for (const { trial, used } of await succeeding(group)) {
    // The first transfer to a payee costs the most, and it may never be sent.
    const payee = payeeOf(trial.call)
    const needed = max(used, mostByPayee.get(payee) ?? 0n)
    mostByPayee.set(payee, needed)
    const spread = SPREAD_PER_BYTE * BigInt(size(trial.call.data))
    const like = estimates.find((each) => each.used >= needed && each.used <= needed + spread)
    const limit = like ? like.limit.catch(() => alone(trial)) : alone(trial)
    if (!like) estimates.push({ used, limit })
    limits.set(trial, limit)
  }
  return limits
}

/** What failed among the others is tried alone, since they may never be sent. */
function limitsOf(trials: Trial[]): Promise<(bigint | Error)[]> {
  const keyOf = ({ from, call }: Trial) => `${from} ${tokenOf(call)}`
  const groups = [...Map.groupBy(trials, keyOf)]
  const shared = new Map(groups.map(([key, group]) => [key, sharedLimits(group)]))
  const limitOf = async (trial: Trial) =>
    (await shared.get(keyOf(trial)))?.get(trial) ?? alone(trial)
  return Promise.all(trials.map((trial) => limitOf(trial).catch((error: Error) => error)))
}

/** As `limitAlone`: it throws if the transfer would fail. */
export async function transferLimit(node: Node, from: Address, call: BareCall): Promise<bigint> {
  const queues = queuesOf(node)
  const { priority } = node.nodes.demand
  const enqueue = queues.get(priority) ?? gathered(LARGEST_GROUP, limitsOf)
  queues.set(priority, enqueue)
  const limit = await enqueue({ node, from, call })
  if (typeof limit !== 'bigint') throw limit
  return limit
}
