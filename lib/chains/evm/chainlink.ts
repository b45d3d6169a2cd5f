/** Reads Chainlink's feeds. Reads that start together travel as one call, and so are of one block. */
import type { Address } from 'viem'
import { fromUnixSeconds } from '@/lib/base/time/duration'
import { chainTime } from './blocks'
import { view } from './contract'
import { MULTICALL3 } from './multicall'
import type { Node } from './node'

/** Its times are in Unix milliseconds. */
export type Round = { id: bigint; answer: bigint; startedAt: number; updatedAt: number }

/** A proxy's round id is its aggregator's number, above this many bits of that one's own count. */
const ROUND_BITS = 64n
/** A million rounds are searched in four calls. */
const PROBES = 32n

function roundOf(data: readonly [bigint, bigint, bigint, bigint, bigint] | undefined) {
  if (!data) return undefined
  const [id, answer, started, updated] = data
  return { id, answer, startedAt: fromUnixSeconds(started), updatedAt: fromUnixSeconds(updated) }
}

/** Undefined if nothing at the address answers as a feed. */
export async function latestRound(node: Node, feed: Address): Promise<Round | undefined> {
  return roundOf(await view(node, feed, 'latestRoundData', []))
}

/** The time of the block that the node answers from. */
export async function answeringTime(node: Node): Promise<number> {
  const seconds = await view(node, MULTICALL3, 'getCurrentBlockTimestamp', [])
  return seconds === undefined ? chainTime(node) : fromUnixSeconds(seconds)
}

/** The round that stood at `time`. Undefined if that was before the feed's present aggregator. */
export async function roundAt(node: Node, feed: Address, time: number): Promise<Round | undefined> {
  const latest = await latestRound(node, feed)
  if (!latest || latest.updatedAt <= time) return latest
  let found: Round | undefined
  let low = (latest.id >> ROUND_BITS) << ROUND_BITS
  let high = latest.id
  while (high - low > 1n) {
    const step = (high - low + PROBES - 1n) / PROBES
    const length = Number((high - low - 1n) / step)
    const ids = Array.from({ length }, (_, index) => low + step * BigInt(index + 1))
    const rounds = await Promise.all(ids.map((id) => view(node, feed, 'getRoundData', [id])))
    for (const [index, id] of ids.entries()) {
      const round = roundOf(rounds[index])
      if (round && round.updatedAt > time) {
        high = id
        break
      }
      low = id
      found = round
    }
  }
  return found
}
