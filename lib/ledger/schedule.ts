import { MINUTE, SECOND } from '@/lib/time/duration'
import { type Entry, openKindOf } from './entry'

const LONGEST_PAUSE = 5 * MINUTE

/** When to ask the chain about an entry next: soon while it is young, and just after it expires. */
export function nextLook(
  entry: Pick<Entry, 'at' | 'status' | 'intent'>,
  now: number,
): number | undefined {
  const kind = openKindOf(entry)
  if (!kind) return undefined
  const shortest = kind === 'transaction' ? SECOND : 10 * SECOND
  const pause = Math.min(Math.max((now - entry.at) / 4, shortest), LONGEST_PAUSE)
  const expiries = entry.intent.effects.flatMap((effect) =>
    'validUntil' in effect && effect.validUntil && effect.validUntil > now
      ? effect.validUntil + 2 * SECOND
      : [],
  )
  return Math.round(Math.min(now + pause, ...expiries))
}
