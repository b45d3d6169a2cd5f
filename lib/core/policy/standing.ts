import type { Asset } from '@/lib/base/asset/asset'
import { isAtPar } from '@/lib/base/asset/worth'
import { DAY } from '@/lib/base/time/duration'
import type { Intent } from '@/lib/chains/effects/effect'
import { stakesOf } from '@/lib/chains/effects/stakes'
import { type Counts, type Limits, limitedWindows, rollingStart, type Used } from './budget'
import { covers } from './demand'
import { dailyFeesOf } from './fees'
import type { Guards } from './guards'
import type { Policy } from './policy'
import { isInDollars, unitOf } from './unit'

/** Everything about an agent that a decision depends on. */
export type AgentStanding = {
  policies: readonly Policy[]
  guards: Guards
  /** When the agent itself expires. */
  expiresAt?: number | undefined
  used: Used
  /** The assets that `used` leaves out of a pool in dollars, since no price of theirs is known. */
  unvalued?(pool: string, start: number, counts?: Counts): Asset[]
  /** The time up to which spending has aged, if the chain has not confirmed all of the clock's. */
  agedTo?: number
  hasPaid(policyId: string): boolean
  /** The balance less what is already promised, or undefined if it could not be read. */
  spendable(assetId: string): bigint | undefined
  /** Whether an unlimited approval of the agent's is live on the request's chain. */
  hasUncapped: boolean
  paymentsInLastMinute: number
  /** Whether the agent could keep the request's swap from being mined. */
  mayHoldBack?: boolean
}

/** The totals that deciding on `intent` at `now` will ask for. */
export function totalsNeeded(intent: Intent, limits: readonly Limits[], now: number) {
  const budgets = spenders(intent, limits).flatMap(({ asset, policy }) =>
    limitedWindows(policy, now).map(({ start }) => ({ pool: unitOf(policy, asset).pool, start })),
  )
  const fees = dailyFeesOf(intent).map(({ pool }) => ({ pool, start: rollingStart(DAY, now) }))
  return [...budgets, ...fees]
}

/** The balances that deciding on `intent` will ask for. Usually there are none. */
export function balancesNeeded(intent: Intent, policies: readonly Policy[]) {
  return assetsOf(
    spenders(intent, policies).filter(
      ({ policy }) => policy.conditions.minBalanceAfter !== undefined,
    ),
  )
}

/** The assets of `intent` that a limit in dollars counts by their price. */
export function countedByPrice(intent: Intent, limits: readonly Limits[]): Asset[] {
  return assetsOf(spenders(intent, limits.filter(isInDollars))).filter((asset) => !isAtPar(asset))
}

const assetsOf = (found: readonly { asset: Asset }[]) => [
  ...new Map(found.map(({ asset }) => [asset.id, asset])).values(),
]

function spenders<Spender extends Limits>({ effects }: Intent, policies: readonly Spender[]) {
  return stakesOf(effects).flatMap(({ asset }) =>
    policies.filter((policy) => covers(policy, asset)).map((policy) => ({ asset, policy })),
  )
}
