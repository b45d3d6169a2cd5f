import type { Registry } from '@/lib/chains/registry'
import type { Gate } from '@/lib/gate/gate'
import type { Parts as GateParts } from '@/lib/gate/order'
import type { Place } from '@/lib/keys/pocket'
import type { Deal } from '@/lib/negotiation/deal'
import type { Settling } from '@/lib/negotiation/rules'
import type { Deals } from '@/lib/negotiation/store'
import type { createMoves } from '@/lib/privacy/moves'
import type { Pockets } from '@/lib/privacy/pockets'
import type { Committed } from './lifecycle'

export type Parts = Pick<
  GateParts,
  'accounts' | 'ledger' | 'follower' | 'queue' | 'clock' | 'chainAt' | 'addressAt'
> & {
  gate: Gate
  registry: Registry
  deals: Deals
  pockets: Pockets
  moves: ReturnType<typeof createMoves>
  /** The network that stands when a currency names none, and no connection is asking. */
  usualChainId(): number
  /** The deal with one more signed message in its outbox. It stores nothing. */
  say(deal: Deal, body: Settling): Promise<Deal>
}

/** Where this side signs and sends from: its account, or the deal's one-time address. */
export function placeOf({ agentId, role, pocket, commitment: { signed } }: Committed): Place {
  const isNamed = pocket?.address === signed.value[`${role}Agent`]
  return { accountId: agentId, chainId: signed.domain.chainId, ...(isNamed && { pocket }) }
}
