import type { Finding } from '@/lib/policy/decision'
import { wholeIntent } from '@/lib/review/review'
import type { Simulation } from '@/lib/review/terms'
import { warningsFor } from '@/lib/review/warnings'
import { withRelief } from './explain'
import { assertMaySign, type Order, type Parts } from './order'
import { validityOf } from './restamp'

type Grounds = { findings: readonly Finding[]; approverId?: string }

/** Puts an order before the owner, with all that helps to judge it. */
export async function escalate(parts: Parts, order: Order, { findings, approverId }: Grounds) {
  const { queue, accounts, ledger } = parts
  const { key, site, accountId, chainId, pocket, steps, charged, purpose, memo, isBacked } = order
  const validFor = validityOf(order, parts.clock())
  queue.assertRoom(order)
  const intent = wholeIntent(steps)
  // From an address that has no funds yet, any payment would seem to fail.
  const simulation = isBacked ? undefined : await simulationOf(parts, order)
  const warnings = await warningsFor(intent.effects, simulation, {
    named: accounts.named(),
    resembling: ledger.resembling,
  })
  const subject = {
    kind: 'signing',
    steps,
    charged,
    purpose,
    memo,
    validFor,
    isBacked,
    simulation,
    approverId,
    findings: await withRelief(parts, accountId, intent, findings),
  } as const
  return queue.open({ key, site, accountId, chainId, pocket, subject, warnings }, () =>
    assertMaySign(parts, order),
  )
}

async function simulationOf({ chainAt }: Parts, order: Order): Promise<Simulation | undefined> {
  const changes = await chainAt(order)
    .simulate?.(order.steps.map(({ payload }) => payload))
    .catch(() => undefined)
  if (!changes) return undefined
  return changes === 'reverts' ? { outcome: 'reverts' } : { outcome: 'succeeds', changes }
}
