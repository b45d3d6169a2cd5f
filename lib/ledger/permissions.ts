/** Records what the chain shows of standing permissions. */
import type { Observer, PermissionState } from '@/lib/chains/observer'
import type { Entry } from './entry'
import type { Ledger } from './ledger'
import { drawnEarlier, observed } from './settle'
import { standingIn } from './standing'

type News = Map<number, PermissionState>

/** The node is asked about one entry at a time. What it said is recorded at once, to share writes. */
export async function settlePermissions(
  ledger: Ledger,
  observer: Observer,
  entries: readonly Entry[],
) {
  const seen: [Entry, News][] = []
  try {
    for (const entry of await Promise.all(entries.map(({ id }) => ledger.get(id)))) {
      if (entry?.status !== 'live') continue
      const news: News = new Map()
      for (const { index, permission } of standingIn(entry))
        news.set(index, await observer.permission(permission))
      await recordEarlierDrawings(ledger, entry, news)
      seen.push([entry, news])
    }
  } finally {
    await Promise.all(seen.map(([entry, news]) => recordNews(ledger, entry, news)))
  }
}

async function recordEarlierDrawings(ledger: Ledger, { id }: Entry, news: News) {
  for (const [index, { drawings }] of news)
    if (drawings)
      await ledger.update(
        id,
        (latest) => drawnEarlier(latest, index, drawings),
        drawings.periodStart,
      )
}

function recordNews(ledger: Ledger, { id, intent }: Entry, news: News) {
  const ends = intent.effects.map((effect) =>
    effect.kind === 'authorization' ? effect.validUntil : Infinity,
  )
  return ledger.update(
    id,
    (latest) => (latest.status === 'live' ? observed(latest, news) : undefined),
    Math.max(...ends),
  )
}
