import { watchDoubts } from '@/lib/core/ledger/doubts'
import { watchHeldUp } from '@/lib/core/ledger/held-up'
import { noteKept } from '@/lib/features/holdings/kept'
import { report } from './base/errors/report'
import { openDatabase } from './base/storage/database'
import { createJournal } from './base/storage/journal'
import type { Clock } from './base/time/duration'
import type { CreateTimer } from './base/time/timer'
import type { Priority } from './chains/nodes/pool'
import { openCore, openState } from './core/core'
import type { KeyChannel } from './core/keys/channel'
import { openKeyring } from './core/keys/keyring'
import { divideSlot } from './core/keys/session-slots'
import type { Slot } from './core/keys/vault-store'
import { startRevaluing } from './core/ledger/revaluing'
import { createAgents } from './features/agents/agents'
import { createAlerts } from './features/alerts/alerts'
import { createWebhook } from './features/alerts/webhook'
import type { SaveFile } from './features/audit/archive'
import { createAudit } from './features/audit/audit'
import { createBackup } from './features/backup/backup'
import { createBooks } from './features/books/books'
import { createDealing } from './features/deals/deals'
import { createRevocations } from './features/grants/revocation/revocations'
import { createPortfolio } from './features/holdings/portfolio'
import { createHostInfo } from './features/host'
import { createCertificates } from './features/identity/certificates'
import { createTrust } from './features/identity/trust'
import { adoptPlayKeys } from './features/networks/play-keys'
import { openPhones } from './features/phone/phones'
import { createPolicies } from './features/policies/policies'
import { createAccess } from './features/privacy/access'
import { createAddresses } from './features/privacy/addresses'
import { createBalances } from './features/privacy/balances'
import { createDerivedAddresses } from './features/privacy/derived-addresses'
import { startFunding } from './features/privacy/funding'
import { createMoves } from './features/privacy/moves'
import { startPolling } from './features/privacy/poll'
import { createSweeps } from './features/privacy/sweeps/sweeps'
import { createRecalls } from './features/recall/recalls'
import { openRelay } from './features/relay/relay'
import { startLastSweeps } from './features/sends/last-sweep'
import { createSwaps } from './features/swaps/swaps'
import { loadTables } from './features/tables'

/** All that the wallet needs of the browser, besides IndexedDB and `fetch`. */
export type Platform = {
  keys: KeyChannel
  /** Two separate stores, each for a copy of the sealed vault. */
  vaultSlots: readonly Slot[]
  /** Outlives the service worker, but not the browser. */
  sessionSlot: Slot
  clock: Clock
  createTimer: CreateTimer
  saveFile: SaveFile
}

/** Only the files that dispatch requests take all of it. */
export type Wallet = Awaited<ReturnType<typeof openWallet>>

/** The members of the wallet that a way in uses. */
export type WalletWith<Uses extends keyof Wallet> = Pick<Wallet, Uses>

/**
 * Loads the stored state and joins the parts, each after those that it uses. It runs at every start
 * of the service worker.
 */
export async function openWallet(platform: Platform) {
  const { keys, vaultSlots, sessionSlot, clock, createTimer, saveFile } = platform
  const journal = createJournal(await openDatabase())
  const [keyring, tables] = await Promise.all([openKeyring(keys, vaultSlots), loadTables(journal)])
  const state = await openState({ journal, keyring, clock, createTimer }, tables)

  const slotFor = await divideSlot(sessionSlot)
  const { relays: servers, relayQuotas: buckets } = tables
  const relay = await openRelay({ ...state, servers, buckets, slot: slotFor('relay') })
  const phones = await openPhones({
    ...state,
    relay,
    table: tables.phones,
    slot: slotFor('pairing'),
  })

  const webhook = createWebhook({ ...state, table: tables.webhooks, outbox: tables.webhookOutbox })

  // The gate counts the funds at derived addresses, so their records come before it.
  const polls = tables.balancePolls
  const balances = createBalances({ journal, polls, clock })
  const derivedAddresses = createDerivedAddresses({
    ...state,
    balances,
    counters: tables.pocketCounters,
  })
  const derived = { balances, derivedAddresses }
  const access = (priority: Priority) => createAccess({ ...state, ...derived }, priority)
  const payments = access('payment')
  const core = await openCore(state, { ...payments, watch: derivedAddresses.watch }, keys)

  const policies = createPolicies(core)
  const agents = createAgents({ ...core, policies, reminders: tables.reminders })
  const swaps = createSwaps(core)
  const trust = createTrust(tables.trustedOwners, keyring.owner)
  const certificates = createCertificates({ ...core, table: tables.certificates })

  const funds = { ...core, ...derived, ...payments }
  const addresses = createAddresses(funds)
  const moves = createMoves(funds)
  const dealing = createDealing({ ...funds, moves, trust, certificates }, tables.strangers)
  const { deals } = dealing
  const urgent = { ...funds, ...access('owner') }
  const revocations = createRevocations({ ...urgent, table: tables.revocations })
  const recalls = createRecalls({ ...urgent, deals, revocations, table: tables.recalls })
  const background = () => ({ ...funds, ...access('background') })
  const sweeps = createSweeps({
    ...background(),
    moves,
    isRecalling: recalls.isRecalling,
    table: tables.sweeps,
  })
  const portfolio = createPortfolio({ ...background(), deals })
  const audit = createAudit({ ...background(), deals, table: tables.archive, saveFile })
  const books = createBooks(background())
  const backup = createBackup({
    ...core,
    ...derived,
    tables,
    deals,
    revocations,
    books,
    tags: audit.tags,
  })

  const appUrl = () => phones.all().sort((a, b) => b.pairedAt - a.pairedAt)[0]?.appUrl
  const alerts = createAlerts({ ...core, relay, appUrl, table: tables.alerts })

  core.reviewWait.lengthenWhile(() => phones.all().length > 0 || alerts.status() !== undefined)

  revocations.start()
  relay.connect()
  const lastSweeps = startLastSweeps(core)
  startPolling({ ...background(), polls })
  noteKept(core)
  audit.start()
  books.start().catch(report)
  core.queue.start()
  core.tracker.start()
  startRevaluing(core)
  recalls.start()
  derivedAddresses.pool.start()
  startFunding({ ...funds, moves })
  sweeps.start()
  swaps.start()
  await keyring.upgradeWith(() =>
    adoptPlayKeys({ ...funds, sweeps: tables.sweeps, recalls: tables.recalls }),
  )
  dealing.messaging.watchStrangers()
  dealing.commitments.start()

  return {
    ...funds,
    ...dealing,
    policies,
    agents,
    trust,
    certificates,
    addresses,
    moves,
    lastSweeps,
    recalls,
    revocations,
    portfolio,
    heldUp: watchHeldUp(core.ledger),
    isChargeInDoubt: watchDoubts(core.ledger),
    sweeps,
    swaps,
    audit,
    books,
    backup,
    host: createHostInfo(),
    relay,
    phones,
    alerts,
    webhook,
    slotFor,
  }
}
