import type { ChainId } from '@/lib/asset/chain-id'
import type { Direction, PocketPath } from './messages'

export const directions: readonly Direction[] = ['inbound', 'outbound']

/** A search from the phrase stops after this many slots in a row that are unused on every network. */
export const POCKET_GAP = 200

/** One of an agent's context addresses, with its address on the chain at hand. */
export type Pocket = PocketPath & { address: string }

/** Where a request is sent from: an account on a chain or, with `pocket`, a pocket of that agent. */
export type Place = { accountId: string; chainId: ChainId; pocket?: Pocket | undefined }

export type PocketPlace = Place & { pocket: Pocket }

export const pocketName = ({ direction, slot }: PocketPath) => `${direction}:${slot}`

/** Equal for places that share their nonces and their balances. */
export function placeKey({ accountId, chainId, pocket }: Place): string {
  return `${accountId} ${chainId}${pocket ? ` ${pocketName(pocket)}` : ''}`
}
