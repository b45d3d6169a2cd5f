import type { Quotes } from '@/lib/base/asset/dollars'
import type { Payload } from '@/lib/chains/request'
import type { Signable } from '@/lib/chains/signable'
import { type Entry, holdsFor, statusOnceReady } from '../ledger/entry'
import { isUnmined } from '../ledger/status'
import { chargeableTo } from '../policy/charge'
import { policiesPaidBy } from '../policy/decide'
import type { Decision } from '../policy/decision'
import { countPayments } from '../policy/guard-checks'
import { wholeIntent } from '../review/review'
import type { GateDeps } from './deps'
import { assertHoldsNoSwapBack } from './held-back'
import { assertMaySign } from './identify'
import { withJudge } from './judge'
import { assertFreesNoPrepaid } from './prepaid'
import { type PriceReading, stampedSteps } from './pricing'
import { awaitsFunds, type Order, siteOf } from './request'
import { type Approver, findingsOf, type Rules } from './rules'

/** Steps 4 and 5. The freeze check, the decision and the charge are one atomic, durable step. */
export async function reserve(
  deps: GateDeps,
  order: Order,
  payloads: Signable[],
  approve: Rules['approve'],
  prices: PriceReading,
) {
  // A transaction's entry is read again at once, so filing it later would only add a write.
  const mayFileLater = order.feePayer === undefined
  const original = order.purpose === 'speed-up' ? await spedUp(deps, order) : undefined
  if (order.feePayer && siteOf(order)) await assertHoldsNoSwapBack(deps, order)
  if (order.authority.kind === 'approval') await assertFreesNoPrepaid(deps, order)
  const vetoing = deps.vetoes.against(order)
  const objection = vetoing && (await vetoing)
  const atomically = (judge: () => Decision, quotes: Quotes) =>
    deps.journal.commit(() => {
      assertMaySign(deps, order)
      const veto = objection?.()
      if (veto) throw veto
      const decision = judge()
      const priced = { ...order, steps: stampedSteps(deps, order.steps, quotes) }
      const approver = approve(priced, decision)
      const entries = approver && charge(deps, priced, payloads, { decision, approver, original })
      return { order: priced, decision, entries }
    }, mayFileLater)
  return withJudge(deps, order, wholeIntent(order.steps), atomically, prices)
}

/** The entry that a speed-up outbids. It is the same payment, so it draws on the same budgets. */
async function spedUp({ ledger, chainAt }: GateDeps, { key, signer, steps: [step] }: Order) {
  const nonceOf = (payload?: Payload) => payload && chainAt(signer).nonceOf?.(payload)
  return (await ledger.byKey(key)).find(
    ({ payload, status }) => isUnmined(status) && nonceOf(payload) === nonceOf(step?.payload),
  )
}

type Grounds = { decision: Decision; approver: Approver; original: Entry | undefined }

function charge(
  { ledger, accounts, clock }: Pick<GateDeps, 'ledger' | 'accounts' | 'clock'>,
  order: Order,
  payloads: Signable[],
  { decision, approver, original }: Grounds,
): Entry[] {
  const { key, account, signer, purpose, memo, steps } = order
  const payers = accounts.lineage(account)
  const whole = wholeIntent(steps)
  for (const { id, guards } of payers)
    if (guards.maxPaymentsPerMinute && !whole.move && !whole.sponsors)
      ledger.totals.notePayments(id, countPayments(whole), clock())
  const chargedTo =
    (decision.verdict !== 'deny' && decision.chargedTo) ||
    payers.map(({ policies }) =>
      whole.effects.map((effect) => chargeableTo(effect, whole, policies, clock())),
    )
  return steps.map(({ intent }, index) => {
    const first = steps.slice(0, index).reduce((sum, step) => sum + step.intent.effects.length, 0)
    const holds = holdsFor(intent)
    const payload = payloads[index]
    return ledger.add({
      key,
      ...signer,
      origin: siteOf(order)?.origin,
      intent,
      purpose,
      memo,
      holds,
      ...(awaitsFunds(order)
        ? { draft: payload, status: 'reserved' }
        : { payload, status: statusOnceReady(payload, holds) }),
      payers: payers.map(({ id }) => id),
      ...approver,
      ...(original
        ? { chargedTo: original.chargedTo, isOutsideBudget: original.isOutsideBudget }
        : { chargedTo: chargedTo.map((row) => row.slice(first, first + intent.effects.length)) }),
      policyIds:
        decision.verdict === 'allow'
          ? decision.policyIds
          : payers.flatMap(({ policies }) => policiesPaidBy(intent, policies)),
      findings: findingsOf(decision),
    })
  })
}
