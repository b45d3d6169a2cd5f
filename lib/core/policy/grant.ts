/**
 * Decides on a grant. No policy allows one, and no approval lifts a limit for one: a payment over
 * the limit happens once, but a grant would pass it again in every period.
 */
import { addressKey } from '@/lib/base/asset/address'
import { formatAmount } from '@/lib/base/asset/amount'
import type { EffectOf, Intent } from '@/lib/chains/effects/effect'
import { GRANT_REASON, scheduleOf } from '@/lib/chains/effects/kinds/grants'
import { timesWithin } from '@/lib/chains/effects/schedule'
import { type Counts, countedBy, type Limits, totalsOf } from './budget'
import { inOrderOfCharge } from './charge'
import type { Decision, Finding, Rule } from './decision'
import { covers } from './demand'
import { claimOn, overLimits, unpriced, whyNotInDollars } from './limits'
import { admits, listsOf } from './lists'
import type { Policy } from './policy'
import type { AgentStanding } from './standing'

type Grant = EffectOf<'grant'>
type Case = { grant: Grant; intent: Intent; standing: AgentStanding; now: number }

const dayOf = (time: number) => `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC`

/** Without `counts`, all the agent's spending counts. */
function lacksRoom(subject: Case, limits: Limits, counts?: Counts): Finding[] {
  const { asset, amount } = subject.grant
  const trial = { ...subject, asset, limits, counts }
  const unknown = unpriced(trial)
  if (unknown.length > 0) return unknown
  return overLimits(
    trial,
    ({ unit, window, times, left, over }) => {
      const cause = times > 1n ? `, since one ${window} can reach into ${times} of its periods` : ''
      const fitting = unit.inAsset(left / times)
      const advice = fitting > 0n ? ` An amount of ${formatAmount(fitting, asset)} would fit.` : ''
      const most = unit.describe([{ asset, amount: amount * times }])
      return `This grant could take ${most} in a ${window}${cause}. That is ${over}${advice}`
    },
    (span) => timesWithin(scheduleOf(subject.grant), span),
  ).map(({ budget, ...finding }) => finding)
}

function outlasts({ validUntil }: Grant, whose: string, end: number | undefined): Finding[] {
  if (end === undefined || validUntil <= end) return []
  const message = `The grant must end by ${dayOf(end)}, when the ${whose} expires.`
  return [{ rule: 'expiresAt', message }]
}

function against(subject: Case, policy: Policy): Finding[] {
  const end = policy.expiresAt ? Date.parse(policy.expiresAt) : undefined
  return [
    ...outlasts(subject.grant, 'policy', end),
    ...lacksRoom(subject, policy, countedBy(policy, subject.standing.policies)),
  ].map((finding) => ({ ...finding, policyId: policy.id }))
}

/** Where the grant reaches further than the policy's lists. */
function beyondLists({ grant: { payees }, intent }: Case, { conditions }: Policy): Finding[] {
  const { addresses, chains, methods } = listsOf(conditions)
  const unlisted = payees.filter((payee) => !admits(addresses, addressKey(payee)))
  const isOpen = payees.length === 0 && addresses.size > 0
  return found([
    [
      'allowListAddresses',
      isOpen && 'The policy has an address list, and the grant can pay anyone.',
    ],
    [
      'allowListAddresses',
      unlisted.length > 0 && `Not on the address list: ${unlisted.join(', ')}.`,
    ],
    [
      'allowListChains',
      !admits(chains, intent.chain) && 'This network is not on the list of chains.',
    ],
    [
      'allowListMethods',
      !admits(methods, 'transfer') && '"transfer" is not on the list of methods.',
    ],
  ])
}

const found = (candidates: [Rule, string | false | undefined][]): Finding[] =>
  candidates.flatMap(([rule, message]) => (message ? { rule, message } : []))

const unenforced = (candidates: [Rule, string | false | undefined][]) =>
  found(candidates).map(({ rule, message }) => ({
    rule,
    message: `The chain cannot enforce ${message}.`,
  }))

function unenforcedOfPolicy({ grant, intent, standing }: Case, policy: Policy): Finding[] {
  const { unit, amount } = claimOn(policy, grant.asset, intent)
  const { maxAmountPerTx, timeWindow, minBalanceAfter, requireReviewBeforeFirstPay } =
    policy.conditions
  const say = (limit: string | number) => unit.say(unit.read(limit))
  const isAboveCap = maxAmountPerTx !== undefined && unit.read(maxAmountPerTx) < amount
  const isFirst = requireReviewBeforeFirstPay && !standing.hasPaid(policy.id)
  return unenforced([
    ['maxAmountPerTx', isAboveCap && `the limit of ${say(maxAmountPerTx)} per payment`],
    ['timeWindow', timeWindow ? `the hours of ${timeWindow.start} to ${timeWindow.end}` : false],
    [
      'minBalanceAfter',
      minBalanceAfter !== undefined && `the minimum balance of ${say(minBalanceAfter)}`,
    ],
    ['requireReviewBeforeFirstPay', isFirst && 'the review of the first payment'],
  ])
}

function unenforcedOfGuards({ grant, standing: { guards } }: Case): Finding[] {
  const { blockList, maxPaymentsPerMinute: pace } = guards
  return unenforced([
    ['blockList', blockList.length > 0 && grant.payees.length === 0 && 'the block list'],
    ['maxPaymentsPerMinute', pace !== undefined && `the limit of ${pace} a minute on payments`],
  ])
}

export function decideGrant(subject: Case): Decision {
  const { grant, intent, standing, now } = subject
  const isCovering = (limits: Limits) => covers(limits, grant.asset, intent.prices)
  const covering = inOrderOfCharge(standing.policies.filter(isCovering))
  const fitting = covering.filter((policy) => beyondLists(subject, policy).length === 0)
  const candidates = fitting.length > 0 ? fitting : covering
  const policy = candidates.find((each) => against(subject, each).length === 0)

  const refusals = [
    ...found([['expiresAt', grant.validUntil <= now && 'The grant’s end has passed.']]),
    ...outlasts(grant, 'agent', standing.expiresAt),
    ...(policy ? [] : candidates.flatMap((each) => against(subject, each))),
    ...totalsOf(standing.guards)
      .filter(isCovering)
      .flatMap((total) => lacksRoom(subject, total)),
  ]
  if (refusals.length > 0) return { verdict: 'deny', findings: refusals }

  const ofPolicy = policy
    ? [...beyondLists(subject, policy), ...unenforcedOfPolicy(subject, policy)].map((finding) => ({
        ...finding,
        policyId: policy.id,
      }))
    : found([
        [
          'noPolicy',
          `No policy of this agent covers ${grant.asset.symbol} on this network.${whyNotInDollars(grant.asset, standing.policies)}`,
        ],
      ])
  const findings = [...found([['alwaysReviewed', GRANT_REASON]]), ...ofPolicy]
  return {
    verdict: 'review',
    findings: [...findings, ...unenforcedOfGuards(subject)],
    chargedTo: [[policy?.id ?? null]],
  }
}
