import type { Intent } from '@/lib/intent/effect'
import { type Names, sentenceFor } from '@/lib/intent/sentence'
import type { Entry, Purpose } from '@/lib/ledger/entry'
import type { Wallet } from '@/lib/wallet/wallet'
import type { ParsedInput } from './commands'
import type { AccountView, ActivityView } from './views'

export async function listActivity(
  wallet: Wallet,
  { accountId, before, limit }: ParsedInput<'activity.list'>,
): Promise<ActivityView[]> {
  const rows: ActivityView[] = []
  for await (const entry of wallet.ledger.newestFirst(accountId, before))
    if (rows.push(activityView(wallet, entry)) >= limit) break
  return rows
}

export function isReplaceable({ status }: Entry): boolean {
  return status === 'pending' || status === 'unsent'
}

export function accountView({ accounts }: Wallet, accountId: string): AccountView {
  const { id, label, address } = accounts.get(accountId)
  return { id, label, address }
}

export function sentenceOf(
  { effects }: Intent,
  purpose: Purpose | undefined,
  names: Names,
): string {
  if (purpose === 'cancel') return 'Cancel a waiting transaction'
  return purpose ? `Speed up: ${sentenceFor(effects, names)}` : sentenceFor(effects, names)
}

function activityView(wallet: Wallet, entry: Entry): ActivityView {
  const { id, at, origin, intent, status, approvedBy, chainId } = entry
  const { name, explorerUrl } = wallet.registry.network(chainId)
  return {
    id,
    at,
    origin,
    status,
    approvedBy: status === 'refused' ? undefined : approvedBy,
    account: accountView(wallet, entry.accountId),
    network: { chainId, name, explorerUrl },
    sentence: sentenceOf(intent, entry.purpose, wallet.accounts.nameOf),
    effects: intent.effects,
    reason: reasonFor(entry),
    hash: entry.signed?.hash,
    replaceable: isReplaceable(entry),
  }
}

function reasonFor({ failure, findings: [finding], approvedBy, policyIds, origin }: Entry): string {
  const isDenial = failure?.reason === 'POLICY_DENIED' || failure?.reason === 'RATE_LIMITED'
  if (failure)
    return finding && !isDenial ? `${finding.message} ${failure.message}` : failure.message
  if (finding) return finding.message
  if (approvedBy === 'owner' && origin === undefined) return 'You sent this from the wallet.'
  return policyIds.length > 0
    ? 'Inside the agent’s policy.'
    : 'Taking back a permission needs no policy.'
}
