/** Repeats each feed's answer from time to time, as Chainlink's nodes do. */
import type { Address } from 'viem'
import type { ChainClient } from '../client'
import { FEEDS, latestRound, report } from './feeds'

/** What the wallet is told to expect of each feed. */
export const HEARTBEAT_SECONDS = 3600
const BEAT_SECONDS = 300
const DUE_SECONDS = 2 * BEAT_SECONDS
/** No feed gets this old between two beats, unless the user aged it or the machine slept. */
const OVERDUE_SECONDS = 4 * BEAT_SECONDS

/** An overdue feed is passed over once, so that whoever made it stale has time to see the effect. */
export function createHeartbeat(client: ChainClient): () => Promise<void> {
  const passedOver = new Map<Address, string>()
  return async function beat() {
    const { timestamp } = await client.getBlock({ blockTag: 'pending' })
    for (const feed of FEEDS) {
      const { round, updatedAt } = await latestRound(client, feed)
      const [age, seen] = [timestamp - updatedAt, `${round} ${updatedAt}`]
      if (age > OVERDUE_SECONDS && passedOver.get(feed) !== seen) passedOver.set(feed, seen)
      else if (age >= DUE_SECONDS) await report(client, feed)
    }
  }
}

/** Gives the function that stops it. */
export function startHeartbeat(client: ChainClient): () => Promise<void> {
  const beat = createHeartbeat(client)
  // The user may have stopped the mining. The next beat tries again.
  const timer = setInterval(() => beat().catch(() => {}), BEAT_SECONDS * 1000)
  return async () => clearInterval(timer)
}
