/** Whether a feed's answer may be believed. Each objection is a sentence for the owner. */
import { PRICE_DECIMALS, type Quote } from '@/lib/base/asset/dollars'
import { everyPeriod, formatDuration, HOUR, MINUTE } from '@/lib/base/time/duration'
import type { Round } from '@/lib/chains/evm/chainlink'
import type { EvmNetwork } from '@/lib/chains/network'
import { baseOf, type Feed } from './feed'

/** As in Chainlink's own example. Prices lag the market for a while after an outage. */
const GRACE_PERIOD = HOUR
/** How late an update, or how far behind the clock a node, may be. */
const SLACK = 5 * MINUTE

/** One network at one moment: the time of the block that its node answered from, and the clock's. */
export type Moment = {
  network: Pick<EvmNetwork, 'name' | 'blockTime'>
  chainTime: number
  now: number
}

export type Answer = {
  round: Round | undefined
  decimals: number | undefined
  description: string | undefined
}

/** An update is sent when the heartbeat ends, and takes a while to be mined. */
export const oldestAllowed = ({ heartbeat }: Pick<Feed, 'heartbeat'>) =>
  heartbeat + Math.max(heartbeat / 10, SLACK)

const roughly = (span: number) => formatDuration(Math.max(Math.round(span / MINUTE), 1) * MINUTE)

/** A node that lags gives an answer that has been replaced since, however young it looks. */
function lagOf({ network, chainTime, now }: Moment): string | undefined {
  // A chain that mines on demand is current however long it has stood still.
  if (!network.blockTime || now - chainTime <= SLACK) return undefined
  return `The node of ${network.name} is ${roughly(now - chainTime)} behind, or this computer’s clock is wrong.`
}

export function outageOf(uptime: Round | undefined, moment: Moment): string | undefined {
  const { network, chainTime } = moment
  // Arbitrum's gives a start of 0 until it is initialised.
  if (!uptime?.startedAt) return `Chainlink does not say whether ${network.name}’s sequencer is up.`
  if (uptime.answer !== 0n) return `${network.name}’s sequencer is down.`
  if (chainTime - uptime.startedAt <= GRACE_PERIOD)
    return `${network.name}’s sequencer came back less than ${formatDuration(GRACE_PERIOD)} ago.`
  return lagOf(moment)
}

export function quoteOf(
  { round, decimals, description }: Answer,
  feed: Feed,
  moment: Moment,
): Quote {
  const { network, chainTime, now } = moment
  const its = `The ${feed.description} feed on ${network.name}`
  if (!round?.updatedAt || decimals === undefined) return { problem: `${its} gave no answer.` }
  if (baseOf(description ?? '') !== baseOf(feed.description))
    return { problem: `${its} now goes by another name.` }
  const usd = (round.answer * 10n ** BigInt(PRICE_DECIMALS)) / 10n ** BigInt(decimals)
  if (usd <= 0n) return { problem: `${its} gave a price of zero or less.` }
  if (round.updatedAt > chainTime + MINUTE)
    return { problem: `${its} gave an answer that is dated in the future.` }
  const lag = lagOf(moment)
  if (lag) return { problem: lag }
  // By the later of the two, so that neither a slow clock nor a stalled chain makes it young.
  const age = Math.max(chainTime, now) - round.updatedAt
  if (age > oldestAllowed(feed))
    return {
      problem: `${its} is stale: it last answered ${roughly(age)} ago, and should at least ${everyPeriod(feed.heartbeat)}.`,
    }
  return { usd, at: round.updatedAt }
}
