import type { WalletView } from '@/lib/api/owner/views'
import { builtInNetwork } from '@/lib/chains/built-in'
import { type Agent, OWNER } from '@/lib/core/agents/agent'
import { budgetsOf } from '@/lib/features/books/budgets'
import type { WalletWith } from '@/lib/wallet'
import { accountView } from './activity'
import { phonesView } from './phone/desk-view'
import { reviewViews } from './review-view'

type Uses =
  | 'keyring'
  | 'clock'
  | 'accounts'
  | 'sites'
  | 'profile'
  | 'registry'
  | 'prices'
  | 'ledger'
  | 'heldUp'
  | 'queue'
  | 'freezes'
  | 'revocations'
  | 'addressAt'
  | 'trust'
  | 'backup'
  | 'host'
  | 'relay'
  | 'phones'
  | 'alerts'
  | 'webhook'

export async function walletView(
  wallet: WalletWith<Uses>,
  revision: number,
  budgetsOfAgent = (agent: Agent) => budgetsOf(wallet, agent),
): Promise<WalletView> {
  const { keyring, registry, freezes, accounts, queue } = wallet
  const known = keyring.status() === 'unlocked' ? accounts.agents() : []
  const budgets = new Map(
    await Promise.all(known.map(async (agent) => [agent.id, await budgetsOfAgent(agent)] as const)),
  )
  const heldUp =
    keyring.status() === 'unlocked' ? await wallet.heldUp() : { stuck: 0, unsettled: [] }
  const budgetsFor = (accountId: string | undefined) => budgets.get(accountId ?? OWNER) ?? []

  // All the rest is read in one go, after the waiting, so that it shows a single moment.
  const status = keyring.status()
  const frozenAll = freezes.areAllFrozen()
  const stillLive = wallet.revocations.stillLive()
  const networks = registry
    .all()
    .map((network) => ({ ...network, builtIn: builtInNetwork(network.chainId) !== undefined }))
  const passkeys = wallet.profile
    .passkeys()
    .map(({ id, label, enrolledAt, usedAt, wrappedRoot }) => ({
      id,
      label,
      enrolledAt,
      usedAt,
      unlocks: wrappedRoot !== undefined,
    }))
  const passkeyUnlocks = passkeys.some(({ unlocks }) => unlocks)
  if (status === 'new') return { status, networks }
  if (status === 'locked')
    return { status, frozenAll, stillLive, reviewCount: queue.all().length, passkeyUnlocks }
  return {
    status,
    frozenAll,
    stillLive,
    unknownGrants: wallet.revocations.withUnknown(),
    networks,
    nodeHealth: Object.fromEntries(
      networks.map(({ chainId }) => [chainId, registry.health(chainId)]),
    ),
    ...heldUp,
    revision,
    owner: {
      ...accountView(wallet, OWNER),
      fingerprint: keyring.owner().fingerprint,
      addresses: keyring.owner().addresses,
    },
    agents: accounts.agents().map((agent) => ({
      ...agent,
      frozen: freezes.causeOf(agent.id),
      budgets: budgetsFor(agent.id),
    })),
    reviews: reviewViews(wallet, budgetsFor),
    contacts: accounts.contacts.all(),
    tokens: registry.tokens(),
    pricing: wallet.prices.feeds.list(),
    sites: wallet.sites.all(),
    trustedOwners: wallet.trust.all(),
    mayHaveLostAgents: wallet.profile.mayHaveLostAgents(),
    lastBackupAt: wallet.backup.lastAt(),
    automaticBackup: wallet.backup.automatic.status(),
    command: wallet.host.command(),
    passkeys,
    phones: phonesView(wallet),
    thresholds: wallet.profile.thresholds(),
    settings: wallet.profile.settings(),
  }
}
