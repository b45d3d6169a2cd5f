import type { Asset } from '@/lib/asset/asset'
import { OWNER } from '@/lib/identity/agent'
import type { Intent } from '@/lib/intent/effect'
import { outflowPool, paymentsPool, uncappedPool } from '@/lib/ledger/shares'
import { decide } from '@/lib/policy/decide'
import type { Decision } from '@/lib/policy/decision'
import { excessFees } from '@/lib/policy/guard-checks'
import { joinDecisions, type Level } from '@/lib/policy/lineage'
import { balancesNeeded, totalsNeeded } from '@/lib/policy/standing'
import type { Parts, Sender } from './order'

const ownerAccount: Decision = {
  verdict: 'review',
  findings: [{ rule: 'ownerAccount', message: 'Every request on your own account is asked for.' }],
}

/**
 * Step 4. Fetches what a decision needs, and returns a synchronous function that decides on the
 * totals as they are when it is called, so that deciding and reserving can be one step.
 */
export async function prepareJudge(
  parts: Parts,
  sender: Sender,
  intent: Intent,
  { paced } = { paced: true },
): Promise<() => Decision> {
  const { accountId, site } = sender
  // A speed-up of a move is the owner's to judge, like any other.
  if (intent.move && !sender.purpose) return prepareFeeJudge(parts, accountId, intent)
  if (!site) return () => ({ verdict: 'review', findings: [] })
  if (accountId === OWNER) return () => ownerAccount

  const { accounts, clock } = parts
  const { totals } = parts.ledger
  const lineage = accounts.lineage(accounts.agent(accountId).id)
  const assets = balancesNeeded(
    intent,
    lineage.flatMap(({ policies }) => policies),
  )
  const balances = new Map(
    await Promise.all(assets.map((asset) => readSpendable(parts, sender, asset))),
  )
  const now = clock()
  const payers = await Promise.all(
    lineage.map(async ({ id, policies }) => ({
      id,
      used: await totals.usage(id, totalsNeeded(intent, policies, now)),
    })),
  )

  // Budgets are each agent's own, and balances and approvals those of the account that pays.
  function decideFor({ id, used }: (typeof payers)[number]): Level {
    const { policies, guards, expiresAt } = accounts.agent(id)
    const standing = {
      policies,
      guards,
      expiresAt,
      used,
      hasPaid: (policyId: string) => totals.pool(id, paymentsPool(policyId)).held > 0n,
      spendable: (assetId: string) => balances.get(assetId)?.(),
      hasUncapped: totals.pool(accountId, uncappedPool(intent.chain)).held > 0n,
      paymentsInLastMinute: paced ? totals.paymentsInLastMinute(id, now) : 0,
    }
    return { agentId: id, decision: decide(intent, standing, now) }
  }

  return () => joinDecisions(payers.map(decideFor))
}

/** A move spends nothing, so all that can stand against it is a fee cap of the agent or one above. */
async function prepareFeeJudge(
  { accounts, ledger, clock }: Parts,
  accountId: string,
  intent: Intent,
) {
  const now = clock()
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
    return findings.length > 0 ? { verdict: 'deny', findings } : { verdict: 'allow', policyIds: [] }
  }
}

async function readSpendable(
  { ledger, follower, holdings }: Parts,
  { accountId, chainId }: Sender,
  asset: Asset,
) {
  // Otherwise a payment that is already mined would be taken from the balance twice.
  await follower.catchUp(accountId, chainId)
  const outflow = () => ledger.totals.pool(accountId, outflowPool(asset.id))
  const spentBefore = outflow().spent
  const balance = await holdings(accountId, chainId, asset).catch(() => undefined)
  // What settles after the balance was asked for may not be in it, so it still counts as promised.
  const spendable = () =>
    balance === undefined ? undefined : balance - outflow().held - (outflow().spent - spentBefore)
  return [asset.id, spendable] as const
}
