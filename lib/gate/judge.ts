import type { Asset } from '@/lib/asset/asset'
import { OWNER } from '@/lib/identity/agent'
import type { Intent } from '@/lib/intent/effect'
import { outflowPool, paymentsPool, uncappedPool } from '@/lib/ledger/shares'
import { decide } from '@/lib/policy/decide'
import type { Decision } from '@/lib/policy/decision'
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
  if (!site) return () => ({ verdict: 'review', findings: [] })
  if (accountId === OWNER) return () => ownerAccount

  const { accounts, clock } = parts
  const { totals } = parts.ledger
  const assets = balancesNeeded(intent, accounts.agent(accountId).policies)
  const balances = new Map(
    await Promise.all(assets.map((asset) => readSpendable(parts, sender, asset))),
  )
  const now = clock()
  const used = await totals.usage(
    accountId,
    totalsNeeded(intent, accounts.agent(accountId).policies, now),
  )
  const count = (pool: string) => totals.pool(accountId, pool).held

  return () => {
    const { policies, guards } = accounts.agent(accountId)
    const standing = {
      policies,
      guards,
      used,
      hasPaid: (policyId: string) => count(paymentsPool(policyId)) > 0n,
      spendable: (assetId: string) => balances.get(assetId)?.(),
      hasUncapped: count(uncappedPool(intent.chain)) > 0n,
      paymentsInLastMinute: paced ? totals.paymentsInLastMinute(accountId, now) : 0,
    }
    return decide(intent, standing, now)
  }
}

async function readSpendable(
  { ledger, follower, chainOf }: Parts,
  { accountId, chainId }: Sender,
  asset: Asset,
) {
  // Otherwise a payment that is already mined would be taken from the balance twice.
  await follower.catchUp(accountId, chainId)
  const outflow = () => ledger.totals.pool(accountId, outflowPool(asset.id))
  const spentBefore = outflow().spent
  const balance = await chainOf(accountId, chainId)
    .balance(asset)
    .catch(() => undefined)
  // What settles after the balance was asked for may not be in it, so it still counts as promised.
  const spendable = () =>
    balance === undefined ? undefined : balance - outflow().held - (outflow().spent - spentBefore)
  return [asset.id, spendable] as const
}
