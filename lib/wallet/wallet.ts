import { evmChain } from '@/lib/chains/evm/adapter'
import type { Network, Token } from '@/lib/chains/network'
import { createRegistry } from '@/lib/chains/registry'
import { openGate } from '@/lib/gate/gate'
import { orderOf } from '@/lib/gate/order'
import { refusalOf } from '@/lib/gate/refusal'
import { createAccounts } from '@/lib/identity/accounts'
import type { Agent } from '@/lib/identity/agent'
import type { KeyChannel } from '@/lib/keys/channel'
import { openKeyring } from '@/lib/keys/keyring'
import type { Slot } from '@/lib/keys/vault-store'
import { createFollower } from '@/lib/ledger/follower'
import { openLedger } from '@/lib/ledger/ledger'
import { type Concession, createConcessions } from '@/lib/review/concessions'
import { createFreezes, type FreezeRecord } from '@/lib/review/freezes'
import { createQueue } from '@/lib/review/queue'
import { isSigning, type Review, wholeIntent } from '@/lib/review/review'
import type { Site } from '@/lib/sites/site'
import { createSites } from '@/lib/sites/sites'
import { openDatabase } from '@/lib/storage/database'
import { createJournal } from '@/lib/storage/journal'
import { createProfile, type ProfileRow } from '@/lib/storage/profile'
import { loadTable } from '@/lib/storage/table'
import type { Clock } from '@/lib/time/duration'
import type { CreateTimer } from '@/lib/time/timer'

/** All that the wallet needs of the browser, besides IndexedDB and `fetch`. */
export type Platform = {
  keys: KeyChannel
  /** Two separate stores, each for a copy of the sealed vault. */
  vaultSlots: readonly Slot[]
  /** Outlives the service worker, but not the browser. */
  sessionSlot: Slot
  clock: Clock
  createTimer: CreateTimer
}

export type Wallet = Awaited<ReturnType<typeof openWallet>>

/** Loads the stored state and joins the parts. It runs at every start of the service worker. */
export async function openWallet({ keys, vaultSlots, sessionSlot, clock, createTimer }: Platform) {
  const journal = createJournal(await openDatabase())
  const [
    keyring,
    ledger,
    rows,
    agents,
    siteTable,
    networks,
    tokens,
    reviews,
    freezeTable,
    concessionTable,
  ] = await Promise.all([
    openKeyring(keys, vaultSlots),
    openLedger(journal, clock),
    loadTable<ProfileRow>(journal, 'wallet'),
    loadTable<Agent>(journal, 'agents'),
    loadTable<Site>(journal, 'sites'),
    loadTable<Network>(journal, 'networks'),
    loadTable<Token>(journal, 'tokens'),
    loadTable<Review>(journal, 'reviews'),
    loadTable<FreezeRecord>(journal, 'freezes'),
    loadTable<Concession>(journal, 'concessions'),
  ])

  const profile = createProfile(rows)
  const accounts = createAccounts(agents, keyring.owner)
  const registry = createRegistry(networks, tokens)
  const sites = createSites(siteTable)
  const concessions = createConcessions(concessionTable)
  const chainOf = (accountId: string, chainId: number) =>
    evmChain(registry, chainId, accounts.get(accountId).address)
  const queue = createQueue({
    journal,
    table: reviews,
    clock,
    createTimer,
    onRefused(review, error) {
      if (!isSigning(review) || !review.site) return
      const { steps, findings } = review.subject
      ledger.add(refusalOf(orderOf(review), wholeIntent(steps), findings, error))
    },
  })
  const freezes = createFreezes({
    journal,
    table: freezeTable,
    accounts,
    queue,
    concessions,
    clock,
  })
  const follower = createFollower({
    ledger,
    clock,
    createTimer,
    chainOf,
    mayResend: ({ payers }) => !payers.some(freezes.causeOf),
  })

  const parts = {
    keyring,
    journal,
    accounts,
    sites,
    ledger,
    follower,
    queue,
    freezes,
    concessions,
    clock,
    chainOf,
  }
  const gate = await openGate({ ...parts, signer: keys })
  queue.start()
  follower.start()
  return { ...parts, gate, registry, profile, sessionSlot, createTimer }
}
