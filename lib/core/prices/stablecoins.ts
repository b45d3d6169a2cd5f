import type { Asset } from '@/lib/base/asset/asset'
import { isDollarToken } from '@/lib/base/asset/denomination'
import { ONE_DOLLAR, type Price } from '@/lib/base/asset/dollars'
import { baseOf, type Feed } from './feed'

/** Taking another token for one is safe: it is charged at more, and returns at no more. */
const DOLLAR = /USD|^(DAI|GHO|MIM|DOLA|BOLD)\b/i

/** A dollar stablecoin never counts below one dollar, and USDC counts as exactly that. */
export function counted(asset: Asset, feed: Feed, price: Price): Price {
  const names = [asset.symbol, baseOf(feed.description) ?? '']
  if (!isDollarToken(asset) && !names.some((name) => DOLLAR.test(name))) return price
  if (price.usd < ONE_DOLLAR.usd) return { ...price, usd: ONE_DOLLAR.usd, depegged: price.usd }
  return asset.name === 'USDC' ? { ...price, usd: ONE_DOLLAR.usd } : price
}
