/** Raises the price of live permissions with the market, and reads it while a dollar limit counts one. */
import type { Asset } from '@/lib/base/asset/asset'
import { report } from '@/lib/base/errors/report'
import type { Journal } from '@/lib/base/storage/journal'
import { type Clock, MINUTE } from '@/lib/base/time/duration'
import type { CreateTimer } from '@/lib/base/time/timer'
import type { Accounts } from '@/lib/core/agents/accounts'
import { limitsOf, poolOf } from '@/lib/core/policy/budget'
import { covers } from '@/lib/core/policy/demand'
import { isInDollars } from '@/lib/core/policy/unit'
import { type Prices, underlying } from '@/lib/core/prices/prices'
import { type Entry, openKinds } from './entry'
import type { Ledger } from './ledger'
import { floatingAsset, isLive, type PriceOf, revalued } from './valuation'

/** Six calls to a node in an hour, and none while only USDC is live. */
const PAUSE = 10 * MINUTE

type RevaluingDeps = {
  journal: Journal
  ledger: Ledger
  prices: Prices
  accounts: Accounts
  clock: Clock
  createTimer: CreateTimer
}

const liveAssetsOf = (entry: Entry): Asset[] =>
  entry.holds.flatMap((hold) => (isLive(entry, hold) && floatingAsset(entry, hold)) || [])

export function startRevaluing(deps: RevaluingDeps): void {
  const { journal, ledger, prices, accounts, clock } = deps
  const timer = deps.createTimer('prices', refresh)

  /** Authorizations in USDC can be many, so only accounts that have promised another asset are read. */
  async function liveEntries(): Promise<Entry[]> {
    const holders = accounts.agents().filter(({ id }) => ledger.totals.holdsFloating(id))
    const open = holders.flatMap(({ id }) => openKinds.map((kind) => ledger.open(kind, id)))
    return (await Promise.all(open)).flat().filter((entry) => liveAssetsOf(entry).length > 0)
  }

  async function raise(entries: readonly Entry[], priceOf: PriceOf): Promise<void> {
    const due = entries.filter((entry) => revalued(entry, entry, priceOf) !== entry)
    await Promise.all(
      due.map(({ id }) => ledger.update(id, (each) => revalued(each, each, priceOf))),
    )
  }

  const isCounted = ({ accountId }: Entry, asset: Asset) =>
    prices.isPriced(asset) &&
    accounts
      .lineage(accountId)
      .flatMap(limitsOf)
      .some((limits) => isInDollars(limits) && covers(limits, asset))

  async function refresh(): Promise<void> {
    const entries = await liveEntries()
    // A restore, or a stop just after a price was stored, can leave one behind.
    await raise(entries, prices.lastKnown)
    const wanted = entries.flatMap((entry) =>
      liveAssetsOf(entry).filter((asset) => isCounted(entry, asset)),
    )
    if (wanted.length === 0) return
    timer.runAt(clock() + PAUSE)
    await prices.recent(wanted)
  }

  // By the price that was stored, which a lower one may have replaced by the time that this runs.
  prices.onPrice((stored) => {
    const priceOf = (asset: Asset) =>
      poolOf(underlying(asset)) === poolOf(stored) ? stored.price : undefined
    liveEntries()
      .then((entries) => raise(entries, priceOf))
      .catch(report)
  })
  ledger.onStatus((entry) => liveAssetsOf(entry).length > 0 && timer.runAt(clock() + PAUSE))
  const wake = () => {
    if (accounts.agents().some(({ id }) => ledger.totals.holdsFloating(id))) timer.runAt(clock())
  }
  journal.onChange((stores) => (stores.has('agents') || stores.has('feeds')) && wake())
  wake()
}
