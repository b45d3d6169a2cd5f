import type { ParsedInput } from '@/lib/api/owner/commands'
import type { AccountView, ActivityView, AgentWords } from '@/lib/api/owner/views'
import type { Intent } from '@/lib/chains/effects/effect'
import { type Names, sentenceFor } from '@/lib/chains/effects/sentence'
import { familyOf } from '@/lib/chains/families'
import type { ChainId } from '@/lib/chains/network'
import type { Place } from '@/lib/chains/place'
import { isNonceless, relayerOf } from '@/lib/chains/request'
import { type Entry, hashOf, type Memo, type Purpose } from '@/lib/core/ledger/entry'
import { swapsIn } from '@/lib/core/ledger/swaps'
import { accountsUnder } from '@/lib/features/books/holders'
import { spentBy } from '@/lib/features/holdings/kept'
import { retiredSignerOf } from '@/lib/features/networks/play-keys'
import { moveSentence } from '@/lib/features/privacy/sentence'
import type { WalletWith } from '@/lib/wallet'
import { reasonFor, ruleOf } from './verdict'

/** The entries of an account and of the agents below it or, without one, all. */
export function newestUnder(
  { accounts, ledger }: WalletWith<'accounts' | 'ledger'>,
  accountId: string | undefined,
  before: number | undefined,
) {
  return ledger.newestFirst(accountId ? accountsUnder(accounts, accountId) : undefined, before)
}

export async function listActivity(
  wallet: WalletWith<'accounts' | 'registry' | 'ledger' | 'addressAt'>,
  { accountId, before, limit }: ParsedInput<'activity.list'>,
): Promise<ActivityView[]> {
  const rows: ActivityView[] = []
  for await (const entry of newestUnder(wallet, accountId, before))
    if (rows.push(activityView(wallet, entry, wallet.accounts.nameOf)) >= limit) break
  return rows
}

export function approvalOf({ status, approvedBy }: Entry): Entry['approvedBy'] {
  return status === 'refused' ? undefined : approvedBy
}

export function isReplaceable({ status, chainId, payload }: Entry): boolean {
  const isWaiting = ['pending', 'unsent', 'handed'].includes(status)
  return isWaiting && familyOf(chainId).canReplace && !isNonceless(payload)
}

export function accountView(
  { accounts, addressAt }: WalletWith<'accounts' | 'addressAt'>,
  accountId: string,
  on?: Omit<Place, 'accountId'>,
): AccountView {
  const { id, label, address } = accounts.get(accountId)
  return { id, label, address: on ? addressAt({ ...on, accountId }) : address }
}

export function networkView({ registry }: WalletWith<'registry'>, chainId: ChainId) {
  // The owner may have removed the network since.
  const { name = `Chain ${chainId}`, explorerUrl } = registry.find(chainId) ?? {}
  return { chainId, name, explorerUrl }
}

export function sentenceOf(
  { effects, move, sponsors }: Intent,
  purpose: Purpose | undefined,
  names: Names,
): string {
  if (purpose === 'cancel') return 'Cancel a waiting transaction'
  const sentence = (move && moveSentence(effects, move)) ?? sentenceFor(effects, names)
  const isGas = sponsors !== undefined && effects[0]?.kind === 'transfer'
  const whole = isGas ? `${sentence}, for its network fee` : sentence
  return purpose ? `Speed up: ${whole}` : whole
}

function occasionOf({ accounts }: WalletWith<'accounts'>, { memo }: Entry): string {
  const agent = memo?.revokerOf && accounts.get(memo.revokerOf)
  return agent ? `, set aside so that a freeze can revoke the grants of ${agent.label}` : ''
}

export function wordsOf(memo: Memo | undefined): AgentWords | undefined {
  const { reason, resource, payee: named } = memo ?? {}
  // A contact's name is the owner's own word, and is shown with the address.
  const payee = named?.contact ? undefined : named
  return reason || resource || payee ? { reason, resource, payee } : undefined
}

export function activityView(
  wallet: WalletWith<'accounts' | 'registry' | 'ledger' | 'addressAt'>,
  entry: Entry,
  names: Names,
): ActivityView {
  const { id, at, origin, intent, status, chainId, approverId, findings, holds } = entry
  const feePaid = holds.find(({ of }) => of === 'fee')?.spent ?? 0n
  const named = intent.effects.flatMap((effect) => {
    const known = 'to' in effect && effect.to && names(effect.to)
    return known ? [[effect.to, known]] : []
  })
  const approvedBy = approvalOf(entry)
  const [finding] = findings
  const refusal = status === 'refused' ? entry.failure?.reason : undefined
  const isUnread = refusal !== undefined && intent.effects.length === 0
  const retired = retiredSignerOf(wallet, entry)
  return {
    id,
    at,
    origin,
    status,
    refusal,
    repeats: entry.repeats,
    approvedBy,
    approver: approvedBy && approverId && wallet.accounts.get(approverId).label,
    account: {
      ...accountView(wallet, entry.accountId, entry),
      ...(retired && { address: retired }),
    },
    network: networkView(wallet, chainId),
    money: intent.money,
    sentence: isUnread
      ? 'A request that Reins did not read'
      : sentenceOf(intent, entry.purpose, names) + occasionOf(wallet, entry),
    effects: intent.effects,
    names: Object.fromEntries(named),
    spent: spentBy(wallet, entry),
    fee: relayerOf(entry.payload)
      ? undefined
      : intent.fee && { asset: intent.fee.asset, amount: feePaid },
    prices: intent.prices ?? {},
    swaps: swapsIn(entry).map(({ sold, bought }) => ({ sold, bought })),
    feePayer: relayerOf(entry.payload) ?? (intent.fee?.sponsor && 'owner'),
    rule: ruleOf(entry),
    reason: reasonFor(entry),
    policyIds: finding ? [finding.policyId ?? []].flat() : entry.policyIds,
    said: wordsOf(entry.memo),
    hash: hashOf(entry),
    formerHashes: entry.formerHashes,
    holdUp: entry.holdUp,
    replaceable: isReplaceable(entry) && !retired,
  }
}
