import type { UnlockedView } from '@/lib/api/owner/views'
import { HOUR } from '@/lib/base/time/duration'

/** Shows Base with its built-in feeds, beside one of the owner's own for Bitcoin. */
export function withFeeds({ pricing, settings }: UnlockedView): Partial<UnlockedView> {
  const feed = {
    chainId: 8453,
    address: '0x00000000000000000000000000000000000fee0d',
    heartbeat: HOUR,
    description: 'BTC / USD',
  } as const
  return {
    settings: { ...settings, chainId: feed.chainId },
    pricing: pricing.map((each) =>
      each.asset.name === 'BTC' && each.asset.money === 'real'
        ? { ...each, feed, isOwn: true }
        : each,
    ),
  }
}
