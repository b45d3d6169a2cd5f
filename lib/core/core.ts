/** Joins the parts of the core. Features and the ways in take their pick of `Core`. */

import type { Journal } from '@/lib/base/storage/journal'
import type { Table } from '@/lib/base/storage/table'
import type { Clock } from '@/lib/base/time/duration'
import type { CreateTimer } from '@/lib/base/time/timer'
import { addressFor } from '@/lib/chains/built-in'
import { askToken } from '@/lib/chains/families'
import type { Network, Token } from '@/lib/chains/network'
import type { Place } from '@/lib/chains/place'
import { createRegistry } from '@/lib/chains/registry'
import { createAccounts } from './agents/accounts'
import type { Agent } from './agents/agent'
import { type Contact, createContacts } from './agents/contacts'
import type { GateDeps } from './gate/deps'
import { openGate } from './gate/gate'
import { refusalOf } from './gate/refusal'
import { orderOf } from './gate/request'
import { createVetoes } from './gate/vetoes'
import type { KeyChannel } from './keys/channel'
import type { Keyring } from './keys/keyring'
import type { ChainTimeReading } from './ledger/chain-time'
import { openLedger } from './ledger/ledger'
import { createMarket } from './ledger/market'
import type { Tally } from './ledger/tally'
import { createTracker } from './ledger/tracker'
import type { OwnFeed } from './prices/feed'
import { createPrices, type LastPrice } from './prices/prices'
import { createFreezes, type FreezeRecord } from './review/freezes'
import { createPreapprovals, type Preapproval } from './review/preapprovals'
import { createQueue } from './review/queue'
import { isSigning, type Review, wholeIntent } from './review/review'
import { createReviewWait } from './review/wait'
import { createProfile, type ProfileRow } from './settings/profile'
import type { Site } from './sites/site'
import { createSites } from './sites/sites'

export type CoreRows = {
  agents: Agent
  chainTimes: ChainTimeReading
  concessions: Preapproval
  contacts: Contact
  feeds: OwnFeed
  freezes: FreezeRecord
  networks: Network
  prices: LastPrice
  reviews: Review
  sites: Site
  tallies: Tally
  tokens: Token
  wallet: ProfileRow
}

type StateDeps = { journal: Journal; keyring: Keyring; clock: Clock; createTimer: CreateTimer }
type CoreTables = { [Name in keyof CoreRows]: Table<CoreRows[Name]> }
type State = Awaited<ReturnType<typeof openState>>

export type Core = Awaited<ReturnType<typeof openCore>>

/** What the core keeps on disk. None of it signs. */
export async function openState(deps: StateDeps, tables: CoreTables) {
  const { journal, keyring, clock } = deps
  const registry = createRegistry(tables.networks, tables.tokens, askToken)
  const prices = createPrices({ journal, registry, clock }, tables)
  const ledger = await openLedger(journal, tables, clock, createMarket(registry, prices))
  const accounts = createAccounts(tables.agents, keyring.owner, createContacts(tables.contacts))
  const profile = createProfile(tables.wallet)
  const reviewWait = createReviewWait(() => profile.settings().reviewWaitMinutes)
  const preapprovals = createPreapprovals(tables.concessions, reviewWait.forPreapproval)
  const queue = createQueue({ ...deps, accounts, reviewWait, table: tables.reviews })
  queue.onRefused((review, error) => {
    if (!isSigning(review) || !review.site) return
    const { steps, findings } = review.subject
    ledger.add(refusalOf(orderOf(review), wholeIntent(steps), findings, error))
  })
  return {
    ...deps,
    ledger,
    accounts,
    preapprovals,
    queue,
    vetoes: createVetoes(),
    freezes: createFreezes({ ...deps, accounts, queue, preapprovals, table: tables.freezes }),
    profile,
    reviewWait,
    registry,
    prices,
    sites: createSites(tables.sites),
    addressAt: ({ accountId, chainId, pocket }: Place) =>
      pocket?.address ?? addressFor(chainId, accounts.get(accountId).addresses),
  }
}

/** Adds the tracker and the gate. The caller says how to reach an account's funds, wherever they lie. */
export async function openCore(
  state: State,
  { chainAt, holdings, watch }: Pick<GateDeps, 'chainAt' | 'holdings' | 'watch'>,
  keys: KeyChannel,
) {
  const tracker = createTracker({ ...state, chainAt, freezeSignal: state.freezes.signalFor })
  const gate = await openGate({ ...state, tracker, chainAt, holdings, watch }, keys)
  return { ...state, chainAt, holdings, tracker, gate }
}
