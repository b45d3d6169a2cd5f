/** The checks that one policy makes on one effect. A new check is one function and one line. */
import { addressKey } from '@/lib/base/asset/address'
import { formatAmount, toUnits } from '@/lib/base/asset/amount'
import { formatDuration, NEVER, SECOND } from '@/lib/base/time/duration'
import { timeOfDay } from '@/lib/base/time/zone'
import type { Intent } from '@/lib/chains/effects/effect'
import { isWrapping } from '@/lib/chains/effects/kinds/swaps'
import { stakesOf } from '@/lib/chains/effects/stakes'
import { countedBy, totalsOf } from './budget'
import { buying } from './buying'
import type { Finding } from './decision'
import { admitsMethod, covers, type Demand, demandOn, totalOf } from './demand'
import { claimOn, exceeds, overLimits, type Trial, unpriced } from './limits'
import { admits, listsOf } from './lists'
import { DEFAULT_AUTHORIZATION_SECONDS, hasExpired, hasScope, type Policy } from './policy'
import type { AgentStanding } from './standing'
import { swapFindings } from './swaps'

type Case = { policy: Policy; demand: Demand; intent: Intent; standing: AgentStanding; now: number }
type Payment = Case & Trial
type Check<Subject = Case> = (subject: Subject) => Finding | Finding[] | undefined

const checks: Check[] = [
  expiry,
  scope,
  ofCharges(unpriced),
  ofPayments(perTransaction),
  timeWindow,
  address,
  chain,
  method,
  ofPayments(firstPayment),
  ofPayments(minimumBalance),
  ofCharges((payment) => overLimits(payment)),
  validity,
  swapTerms,
  arbitration,
  buying,
]

/** Every check that fails, in the protocol's order. None means that the policy allows it. */
export function failedChecks(asked: Case): Finding[] {
  const subject = { ...asked, demand: demandOn(asked.policy, asked.demand) }
  return checks
    .flatMap((check) => check(subject) ?? [])
    .map((finding) => ({ ...finding, policyId: subject.policy.id }))
}

/** The agent's total holds whichever policy answers. */
export function overTotal(subject: Omit<Case, 'policy'>): Finding[] {
  const { asset, isCharged } = subject.demand
  if (!asset || !isCharged) return []
  return totalsOf(subject.standing.guards)
    .filter((total) => covers(total, asset, subject.intent.prices))
    .map((limits) => ({ ...subject, asset, limits }))
    .flatMap((trial) => [...unpriced(trial), ...overLimits(trial)])
}

/** A swap is a payment even when its approval has been charged in its place. */
function ofPayments(check: Check<Payment>): Check {
  return (subject) => {
    const { policy, demand, standing } = subject
    if (!demand.asset || !(demand.isCharged || demand.swap)) return undefined
    const counts = countedBy(policy, standing.policies)
    return check({ ...subject, asset: demand.asset, limits: policy, counts })
  }
}

function ofCharges(check: Check<Payment>): Check {
  return ofPayments((payment) => (payment.demand.isCharged ? check(payment) : undefined))
}

function expiry({ policy, standing: { expiresAt = Infinity }, now }: Case): Finding | undefined {
  if (now >= expiresAt) {
    const day = new Date(expiresAt).toISOString().slice(0, 10)
    return { rule: 'expiresAt', message: `The agent expired on ${day}.` }
  }
  if (!hasExpired(policy, now)) return undefined
  return { rule: 'expiresAt', message: `The policy expired on ${policy.expiresAt?.slice(0, 10)}.` }
}

function scope({ policy, demand }: Case): Finding | undefined {
  if (!demand.scope || hasScope(policy, demand.scope)) return undefined
  const message = `This needs the scope "${demand.scope}", and the policy has "${policy.scope}".`
  return { rule: 'scope', message }
}

function perTransaction({ policy, asset, intent }: Payment): Finding | undefined {
  const limit = policy.conditions.maxAmountPerTx
  if (limit === undefined) return undefined
  const { unit, sums, amount } = claimOn(policy, asset, intent, stakesOf(intent.effects))
  if (!exceeds(amount, unit.read(limit))) return undefined
  return {
    rule: 'maxAmountPerTx',
    message: `${unit.describe(sums)} is over the limit of ${unit.say(unit.read(limit))} per payment.`,
  }
}

export function isWithin({ start, end }: { start: string; end: string }, time: string): boolean {
  return start <= end ? start <= time && time <= end : start <= time || time <= end
}

function timeWindow({ policy, now }: Case): Finding | undefined {
  const hours = policy.conditions.timeWindow
  const { timeZone } = policy.extensions
  if (!hours || isWithin(hours, timeOfDay(now, timeZone))) return undefined
  const message = `The policy runs only from ${hours.start} to ${hours.end} (${timeZone}).`
  return { rule: 'timeWindow', message }
}

function address({ policy, demand }: Case): Finding[] {
  const { addresses } = listsOf(policy.conditions)
  // A vault, or a call that cannot be read, must be listed outright: an empty list is not enough.
  const isListed = (payee: string) =>
    demand.method && payee !== addressKey(demand.vault ?? '')
      ? admits(addresses, payee)
      : addresses.has(payee)
  const outright = demand.vault ? 'a vault' : 'a call that Reins cannot read'
  return demand.payees
    .filter((payee) => !isListed(addressKey(payee)))
    .map((payee) => ({
      rule: 'allowListAddresses',
      message: addresses.size
        ? `${payee} is not on the address list.`
        : `The policy does not list ${payee}, and “any address” does not cover ${outright}.`,
    }))
}

function chain({ policy, intent }: Case): Finding | undefined {
  if (admits(listsOf(policy.conditions).chains, intent.chain)) return undefined
  return { rule: 'allowListChains', message: 'This network is not on the list of chains.' }
}

function method({ policy, demand }: Case): Finding | undefined {
  if (admitsMethod(policy, demand)) return undefined
  if (listsOf(policy.conditions).methods.size === 0 && demand.swap) {
    const message = 'The policy does not list "swap", and “any method” does not cover it.'
    return { rule: 'allowListMethods', message }
  }
  const message = demand.method
    ? `"${demand.method}" is not on the list of methods.`
    : `Reins cannot read function ${demand.selector}, and it is not on the list of methods.`
  return { rule: 'allowListMethods', message }
}

function firstPayment({ policy, standing }: Payment): Finding | undefined {
  if (!policy.conditions.requireReviewBeforeFirstPay || standing.hasPaid(policy.id))
    return undefined
  const message = 'The first payment under this policy needs the owner.'
  return { rule: 'requireReviewBeforeFirstPay', message }
}

function minimumBalance({ policy, intent, standing, asset }: Payment): Finding | undefined {
  const written = policy.conditions.minBalanceAfter
  if (written === undefined) return undefined
  const rule = 'minBalanceAfter'
  const spendable = standing.spendable(asset.id)
  if (spendable === undefined)
    return { rule, message: 'The node did not give the balance, so the minimum cannot be checked.' }
  const minimum = toUnits(String(written), asset.decimals ?? 0, 'up')
  const fee = intent.fee?.asset.id === asset.id ? intent.fee.amount : 0n
  if (spendable - totalOf(intent.effects, ({ id }) => id === asset.id) - fee >= minimum)
    return undefined
  const room = formatAmount(spendable > minimum ? spendable - minimum : 0n, asset)
  return {
    rule,
    message: `The balance must stay at ${formatAmount(minimum, asset)} or more: ${room} can be spent.`,
  }
}

/** A swap that its agent can hold back is as good as a signature that it keeps. */
function validity({ policy, demand, standing, now }: Case): Finding | undefined {
  const { swap } = demand
  const isHeld = swap && standing.mayHoldBack && !isWrapping(swap)
  const validUntil = isHeld ? (swap.validUntil ?? NEVER) : demand.validUntil
  const longest =
    (policy.extensions.maxAuthorizationSeconds ?? DEFAULT_AUTHORIZATION_SECONDS) * SECOND
  // Chains count in whole seconds, so the current one is not held against the caller.
  if (validUntil === undefined || validUntil - Math.ceil(now / SECOND) * SECOND <= longest)
    return undefined
  const lasts =
    validUntil === NEVER ? 'never expires' : `stays valid for ${formatDuration(validUntil - now)}`
  const excess = `${lasts}; the policy allows ${formatDuration(longest)}.`
  const message = isHeld
    ? `The swap could be mined after prices have moved, since it or a waiting transaction has a fee that Reins will not raise. It ${excess}`
    : `The signature ${excess}`
  return { rule: 'maxAuthorizationSeconds', message, allowedSeconds: longest / SECOND }
}

function swapTerms({ policy, demand: { swap }, intent: { prices }, standing, now }: Case) {
  return swap && swapFindings({ swap, policy, policies: standing.policies, prices, now })
}

function arbitration({ policy, demand: { unarbitrated } }: Case): Finding | undefined {
  if (!unarbitrated || policy.extensions.allowDealsWithoutArbitrator) return undefined
  return { rule: 'allowDealsWithoutArbitrator', message: unarbitrated }
}
