/**
 * A seller mostly asks what it asked last time. So the wallet is asked about those terms while the
 * seller is still answering, which takes the wait for a node out of the purchase. The answers are
 * new ones, used only for the very same terms, and the wallet judges the payment itself afterwards.
 */
import { isDeepStrictEqual } from 'node:util'
import { withoutQuery } from '@/lib/base/text/url'
import { SECOND } from '@/lib/base/time/duration'
import { type Inquiry, inquire } from './inquire'
import type { Terms } from './protocol'
import type { Wallet } from './schemes/scheme'

const MAX_RESOURCES = 100
/** After a slower 402 than this, the wallet is asked again. */
const FRESH_FOR = 2 * SECOND

type Deal = { terms: Terms; account: string }

/** By resource, the most recent last. */
const lastDeals = new WeakMap<Wallet, Map<string, Deal>>()

export type Foresight = ReturnType<typeof foresee>

export function foresee(wallet: Wallet, url: string) {
  const deals = lastDeals.get(wallet) ?? new Map<string, Deal>()
  lastDeals.set(wallet, deals)
  const resource = withoutQuery(url)
  const last = deals.get(resource)
  const askedAt = performance.now()
  const inquiry = last && inquire(wallet, last.terms, last.account).catch(() => undefined)
  return {
    async on(terms: Terms, account: string): Promise<Inquiry | undefined> {
      const isFresh = performance.now() - askedAt < FRESH_FOR
      if (!isFresh || !isDeepStrictEqual(last, { terms, account })) return undefined
      const answers = await inquiry
      return answers?.isWhole ? answers : undefined
    },
    /** Notes what the seller asked this time, if anything. An MPP challenge never comes twice. */
    learn(deal?: Deal): void {
      deals.delete(resource)
      if (deal && deal.terms.protocol !== 'mpp') deals.set(resource, deal)
      for (const oldest of [...deals.keys()].slice(0, -MAX_RESOURCES)) deals.delete(oldest)
    },
  }
}
