import type { HoldingsView } from '@/lib/api/owner/commands/holdings'
import { PRICE_DECIMALS, type Quote } from '@/lib/base/asset/dollars'

const WHOLE_DOLLARS: Record<string, bigint> = { ETH: 2000n, WETH: 2000n, SOL: 100n, BTC: 50_000n }

/** Prices all that is held, but for the asset whose feed is `stale`. */
export const priced =
  (stale?: string) =>
  (holdings: HoldingsView): HoldingsView => {
    function quoteOf(symbol: string): Quote {
      if (symbol === stale) return { problem: `${symbol} has no price. Its feed is stale.` }
      return { usd: (WHOLE_DOLLARS[symbol] ?? 1n) * 10n ** BigInt(PRICE_DECIMALS), at: Date.now() }
    }
    const quotes = holdings.positions.map(({ asset }) => [asset.id, quoteOf(asset.symbol)] as const)
    return { ...holdings, prices: Object.fromEntries(quotes) }
  }
