/** The prices that a request is decided on, and those that its record keeps. */
import type { Quotes } from '@/lib/base/asset/dollars'
import { SECOND } from '@/lib/base/time/duration'
import { isRecent } from '@/lib/base/time/recent'
import type { Intent } from '@/lib/chains/effects/effect'
import type { Demand } from '@/lib/chains/nodes/pool'
import type { Totals } from '../ledger/totals'
import { limitsOf } from '../policy/budget'
import { assetsIn, pricesNeeded } from '../prices/needed'
import type { Step } from '../review/review'
import type { GateDeps } from './deps'
import type { Sender } from './request'

/** What was read for one request, and when. */
export type PriceReading = { quotes: Quotes; at: number }

/** A request that has queued for longer than this reads its prices again. */
const GOOD_FOR = 5 * SECOND

/** Reads the prices that the decision needs, unless `earlier` just has. Most requests need none. */
export async function readPrices(
  deps: GateDeps,
  sender: Sender,
  intent: Intent,
  earlier?: PriceReading,
): Promise<PriceReading> {
  const { accounts, prices, clock } = deps
  const payers = intent.move || intent.sponsors ? [] : accounts.lineage(sender.account)
  const needed = pricesNeeded(intent, payers.flatMap(limitsOf))
  if (needed.length === 0) return { quotes: {}, at: clock() }
  const isGood = earlier && isRecent(earlier.at, GOOD_FOR, clock())
  if (isGood && needed.every(({ id }) => id in earlier.quotes)) return earlier
  return { quotes: await prices.read(needed, demandFor(deps, sender)), at: clock() }
}

/**
 * Reads the prices that the dollars already used rest on, which stores them for `reading`. A bare
 * signature in USDC asks no node, and goes by those stored, unless there has never been one.
 */
export async function readUsedPrices(
  deps: GateDeps,
  sender: Sender,
  { fee, prices = {} }: Intent,
  { unvalued, floating }: Awaited<ReturnType<Totals['reading']>>,
  windows: readonly { pool: string; start: number }[],
): Promise<void> {
  const asksAnyway = fee !== undefined || Object.keys(prices).length > 0
  const wanted = windows
    .flatMap(({ pool, start }) => [...unvalued(pool, start), ...(asksAnyway ? floating(pool) : [])])
    .filter(({ id }) => !(id in prices))
  if (wanted.length > 0) await deps.prices.read(wanted, demandFor(deps, sender))
}

function demandFor({ freezes }: GateDeps, { account, authority }: Sender): Demand {
  const priority = authority.kind === 'policy' ? 'payment' : 'owner'
  return { priority, signal: account === undefined ? undefined : freezes.signalFor(account) }
}

/** The intent with the quotes that were read for it and, for its other assets, what is known. */
export function stamped(
  { prices }: Pick<GateDeps, 'prices'>,
  intent: Intent,
  read: Quotes,
): Intent {
  const { prices: _, ...bare } = intent
  const assets = assetsIn(intent)
  const own = Object.entries(read).filter(([id]) => assets.some((asset) => asset.id === id))
  const quotes = { ...prices.current(assets), ...Object.fromEntries(own) }
  return Object.keys(quotes).length > 0 ? { ...bare, prices: quotes } : bare
}

export const stampedSteps = (
  deps: Pick<GateDeps, 'prices'>,
  steps: readonly Step[],
  read: Quotes,
) => steps.map((step) => ({ ...step, intent: stamped(deps, step.intent, read) }))
