/** Holds a request against the windows of a policy, or of an agent's total. */
import type { Asset } from '@/lib/base/asset/asset'
import { max } from '@/lib/base/asset/bounds'
import { priceIn } from '@/lib/base/asset/dollars'
import { chargeOf, type Intent } from '@/lib/chains/effects/effect'
import type { Sum } from '@/lib/chains/effects/row'
import { type Counts, type Limits, limitedWindows, poolOf } from './budget'
import type { Finding } from './decision'
import { covers } from './demand'
import type { AgentStanding } from './standing'
import { isInDollars, type Unit, unitOf } from './unit'

/** What a request takes from one limit. It is the whole request's, so splitting gains nothing. */
export type Claim = { unit: Unit; sums: Sum[]; amount: bigint }

/** The claim on `limits` of a request that spends `asset`, and perhaps others. */
export function claimOn(
  limits: Limits,
  asset: Asset,
  { effects, prices }: Intent,
  taken: readonly Sum[] = effects.flatMap((each) => chargeOf(each) ?? []),
): Claim {
  const counts = (each: Asset) =>
    isInDollars(limits) ? covers(limits, each, prices) : poolOf(each) === poolOf(asset)
  const sums = taken.filter((sum) => counts(sum.asset))
  const unit = unitOf(limits, asset, prices)
  return { unit, sums, amount: unit.measure(sums) }
}

/** A limit of 0 allows nothing, not even a payment of 0. */
export function exceeds(amount: bigint, limit: bigint): boolean {
  return amount > limit || limit === 0n
}

/** Without `counts`, all the agent's spending counts. */
export type Trial = {
  limits: Limits
  counts?: Counts | undefined
  asset: Asset
  intent: Intent
  standing: AgentStanding
  now: number
}

/** What a limit in dollars cannot count for lack of a price: in the request, or in its windows. */
export function unpriced({ limits, counts, asset, intent, standing, now }: Trial): Finding[] {
  if (!isInDollars(limits)) return []
  const { unit, sums } = claimOn(limits, asset, intent)
  const asked = sums.flatMap(({ asset: each }) => {
    const quote = intent.prices?.[each.id]
    if (priceIn(intent.prices, each)) return []
    const why = quote && 'problem' in quote ? ` ${quote.problem}` : ''
    return `${each.symbol} has no price, so it cannot be counted in dollars.${why}`
  })
  const spent = limitedWindows(limits, standing.agedTo ?? now)
    .flatMap(({ start }) => standing.unvalued?.(unit.pool, start, counts) ?? [])
    .map(({ symbol }) => `The budget holds spending in ${symbol}, whose price is not yet known.`)
  return [...new Set([...asked, ...spent])].map((message) => ({ rule: 'noPrice', message }))
}

/** For an asset that no policy covers: why one in dollars does not, if the agent has one for all. */
export function whyNotInDollars(asset: Asset | undefined, policies: readonly Limits[]): string {
  const isForAll = (each: Limits) =>
    isInDollars(each) && !each.extensions.assets && each.extensions.money === asset?.money
  return policies.some(isForAll) ? ' It has no price feed, so it cannot be counted in dollars.' : ''
}

/** A window that has no room for a request. `over` names it and says what is left. */
type Excess = Claim & { window: string; times: bigint; left: bigint; over: string }

/**
 * A finding for each window that has no room. `timesIn` says how often the request can take its
 * amount within a span, and `word` makes the message.
 */
export function overLimits(
  { limits, counts, asset, intent, standing, now }: Trial,
  word = ({ unit, sums, over }: Excess) => `${unit.describe(sums)} is ${over}`,
  timesIn: (span: number) => bigint = () => 1n,
): Finding[] {
  const claim = claimOn(limits, asset, intent)
  const { pool, read, say } = claim.unit
  const windows = limitedWindows(limits, standing.agedTo ?? now)
  return windows.flatMap(({ window, condition, adjective, limit, start, span }) => {
    const used = standing.used(pool, start, counts, span)
    const times = timesIn(span)
    if (!exceeds(used + claim.amount * times, read(limit))) return []
    const left = max(read(limit) - used, 0n)
    const name = counts ? `the ${adjective} budget` : `the agent’s ${adjective} total`
    const reserved = used - standing.used(pool, start, counts)
    const why = reserved > 0n ? ` ${say(reserved)} is reserved for grants.` : ''
    const over = `over ${name}: ${say(left)} left.${why}`
    return {
      rule: condition,
      message: word({ ...claim, window, times, left, over }),
      budget: { pool, window, limit, timeZone: limits.extensions.timeZone },
    }
  })
}
