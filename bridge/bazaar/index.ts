/** The search needs x402's libraries, so it is loaded at the first call. */
import type * as search from './search'

export {
  type SearchRequest,
  type SearchResult,
  searchRequestSchema,
  searchResultSchema,
} from './schemas'

export const searchBazaar: typeof search.searchBazaar = async (...args) =>
  (await import('./search')).searchBazaar(...args)
