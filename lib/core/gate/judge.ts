import type { Asset, Money } from '@/lib/base/asset/asset'
import type { Quotes } from '@/lib/base/asset/dollars'
import { grantIn, type Intent } from '@/lib/chains/effects/effect'
import type { Place } from '@/lib/chains/place'
import { OWNER } from '@/lib/core/agents/agent'
import { outflowPool, paymentsPool, uncappedPool } from '@/lib/core/ledger/shares'
import { limitsOf } from '@/lib/core/policy/budget'
import { decide } from '@/lib/core/policy/decide'
import type { Decision, Rule } from '@/lib/core/policy/decision'
import { excessFees } from '@/lib/core/policy/guard-checks'
import { joinDecisions, type Level } from '@/lib/core/policy/lineage'
import { balancesNeeded, totalsNeeded } from '@/lib/core/policy/standing'
import type { GateDeps } from './deps'
import { isTrade, mayBeHeldBack } from './held-back'
import { type PriceReading, readPrices, readUsedPrices } from './pricing'
import { type Sender, siteOf } from './request'

const ownerAccount: Decision = {
  verdict: 'review',
  findings: [{ rule: 'ownerAccount', message: 'Every request on your own account is asked for.' }],
}

/** The rules that time alone can lift. */
const ageing: Rule[] = [
  'maxAmountPerDay',
  'maxAmountPerWeek',
  'maxAmountPerMonth',
  'feePerDay',
  'sponsoredFees',
]

/** Decides on the intent that it was prepared for, or on some of that intent's effects alone. */
type Judge = (part?: Intent) => Decision

class TimeUnproved extends Error {}

/**
 * Step 4. Fetches what a decision needs, and hands `act` a synchronous function that decides on the
 * totals as they are when it is called, so that deciding and reserving can be one step. The chain
 * is asked for the time only if a budget looks full, and then `act` is run again. The decision
 * sees only the prices that were read for this request, which `act` is handed too.
 */
export async function withJudge<Result>(
  deps: GateDeps,
  sender: Sender,
  asked: Intent,
  act: (judge: Judge, quotes: Quotes) => Result | Promise<Result>,
  earlier?: PriceReading,
): Promise<Result> {
  const { quotes } = await readPrices(deps, sender, asked, earlier)
  const intent = { ...asked, prices: quotes }
  const isCurrent = deps.ledger.time.isCurrent(intent.money)
  const judge = await prepareJudge(deps, sender, intent)
  try {
    return await act((part) => {
      const decision = judge(part)
      const findings = decision.verdict === 'allow' || isCurrent ? [] : decision.findings
      if (findings.some(({ rule }) => ageing.includes(rule))) throw new TimeUnproved()
      return decision
    }, quotes)
  } catch (error) {
    if (!(error instanceof TimeUnproved)) throw error
  }
  await readTime(deps, sender.signer, intent.money)
  return act(await prepareJudge(deps, sender, intent), quotes)
}

/** The decision alone. */
export const judged = (deps: GateDeps, sender: Sender, intent: Intent) =>
  withJudge(deps, sender, intent, (judge) => judge())

/** The decision, and the prices that it was made on. */
export const judgedWithPrices = (deps: GateDeps, sender: Sender, intent: Intent) =>
  withJudge(deps, sender, intent, (judge, quotes) => ({ decision: judge(), quotes }))

/** Lets the account's budgets age as far as its chain has come. */
export async function readTime(
  { ledger, accounts, chainAt }: Pick<GateDeps, 'ledger' | 'accounts' | 'chainAt'>,
  place: Place,
  money: Money,
): Promise<void> {
  await ledger.time.read(place.chainId, money, chainAt(place))
  for (const { id } of accounts.lineage(place.accountId)) await ledger.totals.redateFuture(id)
}

async function prepareJudge(deps: GateDeps, sender: Sender, intent: Intent): Promise<Judge> {
  const { authority, signer } = sender
  const { accountId } = signer
  // A speed-up of a move is the owner's to judge, like any other.
  if (intent.move && !sender.purpose) return prepareFeeJudge(deps, accountId, intent)
  if (intent.sponsors) return prepareFeeJudge(deps, intent.sponsors, intent)
  // A grant draws on the agent's budgets whoever asks for it.
  if (!siteOf(sender) && !grantIn(intent)) return () => ({ verdict: 'review', findings: [] })
  if (accountId === OWNER) return () => ownerAccount

  const { accounts, clock } = deps
  const { totals } = deps.ledger
  const lineage = accounts.lineage(accounts.agent(accountId).id)
  const assets = balancesNeeded(
    intent,
    lineage.flatMap(({ policies }) => policies),
  )
  const balances = new Map(
    await Promise.all(assets.map((asset) => readSpendable(deps, signer, asset))),
  )
  const mayHoldBack = intent.effects.some(isTrade) && (await mayBeHeldBack(deps, signer, intent))
  // The owner's approvals are not a burst.
  const isPaced = authority.kind !== 'approval' || authority.parent !== undefined
  const now = clock()
  const agedTo = deps.ledger.time.proven(intent.money)
  const payers = await Promise.all(
    lineage.map(async (agent) => {
      const windows = totalsNeeded(intent, limitsOf(agent), agedTo)
      const reading = await totals.reading(agent.id, windows)
      await readUsedPrices(deps, sender, intent, reading, windows)
      const { used, unvalued } = reading
      return { id: agent.id, used, unvalued }
    }),
  )

  return (part = intent) => {
    // Budgets are each agent's own, and balances and approvals those of the account that pays.
    function decideFor({ id, used, unvalued }: (typeof payers)[number]): Level {
      const { policies, guards, expiresAt } = accounts.agent(id)
      const standing = {
        policies,
        guards,
        expiresAt,
        used,
        unvalued,
        agedTo,
        hasPaid: (policyId: string) => totals.pool(id, paymentsPool(policyId)).held > 0n,
        spendable: (assetId: string) => balances.get(assetId)?.(),
        hasUncapped: totals.pool(accountId, uncappedPool(intent.chain)).held > 0n,
        paymentsInLastMinute: isPaced ? totals.paymentsInLastMinute(id, now) : 0,
        mayHoldBack,
      }
      return { agentId: id, decision: decide(part, standing, now) }
    }

    return joinDecisions(payers.map(decideFor))
  }
}

/** For what costs only fees. All that can stand against it is a cap of the agent or one above. */
async function prepareFeeJudge({ accounts, ledger }: GateDeps, accountId: string, intent: Intent) {
  const now = ledger.time.proven(intent.money)
  const payers = await Promise.all(
    accounts.lineage(accountId).map(async ({ id }) => ({
      id,
      used: await ledger.totals.usage(id, totalsNeeded(intent, [], now)),
    })),
  )
  return (): Decision => {
    const findings = payers.flatMap(({ id, used }) =>
      excessFees(intent, { guards: accounts.agent(id).guards, used }, now),
    )
    if (findings.length > 0) return { verdict: 'deny', findings }
    return { verdict: 'allow', policyIds: [], chargedTo: [] }
  }
}

async function readSpendable(
  { ledger, tracker, holdings }: GateDeps,
  { accountId, chainId }: Place,
  asset: Asset,
) {
  // Otherwise a payment that is already mined would be taken from the balance twice.
  await tracker.catchUp(accountId, chainId)
  const outflow = () => ledger.totals.pool(accountId, outflowPool(asset.id))
  const spentBefore = outflow().spent
  const balance = await holdings(accountId, chainId, asset).catch(() => undefined)
  // What settles after the balance was asked for may not be in it, so it still counts as promised.
  const spendable = () =>
    balance === undefined ? undefined : balance - outflow().held - (outflow().spent - spentBefore)
  return [asset.id, spendable] as const
}
