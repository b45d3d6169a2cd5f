/** A period's balances and totals, from daily totals. Only its first and last day's postings are read. */
import { type Asset, isCoin } from '@/lib/base/asset/asset'
import { atPar } from '@/lib/base/asset/worth'
import { type Clock, DAY, MINUTE } from '@/lib/base/time/duration'
import type { ChainId } from '@/lib/chains/network'
import { type DollarTotals, dollarTotals } from './dollar-totals'
import { type MovementKind, movementKinds, movementsIn, type Posting, valuedIn } from './posting'
import { dayOf, during, type Position, refs, type Store } from './store'
import { type Total, type Totals, tally } from './totals'
import type { BookChain } from './trail'

const POSTINGS_PER_READ = 2000
/** A period that has not ended counts as checked if the chain was read this lately. */
const FRESH = 5 * MINUTE

/** `from` is included and `until` is not. Without `chainId`, every network. */
export type Scope = {
  accountIds: readonly string[]
  from: number
  until: number
  chainId?: ChainId | undefined
}

/**
 * `estimated`: the period begins before the history that could be read, and its opening balance
 * takes in what came and went unseen. `unexplained`: the chain's balance changed, in or near the
 * period, in a way that its history did not show. `unchecked`: the chain has not been read up to the
 * period's end. `unlisted`: Reins does not read this token's balance or history.
 */
export type Standing = 'matches' | 'estimated' | 'unexplained' | 'unchecked' | 'unlisted'

export type AssetBalance = {
  network: { chainId: ChainId; name: string }
  asset: Asset
  opening: bigint
  /** What each kind of movement added or, below zero, took. */
  byKind: Partial<Record<MovementKind, bigint>>
  /** The same in dollars, each movement at the price of its own time. */
  dollars: Partial<Record<MovementKind, bigint>>
  /** How many movements had no price, and are not in `dollars`. */
  unpriced: number
  closing: bigint
  standing: Standing
  /** When the books were first held against this network, and when last. */
  followedSince: number | undefined
  checkedAt: number | undefined
}

export type PayeeTotal = {
  network: AssetBalance['network']
  asset: Asset
  address: string
  paid: bigint
  received: bigint
  count: number
}

/** The payees come by asset, the best paid first. */
export type Statement = {
  balances: AssetBalance[]
  dollars: DollarTotals[]
  payees: PayeeTotal[]
  count: number
}

type StatementDeps = { store: Store; clock: Clock }

async function* postingsOf(store: Store, accountId: string, from: number, until: number) {
  for (let after: Position | undefined = [from, '']; after; ) {
    const page: Posting[] = await store.page(accountId, after, until, POSTINGS_PER_READ)
    yield page
    const last = page[POSTINGS_PER_READ - 1]
    after = last && [last.at, last.id]
  }
}

function blankBalances(chain: BookChain, { accountIds, until }: Scope, now: number) {
  const { chainId, name, assets, followedSince } = chain
  const earliest = Math.min(...accountIds.map((id) => chain.checkedAt[id] ?? 0))
  const checked = earliest >= Math.min(until, now - FRESH) ? 'matches' : 'unchecked'
  return Object.values(assets).map(
    (asset): AssetBalance => ({
      network: { chainId, name },
      asset,
      opening: 0n,
      byKind: {},
      dollars: {},
      unpriced: 0,
      closing: 0n,
      standing: asset.listed ? checked : 'unlisted',
      followedSince,
      checkedAt: earliest || undefined,
    }),
  )
}

function addDollars(balance: AssetBalance, kind: MovementKind, total: Total): void {
  const [, paid, received, times, dollars = 0n, valued = 0] = total
  const par = atPar({ amount: received - paid, asset: balance.asset })
  if (par === undefined) balance.unpriced += times - valued
  if (par !== undefined || valued > 0)
    balance.dollars[kind] = (balance.dollars[kind] ?? 0n) + (par ?? dollars)
}

export async function statementOf(
  { store, clock }: StatementDeps,
  scope: Scope,
): Promise<Statement> {
  const { accountIds, from, until, chainId } = scope
  const chains = (await store.chains()).filter((each) => (chainId ?? each.chainId) === each.chainId)
  const balances = new Map(
    chains
      .flatMap((chain) => blankBalances(chain, scope, clock()))
      .map((balance) => [balance.asset.id, balance]),
  )
  const payees = new Map<string, PayeeTotal>()
  let count = 0

  function bringForward(assetId: string, amount: bigint): void {
    const balance = balances.get(assetId)
    if (!balance) return
    balance.opening += amount
    balance.closing += amount
  }

  function addPayee({ network, asset }: AssetBalance, key: string, total: Total): void {
    const [address, paid, received, times] = total
    const name = `${asset.id} ${key}`
    const payee = payees.get(name) ?? { network, asset, address, paid: 0n, received: 0n, count: 0 }
    payees.set(name, payee)
    payee.paid += paid
    payee.received += received
    payee.count += times
  }

  function add(totals: Totals): void {
    for (const [assetId, balance] of balances)
      for (const kind of movementKinds)
        for (const [key, total] of Object.entries(totals[assetId]?.[kind] ?? {})) {
          const [, paid, received, times] = total
          count += times
          balance.byKind[kind] = (balance.byKind[kind] ?? 0n) + received - paid
          balance.closing += received - paid
          addDollars(balance, kind, total)
          if (kind === 'unexplained') balance.standing = 'unexplained'
          if (key) addPayee(balance, key, total)
        }
  }

  function doubt({ claims: [claim], gap }: Posting): void {
    const balance = claim && gap && gap.since < until && balances.get(claim.assetId)
    if (!balance) return
    if (claim.kind === 'unexplained') balance.standing = 'unexplained'
    else if (balance.standing === 'matches') balance.standing = 'estimated'
  }

  const [first, last] = [dayOf(from), dayOf(Math.max(from, until))]
  for (const accountId of accountIds) {
    for (const day of await store.daysBefore(accountId, first))
      for (const [assetId, amount] of Object.entries(day)) bringForward(assetId, amount)
    for (const totals of await store.daysBetween(accountId, first + 1, last - 1)) add(totals)
    // The period may begin and end within a day.
    const ends: Totals = {}
    for (const day of new Set([first, last]))
      for await (const page of postingsOf(
        store,
        accountId,
        day * DAY,
        Math.min((day + 1) * DAY, until),
      ))
        for (const posting of page)
          if (posting.at >= from) tally(ends, valuedIn(posting))
          else for (const { assetId, amount } of movementsIn(posting)) bringForward(assetId, amount)
    add(ends)
    for (const gap of await store.byRef(during(refs.gap(accountId), from))) doubt(gap)
  }

  const isShown = ({ opening, byKind, standing, asset }: AssetBalance) =>
    opening !== 0n || Object.keys(byKind).length > 0 || (standing === 'unchecked' && isCoin(asset))
  const inOrder = (a: PayeeTotal, b: PayeeTotal) =>
    a.asset.id.localeCompare(b.asset.id) ||
    Number(b.paid - a.paid) ||
    Number(b.received - a.received)
  return {
    balances: [...balances.values()].filter(isShown),
    dollars: dollarTotals([...balances.values()]),
    payees: [...payees.values()].sort(inOrder),
    count,
  }
}
