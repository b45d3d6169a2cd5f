import { addressKey } from '@/lib/base/asset/address'
import {
  chargeOf,
  type Effect,
  grantIn,
  type Intent,
  payeesOf,
  rowOf,
} from '@/lib/chains/effects/effect'
import { chargeableTo, inOrderOfCharge } from './charge'
import { failedChecks, overTotal } from './checks'
import type { Decision, Finding, Rule } from './decision'
import { covers, type Demand, demandOf, demandOn } from './demand'
import { decideGrant } from './grant'
import { blockedPayees, burst, excessFees } from './guard-checks'
import { whyNotInDollars } from './limits'
import { admits, listsOf } from './lists'
import { hasExpired, type Policy } from './policy'
import type { AgentStanding } from './standing'

/** How one effect fared: the policy that allows it, if one does, and what stands against it. */
type Ruling = { allowedBy?: Policy; findings: Finding[]; asked: readonly Policy[] }

/** Allow, review or deny. It is pure, and allows only when nothing stands against any effect. */
export function decide(intent: Intent, standing: AgentStanding, now: number): Decision {
  const refusals = [...blockedPayees(intent, standing), ...burst(intent, standing)]
  if (refusals.length > 0) return { verdict: 'deny', findings: distinct(refusals) }
  const grant = grantIn(intent)
  if (grant) return decideGrant({ grant, intent, standing, now })

  const rulings = intent.effects.map((effect) => ruleOn(effect, intent, standing, now))
  const fees: Ruling = {
    findings: [...excessFees(intent, standing, now), ...unansweredFee(intent, standing)],
    asked: standing.policies,
  }
  const against = [...rulings, fees].filter(({ findings }) => findings.length > 0)
  const charged = intent.effects.map((effect, index) =>
    chargeOf(effect)
      ? (rulings[index]?.allowedBy?.id ?? chargeableTo(effect, intent, standing.policies, now))
      : null,
  )
  if (against.length === 0) {
    const policyIds = new Set(rulings.flatMap(({ allowedBy }) => allowedBy?.id ?? []))
    return { verdict: 'allow', policyIds: [...policyIds], chargedTo: [charged] }
  }
  const findings = distinct(against.flatMap((ruling) => ruling.findings))
  const escalations = against.map(({ asked }) => escalationOf(asked, now))
  if (escalations.includes('block')) return { verdict: 'deny', findings }
  const asksParent =
    escalations.every((each) => each === 'ask_parent_agent') &&
    now < (standing.expiresAt ?? Infinity)
  return { verdict: 'review', findings, chargedTo: [charged], ...(asksParent && { asksParent }) }
}

/** An upgrade comes this far only with the owner's leave for atomic batches. */
const needsNoPolicy = ({ kind }: Effect) => kind === 'revoke' || kind === 'upgrade'

function ruleOn(effect: Effect, intent: Intent, standing: AgentStanding, now: number): Ruling {
  const { policies } = standing
  if (needsNoPolicy(effect)) return { findings: [], asked: [] }

  const demand = demandOf(effect)
  const relevant = policies.filter((policy) =>
    demand.asset
      ? covers(policy, demand.asset, intent.prices)
      : policy.extensions.money === intent.money,
  )
  const asked = relevant.length > 0 ? relevant : policies
  const message = rowOf(effect).ownerOnly(effect, standing.hasUncapped)
  if (message) return { findings: [{ rule: 'alwaysReviewed', message }], asked }
  if (relevant.length === 0) return { findings: [noPolicy(demand, intent, policies)], asked }

  const excess = overTotal({ demand, intent, standing, now })
  const misses: Finding[][] = []
  for (const policy of inOrderOfCharge(relevant)) {
    const failed = failedChecks({ policy, demand, intent, standing, now })
    if (failed.length === 0) return { allowedBy: policy, findings: excess, asked }
    misses.push(failed)
  }
  const nearestFirst = misses.sort((a, b) => distanceOf(a) - distanceOf(b))
  return { findings: [...nearestFirst.flat(), ...excess], asked }
}

/**
 * How far a policy is from allowing an effect. One that has ended is furthest, then one that was
 * written for other payees. Among the rest, the fewer checks fail the nearer it is.
 */
function distanceOf(failed: readonly Finding[]): number {
  const weights: Partial<Record<Rule, number>> = { expiresAt: 1000, allowListAddresses: 100 }
  const rules = new Set(failed.map(({ rule }) => rule))
  return [...rules].reduce((sum, rule) => sum + (weights[rule] ?? 1), 0)
}

/**
 * The owner wins over the parent, and asking over blocking. Expired policies have a say only when
 * no other is left, and cannot hand the question to a parent.
 */
export function escalationOf(policies: readonly Policy[], now: number): Policy['escalation'] {
  const inForce = policies.filter((policy) => !hasExpired(policy, now))
  const voices = (inForce.length > 0 ? inForce : policies).map(({ escalation }) => escalation)
  if (voices.length === 0 || voices.includes('ask_human')) return 'ask_human'
  if (!voices.includes('ask_parent_agent')) return 'block'
  return inForce.length > 0 ? 'ask_parent_agent' : 'ask_human'
}

/** Revoking, or doing nothing, needs no policy. But its fee is real money, which does. */
function unansweredFee(intent: Intent, { policies }: AgentStanding): Finding[] {
  const { fee, money, effects } = intent
  if (!fee || money === 'play' || !effects.every(needsNoPolicy)) return []
  const isAnswered = policies.some(({ extensions }) => extensions.money === 'real')
  return isAnswered ? [] : [noPolicy({ asset: undefined }, intent, policies)]
}

function noPolicy(
  { asset }: Pick<Demand, 'asset'>,
  { money }: Intent,
  policies: readonly Policy[],
): Finding {
  const where = money === 'play' ? 'test networks' : 'real networks'
  const what = !asset ? where : asset.name ? `${asset.name} on ${where}` : asset.id
  return {
    rule: 'noPolicy',
    message: `No policy of this agent covers ${what}.${whyNotInDollars(asset, policies)}`,
  }
}

function distinct(findings: Finding[]): Finding[] {
  return [...new Map(findings.map((each) => [`${each.policyId} ${each.message}`, each])).values()]
}

/**
 * The policies for which a payment that the owner approved is the first: those that could make
 * such a payment. Approving one payee opens no policy that was written for another.
 */
export function policiesPaidBy(intent: Intent, policies: readonly Policy[]): string[] {
  const paysUnder = (policy: Policy, effect: Effect) => {
    const charge = chargeOf(effect)
    const { addresses, chains } = listsOf(policy.conditions)
    const payees = demandOn(policy, demandOf(effect)).method === 'swap' ? [] : payeesOf(effect)
    const isListed =
      payees.every((payee) => admits(addresses, addressKey(payee))) && admits(chains, intent.chain)
    return charge !== undefined && covers(policy, charge.asset, intent.prices) && isListed
  }
  return policies
    .filter((policy) => intent.effects.some((effect) => paysUnder(policy, effect)))
    .map(({ id }) => id)
}
