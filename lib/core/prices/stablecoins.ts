import type { Asset } from '@/lib/base/asset/asset'
import { ONE_DOLLAR, type Price } from '@/lib/base/asset/dollars'
import type { Feed, OwnFeed } from './feed'

/** Taking another token for one is safe: it is charged at more, and returns at no more. */
const DOLLAR = /USD|^(DAI|GHO|FRAX|MIM|DOLA|BOLD|FEI)\b/i

/** What a feed prices, by its description: "ETH" of "ETH / USD". Undefined if it is not in dollars. */
export const baseOf = (description: string) => /^\s*([^/]+?)\s*\/\s*USD\s*$/.exec(description)?.[1]

/** A dollar stablecoin never counts below one dollar, and USDC counts as exactly that. */
export function counted(asset: Asset, feed: Feed | OwnFeed, price: Price): Price {
  const names = [asset.symbol, ('description' in feed && baseOf(feed.description)) || '']
  if (!names.some((name) => DOLLAR.test(name))) return price
  if (price.usd < ONE_DOLLAR.usd) return { ...price, usd: ONE_DOLLAR.usd, depegged: price.usd }
  return asset.name === 'USDC' ? { ...price, usd: ONE_DOLLAR.usd } : price
}
