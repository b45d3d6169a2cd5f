/**
 * Fetches a URL, and pays through the wallet if it answers 402. The code that does so needs the
 * protocols' libraries, so it is loaded at the first call, and a program that makes none starts sooner.
 */
import type * as buying from './buy'
import type * as pricing from './price'

export { type PriceQuote, quoteSchema } from './quote'
export { type FetchRequest, fetchRequestSchema } from './request'
export { type FetchResult, fetchResultSchema } from './result'
export type { FetchOptions } from './session'

export const loadBuying = () => import('./buy')

export const paidFetch: typeof buying.paidFetch = async (...args) =>
  (await loadBuying()).paidFetch(...args)

export const resumeFetch: typeof buying.resumeFetch = async (...args) =>
  (await loadBuying()).resumeFetch(...args)

export const fetchPrice: typeof pricing.fetchPrice = async (...args) =>
  (await import('./price')).fetchPrice(...args)
