/**
 * An agent's spending in one asset is kept in parts: one pool for each policy that it was charged
 * to, and the asset's own pool for what was charged to none. A payment is in exactly one of them,
 * so any budget is a sum of parts.
 */

import type { Counts } from '@/lib/core/policy/budget'
import { partBehind } from './reservations'
import type { Tally } from './tally'

const PREFIX = 'under '

// An id may hold spaces. In quotes, no pool's name is the beginning of another's.
export const policyPool = (pool: string, policyId: string) =>
  `${PREFIX}${pool} ${JSON.stringify(policyId)}`

/** What the owner approved as outside the budget. It is no part of any. */
export const outsidePool = (pool: string) => `outside ${pool}`

export const isOutsidePool = (name: string) => name.startsWith('outside ')

/** The way back from `outsidePool`. Any other name is given back as it is. */
export const withinOutside = (name: string) => name.replace(/^outside /, '')

/** A part that only a grant is charged to has nothing but that grant's pool to show for it. */
const namesIn = (pools: Tally['pools']) => [...new Set(Object.keys(pools).map(partBehind))]

/** The names of the parts of `pool`: all of them, or those that `counts` picks. */
export function partsOf(pools: Tally['pools'], pool: string, counts?: Counts): string[] {
  const prefix = `${PREFIX}${pool} `
  const named = namesIn(pools).filter(
    (name) => name.startsWith(prefix) && (!counts || counts(JSON.parse(name.slice(prefix.length)))),
  )
  return !counts || counts(undefined) ? [pool, ...named] : named
}

/** Each asset's pool that has a part here. Other pools, such as those of fees, are of no asset. */
export function assetPoolsIn(pools: Tally['pools']): string[] {
  const wholes = new Set(namesIn(pools).map(wholeOf))
  return [...wholes].filter((name) =>
    /^(?:(?:real|play):|(?!payments:)[^:\s]+:[^:\s]+\/)/.test(name),
  )
}

/** The id of every policy that something was ever charged to. */
export function chargedPolicies(pools: Tally['pools']): string[] {
  const quoted = namesIn(pools).flatMap((name) => /^under \S+ (.+)$/s.exec(name)?.[1] ?? [])
  return [...new Set(quoted)].map((id): string => JSON.parse(id))
}

/** The asset's pool that `name` belongs to. Any other name is given back as it is. */
function wholeOf(name: string): string {
  return /^(?:under|outside) (\S+)/.exec(name)?.[1] ?? name
}
