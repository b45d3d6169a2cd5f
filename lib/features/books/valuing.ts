/**
 * Finds the price that stood at a posting's time, where no request recorded one. A feed keeps its
 * past rounds on chain, so this can wait until someone reads the books, and costs nothing before.
 */
import type { Asset } from '@/lib/base/asset/asset'
import type { Quote } from '@/lib/base/asset/dollars'
import { HOUR } from '@/lib/base/time/duration'
import type { Core } from '@/lib/core/core'
import { isSilence, reticenceOn } from '@/lib/features/holdings/quotes'
import type { Drafts } from './draft'
import { rateOf } from './posting'
import { during, refs, type Store } from './store'

const POSTINGS_PER_WRITE = 200
/** Searches that start together share their calls to the node. */
const SEARCHES_AT_ONCE = 8

type ValuingDeps = Pick<Core, 'prices' | 'registry'> & { store: Store; drafts: Drafts }

/** What the feed said for all the times from `from` to `to`. */
type Finding = { from: number; to: number; quote: Quote }

/** A round stands until the next. Where there was no price, an hour around it is given up too. */
async function findingAt({ prices }: ValuingDeps, asset: Asset, at: number): Promise<Finding> {
  const quote = await prices.asOf(asset, at)
  return { from: 'usd' in quote ? Math.min(quote.at, at) : at - HOUR, to: at, quote }
}

/** Whether it settled any posting. A node that does not answer leaves them for the next time. */
async function valueIn(deps: ValuingDeps, asset: Asset): Promise<boolean> {
  const query = during(refs.unvalued(asset.id))
  const postings = await deps.store.byRef(query, POSTINGS_PER_WRITE)
  const times = [...new Set(postings.map(({ at }) => at))].reverse()
  const stride = Math.ceil(times.length / SEARCHES_AT_ONCE)
  const asked = times.filter((_, index) => index % stride === 0)
  const findings = (await Promise.all(asked.map((at) => findingAt(deps, asset, at))))
    .filter(({ quote }) => !isSilence(deps, asset, quote))
    .reverse()
  if (findings.length === 0) return false
  await deps.drafts.change(async (draft) => {
    const latest = await draft.byRef(query, POSTINGS_PER_WRITE)
    await draft.preload(latest)
    for (const posting of latest) {
      const { quote } =
        findings.find(({ from, to }) => from <= posting.at && posting.at <= to) ?? {}
      if (!quote) continue
      const rate = 'usd' in quote ? rateOf(asset, quote) : null
      await draft.put({ ...posting, rates: { ...posting.rates, [asset.id]: rate } })
    }
  })
  return true
}

/** Does one write's worth, and gives the asset that it was in. Undefined once nothing can be done. */
export async function valueSome(deps: ValuingDeps, assets: readonly Asset[]) {
  for (const asset of assets)
    if (deps.prices.isPriced(asset) && !reticenceOn(deps, asset) && (await valueIn(deps, asset)))
      return asset
  return undefined
}
