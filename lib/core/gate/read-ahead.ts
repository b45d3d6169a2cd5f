/** Starts the reads of later steps beside those of step 2, so that a request waits for one round trip. */
import type { Ask } from '@/lib/chains/request'
import type { GateDeps } from './deps'
import { nonceHolderOf } from './nonces'
import { type PriceReading, readPrices } from './pricing'
import type { Sender } from './request'
import { chainFor } from './roles'

/** Gives the prices that it read. It decides nothing: each step still reads what it then lacks. */
export function readAhead(
  deps: GateDeps,
  sender: Sender,
  ask: Ask,
): Promise<PriceReading | undefined> | undefined {
  if (!nonceHolderOf(sender) || ask.obstacle) return undefined
  const chain = chainFor(deps, sender)
  chain.readAhead?.(ask).catch(() => {})
  // To decode any other call twice could take twice the reads.
  const isOwn = ask.kind === 'transfers' || sender.memo?.isOwnSwap
  if (!isOwn || sender.authority.kind !== 'policy') return undefined
  return chain
    .decodeUnprepared?.(ask, undefined)
    .then((intent) => intent && readPrices(deps, sender, intent))
    .catch(() => undefined)
}
