import { WalletError } from '@/lib/base/errors/wallet-error'
import { MINUTE } from '@/lib/base/time/duration'
import { monthAround, timeOfDay } from '@/lib/base/time/zone'
import { chargeOf, type Intent } from '@/lib/chains/effects/effect'
import { countedBy, rollingStart, spanOf, totalsOf, windows } from '@/lib/core/policy/budget'
import type { Finding } from '@/lib/core/policy/decision'
import { covers } from '@/lib/core/policy/demand'
import { claimOn, exceeds } from '@/lib/core/policy/limits'
import type { GateDeps } from './deps'

type ExplainDeps = Pick<GateDeps, 'ledger' | 'accounts' | 'clock'>

/**
 * Where only budgets stop a request, adds the day and time at which it would fit them all, if
 * nothing more is spent. Nothing is said where waiting would not do.
 */
export async function withRelief(
  deps: ExplainDeps,
  accountId: string,
  intent: Intent,
  findings: readonly Finding[],
): Promise<Finding[]> {
  const plain = findings.map(({ budget, ...finding }) => finding)
  const index = findings.findIndex((finding) =>
    findings.every(
      ({ policyId, agentId, budget }) =>
        budget || policyId !== finding.policyId || agentId !== finding.agentId,
    ),
  )
  const { budget, message } = findings[index] ?? {}
  if (!budget) return plain

  const allFitAt = async (some: readonly Finding[]) =>
    some.every((finding) => finding.budget)
      ? Math.max(
          0,
          ...(await Promise.all(some.map((each) => fitAt(deps, accountId, intent, each)))),
        )
      : Infinity
  // Every agent must allow it. For each, its guards and any one of its policies must.
  const levels = [...Map.groupBy(findings, ({ agentId }) => agentId).values()].map(
    async (level) => {
      const ofPolicies = level.filter(({ policyId }) => policyId !== undefined)
      const rivals = [...Map.groupBy(ofPolicies, ({ policyId }) => policyId).values()]
      const soonest = rivals.length > 0 ? Math.min(...(await Promise.all(rivals.map(allFitAt)))) : 0
      return Math.max(
        soonest,
        await allFitAt(level.filter(({ policyId }) => policyId === undefined)),
      )
    },
  )
  const at = Math.max(...(await Promise.all(levels)))
  if (at === Infinity) return plain
  const { timeZone } = budget
  const day = new Intl.DateTimeFormat('en-GB', { timeZone, day: 'numeric', month: 'long' })
  const relief = `It would fit on ${day.format(at)} at ${timeOfDay(at, timeZone)} (${timeZone}).`
  return plain.map((each, place) =>
    place === index ? { ...each, message: `${message} ${relief}` } : each,
  )
}

/** The first whole minute at which enough has left the finding's window. What is held never does. */
async function fitAt(
  { ledger, accounts, clock }: ExplainDeps,
  accountId: string,
  intent: Intent,
  { budget, policyId, agentId = accountId }: Finding,
): Promise<number> {
  const { policies, guards } = accounts.agent(agentId)
  const policy = policies.find(({ id }) => id === policyId)
  const assets = intent.effects.flatMap((effect) => chargeOf(effect)?.asset ?? [])
  const claim = (policy ? [policy] : totalsOf(guards))
    .flatMap((limits) =>
      assets.filter((each) => covers(limits, each)).map((each) => claimOn(limits, each, intent)),
    )
    .find(({ unit }) => unit.pool === budget?.pool)
  if (!budget || !claim) return Infinity
  const { pool, window, timeZone } = budget
  const { amount } = claim
  const limit = claim.unit.read(budget.limit)
  async function fits(start: number): Promise<boolean> {
    const used = await ledger.totals.usage(agentId, [{ pool, start }])
    const counts = policy && countedBy(policy, policies)
    return !exceeds(used(pool, start, counts, spanOf(window)) + amount, limit)
  }

  const now = clock()
  const length = windows.find((each) => each.window === window)?.length
  if (!length) {
    const { end } = monthAround(now, timeZone)
    return (await fits(end)) ? end : Infinity
  }
  let tooSoon = Math.floor(now / MINUTE)
  let enough = Math.ceil((now + length) / MINUTE) + 1
  if (!(await fits(rollingStart(length, enough * MINUTE)))) return Infinity
  while (enough - tooSoon > 1) {
    const middle = Math.floor((tooSoon + enough) / 2)
    if (await fits(rollingStart(length, middle * MINUTE))) enough = middle
    else tooSoon = middle
  }
  return enough * MINUTE
}

/** Each policy's first failed check. */
export const decidingFindings = (findings: readonly Finding[]): Finding[] =>
  [...Map.groupBy(findings, ({ policyId }) => policyId).values()].flatMap(([first]) => first ?? [])

/** The error for a denial: each policy's first failed check, and the deciding rule for programs. */
export function denial(findings: readonly Finding[]): WalletError {
  const firsts = decidingFindings(findings)
  const message = [...new Set(firsts.map((finding) => finding.message))].join(' ')
  const { rule = 'noPolicy', policyId } = findings[0] ?? {}
  const reason = rule === 'maxPaymentsPerMinute' ? 'RATE_LIMITED' : 'POLICY_DENIED'
  return new WalletError(reason, message, { rule, ...(policyId !== undefined && { policyId }) })
}
