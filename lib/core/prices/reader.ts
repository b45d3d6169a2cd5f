/** Asks the nodes for a price. Nothing here throws: whatever goes wrong is a quote's `problem`. */
import type { Quote } from '@/lib/base/asset/dollars'
import { report } from '@/lib/base/errors/report'
import { WalletError } from '@/lib/base/errors/wallet-error'
import type { Clock } from '@/lib/base/time/duration'
import { answeringTime, latestRound, roundAt } from '@/lib/chains/evm/chainlink'
import { view } from '@/lib/chains/evm/contract'
import { NodeError } from '@/lib/chains/evm/node'
import type { ChainId } from '@/lib/chains/network'
import type { Registry } from '@/lib/chains/registry'
import { sequencerFeeds } from './built-in'
import type { Feed } from './feed'
import { outageOf, quoteOf } from './soundness'

export type Reader = ReturnType<typeof createReader>

export const silenceOf = ({ name }: { name: string }) => `The node of ${name} did not answer.`

export function createReader(registry: Pick<Registry, 'node' | 'network'>, clock: Clock) {
  const momentOn = async (chainId: number) => ({
    network: registry.network(chainId),
    chainTime: await answeringTime(registry.node(chainId)),
    now: clock(),
  })

  /** Read with every answer, since a proxy can be pointed at another aggregator. */
  async function factsOf({ chainId, address }: Feed) {
    const [decimals, description] = await Promise.all([
      view(registry.node(chainId), address, 'decimals', []),
      view(registry.node(chainId), address, 'description', []),
    ])
    return { decimals, description }
  }

  function failure(chainId: number, error: unknown): string {
    if (!(error instanceof WalletError || error instanceof NodeError)) report(error)
    return silenceOf(registry.network(chainId))
  }

  async function outageOn(chainId: ChainId): Promise<string | undefined> {
    if (typeof chainId !== 'number') return undefined
    const uptime = sequencerFeeds[chainId]
    if (!uptime) return undefined
    return Promise.all([latestRound(registry.node(chainId), uptime), momentOn(chainId)]).then(
      ([round, moment]) => outageOf(round, moment),
      (error: unknown) => failure(chainId, error),
    )
  }

  function answerOf(feed: Feed): Promise<Quote> {
    const { chainId, address } = feed
    const latest = latestRound(registry.node(chainId), address)
    return Promise.all([latest, factsOf(feed), momentOn(chainId)]).then(
      ([round, facts, moment]) => quoteOf({ round, ...facts }, feed, moment),
      (error: unknown) => ({ problem: failure(chainId, error) }),
    )
  }

  return {
    /** For an asset that lies on `usedOn`. A rollup's sequencer must be up, there and at the feed. */
    async latest(feed: Feed, usedOn: ChainId): Promise<Quote> {
      const chainIds = [...new Set([feed.chainId, usedOn])]
      const [quote, ...outages] = await Promise.all([answerOf(feed), ...chainIds.map(outageOn)])
      const outage = outages.find(Boolean)
      return outage ? { problem: outage } : quote
    },

    past(feed: Feed, time: number): Promise<Quote> {
      const { chainId, address } = feed
      const then = { network: registry.network(chainId), chainTime: time, now: time }
      return Promise.all([roundAt(registry.node(chainId), address, time), factsOf(feed)]).then(
        ([round, facts]) => quoteOf({ round, ...facts }, feed, then),
        (error: unknown) => ({ problem: failure(chainId, error) }),
      )
    },
  }
}
