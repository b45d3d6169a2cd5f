/** Keeps the open screens' views current. A screen is sent the whole view once, and then patches. */
import type { ViewMessage } from '@/lib/api/owner/channel'
import type { WalletView } from '@/lib/api/owner/views'
import { coalesce } from '@/lib/base/concurrency/coalesce'
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { report } from '@/lib/base/errors/report'
import { type StoreName, tableNames } from '@/lib/base/storage/database'
import { patchBetween } from '@/lib/base/storage/patch'
import { SECOND } from '@/lib/base/time/duration'
import type { Wallet } from '@/lib/wallet'
import { createBudgetCache } from './budget-cache'
import { walletView } from './wallet-view'

const PAUSE = 100
/** Each update has the screens query the ledger again, so a stream of payments gets ever fewer. */
const LONGEST_PAUSE = 2 * SECOND
/** Screens ask for what these hold, and ask again when the revision changes. */
const QUERIED: readonly StoreName[] = ['entries', 'deals', 'auditTags', 'archive', 'sweeps']
/** The tables that payments write to, besides the stores of history. */
const ROUTINE: readonly StoreName[] = ['tallies', 'pocketCounters', 'balancePolls', 'webhookOutbox']
const URGENT = tableNames.filter((name) => !ROUTINE.includes(name))

type Send = (message: ViewMessage) => void

export function startViewFeed(wallet: Wallet) {
  /** Each with the view that it has. */
  const screens = new Map<Send, WalletView | undefined>()
  const budgets = createBudgetCache(wallet)
  const withLock = createKeyedMutex<'view'>()
  let revision = wallet.clock()

  // One at a time, so that an older view never arrives after a newer one.
  const update = (changed: 'payments' | 'anything') =>
    withLock('view', async () => {
      if (changed === 'anything') budgets.clear()
      if (screens.size === 0) return
      const view = await walletView(wallet, revision, budgets.of)
      for (const [send, last] of screens) {
        screens.set(send, view)
        const patch = last && patchBetween(last, view)
        if (patch) send({ patch })
        else if (!last) send({ view })
      }
    })
  const show = () => update('anything').catch(report)
  const showSoon = coalesce(show, PAUSE)
  const showPayments = coalesce(() => update('payments'), PAUSE, LONGEST_PAUSE)

  wallet.backup.automatic.onChange(showSoon)
  wallet.host.onChange(showSoon)
  wallet.relay.onChange(showSoon)
  wallet.phones.pairing.onChange(showSoon)
  wallet.keyring.onChange(showSoon)
  wallet.registry.onHealth(showSoon)
  wallet.journal.onChange((stores) => {
    if (QUERIED.some((store) => stores.has(store))) revision += 1
    if (screens.size === 0) return
    if (URGENT.some((store) => stores.has(store))) showSoon()
    else showPayments()
  })

  return {
    /** Resolves once every screen has been sent the wallet as it stands. */
    show,
    /** Returns the function that unsubscribes. */
    subscribe(send: Send): () => void {
      screens.set(send, undefined)
      void show()
      return () => screens.delete(send)
    },
  }
}
