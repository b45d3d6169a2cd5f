/** The most that a phone may approve. It bounds what a false app, or a false host, can get signed. */
import { formatAmount, toUnits } from '@/lib/base/asset/amount'
import { DAY } from '@/lib/base/time/duration'
import { rowOf } from '@/lib/chains/effects/effect'
import { stakesOf } from '@/lib/chains/effects/stakes'
import { OWNER } from '@/lib/core/agents/agent'
import type { Core } from '@/lib/core/core'
import type { Threshold } from '@/lib/core/passkey/enrolled'
import { thresholdName } from '@/lib/core/passkey/threshold'
import { isAboutFee } from '@/lib/core/policy/decision'
import { isInDollars } from '@/lib/core/policy/unit'
import { lowered } from '@/lib/core/review/preapprovals'
import {
  type Proposal,
  type Review,
  type SigningSubject,
  wholeIntent,
} from '@/lib/core/review/review'
import type { Approval, Phone } from './phone'

type LimitsDeps = Pick<Core, 'ledger' | 'clock' | 'registry'>
type Sum = Approval['sums'][number] & { symbol: string }

/** What an approval would count, or why only the desk can give it. */
type Weight = { sums: Sum[] } | { bar: string }

function weighPayment({ steps, findings }: SigningSubject, amount: string | undefined): Weight {
  const asked = wholeIntent(steps)
  const { money, effects, fee } = amount === undefined ? asked : lowered(asked, amount)
  if (!effects.every((effect) => rowOf(effect).isMeasurable?.(effect)))
    return { bar: 'Reins cannot tell the most that this could cost.' }
  // A fee within the agent's caps is one that it could have paid unasked.
  const isFeeHigh = findings.some(isAboutFee)
  const charges = [...stakesOf(effects), isFeeHigh ? fee : undefined]
  const sums = charges.flatMap((charge) =>
    charge && charge.amount > 0n
      ? {
          asset: thresholdName(charge.asset),
          symbol: charge.asset.symbol,
          money,
          amount: charge.amount,
        }
      : [],
  )
  return { sums }
}

/** A policy counts as what it lets the agent spend in a day, or it would be a way around the limit. */
function weighPolicy({ registry }: LimitsDeps, { proposed, widenings }: Proposal): Weight {
  if (widenings.length === 0) return { sums: [] }
  if (isInDollars(proposed))
    return {
      bar: 'A policy in dollars spends several assets, and this phone’s limits are for one each.',
    }
  const { maxAmountPerDay, maxAmountPerWeek, maxAmountPerMonth } = proposed.conditions
  const { money } = proposed.extensions
  const asset = registry.named(proposed.extensions.asset, money)
  // A calendar month's budget can be spent twice in the day on which the month turns.
  const [amount] = [
    [maxAmountPerDay, 1n] as const,
    [maxAmountPerWeek, 1n] as const,
    [maxAmountPerMonth, 2n] as const,
  ]
    .flatMap(([cap, times]) =>
      cap === undefined ? [] : times * toUnits(String(cap), asset?.decimals ?? 0, 'up'),
    )
    .sort((a, b) => Number(a - b))
  if (asset?.decimals === undefined || amount === undefined)
    return { bar: 'This policy sets no total that Reins can hold against this phone’s limit.' }
  return { sums: [{ asset: thresholdName(asset), symbol: asset.symbol, money, amount }] }
}

function weigh(deps: LimitsDeps, { site, accountId, subject }: Review, amount?: string): Weight {
  if (!site || accountId === undefined || accountId === OWNER)
    return { bar: 'A phone answers only for connected agents.' }
  if (subject.kind === 'signing') return weighPayment(subject, amount)
  if (subject.kind === 'policy') return weighPolicy(deps, subject)
  if (subject.kind === 'trust') return { sums: [] }
  return { bar: 'A phone does not choose which networks and tokens Reins believes.' }
}

/** As budgets do, approvals age by a chain's time, so a clock that jumps ahead frees nothing. */
export function stillCounting({ ledger, clock }: LimitsDeps, { approvals }: Phone): Approval[] {
  return approvals.filter(
    ({ at, sums }) =>
      at < clock() + DAY && sums.some(({ money }) => at > ledger.time.proven(money) - DAY),
  )
}

const totalIn = (sums: Approval['sums'], { asset, money }: Threshold) =>
  sums
    .filter((sum) => sum.asset === asset && sum.money === money)
    .reduce((total, { amount }) => total + amount, 0n)

function leftOf(deps: LimitsDeps, phone: Phone, limit: Threshold): bigint {
  const used = totalIn(
    stillCounting(deps, phone).flatMap(({ sums }) => sums),
    limit,
  )
  return used < limit.amount ? limit.amount - used : 0n
}

export const limitsLeft = (deps: LimitsDeps, phone: Phone) =>
  phone.limits.map((limit) => ({ ...limit, left: leftOf(deps, phone, limit) }))

/** Weighs the approval of `review`, as it stands or for a lower `amount`, against what is left. */
export function weighApproval(
  deps: LimitsDeps,
  phone: Phone,
  review: Review,
  amount?: string,
): Weight {
  const weight = weigh(deps, review, amount)
  if ('bar' in weight) return weight
  for (const { asset, money, symbol } of weight.sums) {
    const limit = phone.limits.find((each) => each.asset === asset && each.money === money)
    if (!limit) return { bar: `This phone has no limit for ${symbol}, so it may approve none.` }
    const left = leftOf(deps, phone, limit)
    if (totalIn(weight.sums, limit) > left)
      return {
        bar: `This phone may approve ${formatAmount(limit.amount, limit)} in 24 hours, and ${formatAmount(left, limit)} of that is left.`,
      }
  }
  return weight
}
