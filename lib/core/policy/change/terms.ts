/** How one policy can widen. Every check in `checks.ts` has its counterpart here. */
import { formatDuration, SECOND } from '@/lib/base/time/duration'
import { windows } from '../budget'
import { isWithin } from '../checks'
import type { PolicyTerms } from '../complete'
import { DEFAULT_AUTHORIZATION_SECONDS, hasOwnBudget, scopes } from '../policy'
import { formatLimit } from '../worst-case'
import { assetList, spending } from './assets'
import { isAbove, raisedLimit, unitName } from './limit'
import { addresses, chains, methods } from './lists'
import { swaps } from './swaps'
import { type Widening, widening } from './widening'

type Comparison = (before: PolicyTerms, after: PolicyTerms) => Widening | Widening[] | undefined

const comparisons: Comparison[] = [
  asset,
  assetList,
  scope,
  limits,
  ownBudget,
  addresses,
  chains,
  methods,
  swaps,
  hours,
  timeZone,
  minimumBalance,
  firstPayment,
  authorization,
  arbitration,
  expiry,
]

/** What `after` allows that `before` does not. `escalation` is left to `policyWidenings`. */
export function termWidenings(before: PolicyTerms, after: PolicyTerms): Widening[] {
  return comparisons.flatMap((compare) => compare(before, after) ?? [])
}

export function spendsSame(
  { extensions: a }: PolicyTerms,
  { extensions: b }: PolicyTerms,
): boolean {
  return a.asset === b.asset && a.money === b.money
}

const symbolOf = ({ extensions }: PolicyTerms) => unitName(extensions.asset)

function asset(before: PolicyTerms, after: PolicyTerms) {
  if (spendsSame(before, after)) return undefined
  return widening('asset_change', `It spends ${spending(after)} in place of ${spending(before)}.`)
}

function scope({ scope: was }: PolicyTerms, { scope: now }: PolicyTerms) {
  if (scopes.indexOf(now) <= scopes.indexOf(was)) return undefined
  return widening('scope_escalation', `The scope rises from ${was} to ${now}.`)
}

const limitNames = [
  { condition: 'maxAmountPerTx', name: 'limit per payment' } as const,
  ...windows.map(({ condition, adjective }) => ({ condition, name: `${adjective} budget` })),
]

function limits(before: PolicyTerms, after: PolicyTerms) {
  // Amounts of two assets cannot be compared, and that change already needs the highest tier.
  if (before.extensions.asset !== after.extensions.asset) return undefined
  return limitNames.flatMap(({ condition, name }) =>
    raisedLimit(name, symbolOf(after), before.conditions[condition], after.conditions[condition]),
  )
}

// The way back only narrows: the policy then counts more, and so do the others.
function ownBudget(before: PolicyTerms, after: PolicyTerms) {
  if (hasOwnBudget(before) || !hasOwnBudget(after)) return undefined
  const message =
    'It gets a budget of its own, on top of the others: it no longer counts their payments, nor they its.'
  return widening('budget_separate', message)
}

const minutesOfDay = Array.from({ length: 24 * 60 }, (_, minute) =>
  [Math.floor(minute / 60), minute % 60].map((part) => String(part).padStart(2, '0')).join(':'),
)

function hours({ conditions: { timeWindow: was } }: PolicyTerms, after: PolicyTerms) {
  const now = after.conditions.timeWindow
  if (!was) return undefined
  const old = `${was.start} to ${was.end}`
  if (!now) return widening('time_window_remove', `It can act at any hour, not only from ${old}.`)
  if (!minutesOfDay.some((time) => isWithin(now, time) && !isWithin(was, time))) return undefined
  return widening('time_window_extend', `Its hours, ${old}, become ${now.start} to ${now.end}.`)
}

function timeZone(before: PolicyTerms, after: PolicyTerms) {
  const [was, now] = [before, after].map(({ extensions }) => extensions.timeZone)
  const keeps = (condition: 'timeWindow' | 'maxAmountPerMonth') =>
    [before, after].every(({ conditions }) => conditions[condition] !== undefined)
  const moved = [
    ...(keeps('timeWindow') ? ['its hours'] : []),
    ...(keeps('maxAmountPerMonth') ? ['the start of its month'] : []),
  ]
  if (was === now || moved.length === 0) return undefined
  const message = `The time zone changes from ${was} to ${now}, which moves ${moved.join(' and ')}.`
  return widening('time_zone_change', message)
}

function minimumBalance(before: PolicyTerms, after: PolicyTerms) {
  const [was, now] = [before, after].map(({ conditions }) => conditions.minBalanceAfter)
  if (was === undefined || (now !== undefined && !isAbove(was, now))) return undefined
  const old = formatLimit(was, symbolOf(before))
  const fate =
    now === undefined
      ? `of ${old} is removed`
      : `falls from ${old} to ${formatLimit(now, symbolOf(after))}`
  return widening('min_balance_lower', `The minimum balance ${fate}.`)
}

function firstPayment({ conditions: was }: PolicyTerms, { conditions: now }: PolicyTerms) {
  if (!was.requireReviewBeforeFirstPay || now.requireReviewBeforeFirstPay) return undefined
  return widening('first_pay_disable', 'Its first payment no longer needs your approval.')
}

function authorization(before: PolicyTerms, after: PolicyTerms) {
  const longest = ({ extensions }: PolicyTerms) =>
    (extensions.maxAuthorizationSeconds ?? DEFAULT_AUTHORIZATION_SECONDS) * SECOND
  if (longest(after) <= longest(before)) return undefined
  const message = `What it signs can stay usable for longer: ${formatDuration(longest(after))}.`
  return widening('authorization_extend', message)
}

function arbitration({ extensions: was }: PolicyTerms, { extensions: now }: PolicyTerms) {
  if (was.allowDealsWithoutArbitrator || !now.allowDealsWithoutArbitrator) return undefined
  const message =
    'It can commit to deals with no arbitrator, where a cheat can keep half of the price or more.'
  return widening('arbitrator_waive', message)
}

function expiry({ expiresAt: was }: PolicyTerms, { expiresAt: now }: PolicyTerms) {
  if (was === undefined || (now !== undefined && Date.parse(now) <= Date.parse(was)))
    return undefined
  const moment = (instant: string) => `${instant.slice(0, 10)} at ${instant.slice(11, 16)} UTC`
  const message = now
    ? `It ends on ${moment(now)}, not on ${moment(was)}.`
    : `It no longer ends on ${moment(was)}, or at all.`
  return widening('expiration_extend', message)
}
