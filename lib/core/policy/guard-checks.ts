/** The checks that belong to the agent, and hold whichever policy answers. */
import { sameAddress } from '@/lib/base/asset/address'
import { formatAmount, toUnits } from '@/lib/base/asset/amount'
import { DAY } from '@/lib/base/time/duration'
import { type Intent, payeesOf } from '@/lib/chains/effects/effect'
import { stakesOf } from '@/lib/chains/effects/stakes'
import { rollingStart } from './budget'
import type { Finding } from './decision'
import { dailyFeesOf } from './fees'
import { feeCapFor } from './guards'
import type { AgentStanding } from './standing'

export function blockedPayees({ effects }: Intent, { guards }: AgentStanding): Finding[] {
  return effects
    .flatMap((effect) => [...payeesOf(effect), ...(effect.kind === 'swap' ? [effect.router] : [])])
    .filter((payee) => guards.blockList.some((blocked) => sameAddress(blocked, payee)))
    .map((payee) => ({ rule: 'blockList', message: `${payee} is on the block list.` }))
}

export function countPayments({ effects }: Intent): number {
  return stakesOf(effects).length
}

export function burst(intent: Intent, { guards, paymentsInLastMinute }: AgentStanding): Finding[] {
  const cap = guards.maxPaymentsPerMinute
  const count = countPayments(intent)
  if (cap === undefined || count === 0 || paymentsInLastMinute + count <= cap) return []
  const message = `The agent may make ${cap} ${cap === 1 ? 'payment' : 'payments'} a minute. Try again shortly.`
  return [{ rule: 'maxPaymentsPerMinute', message }]
}

export function excessFees(
  intent: Intent,
  { guards, used, agedTo }: Pick<AgentStanding, 'guards' | 'used' | 'agedTo'>,
  now: number,
): Finding[] {
  if (!intent.fee) return []
  const { asset, amount } = intent.fee
  const { perTransaction: cap } = feeCapFor(guards, asset.symbol)
  const perTransaction = toUnits(String(cap), asset.decimals ?? 0)
  const over = (limit: bigint) =>
    `A network fee of up to ${formatAmount(amount, asset)} is over the cap of ${formatAmount(limit, asset)}`
  const findings: Finding[] = []
  if (amount > perTransaction)
    findings.push({ rule: 'feePerTransaction', message: `${over(perTransaction)} per request.` })
  for (const { rule, pool, amount, capIn } of dailyFeesOf(intent)) {
    const whose = rule === 'sponsoredFees' ? ' from the owner’s account' : ''
    if (used(pool, rollingStart(DAY, agedTo ?? now)) + amount > capIn(guards))
      findings.push({
        rule,
        message: `${over(capIn(guards))} a day${whose}, given the fees so far.`,
      })
  }
  return findings
}
