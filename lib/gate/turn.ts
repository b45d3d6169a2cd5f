/** Which transactions compete for the same nonces or coins. */
import { familyOf } from '@/lib/chains/families'
import type { Sent } from '@/lib/chains/request'
import { type Place, placeKey } from '@/lib/keys/pocket'
import { sentOf } from '@/lib/ledger/entry'
import type { Parts } from './order'

/** Equal for places whose transactions must be settled one at a time. */
export function turnKey({ accountId, chainId, pocket }: Place): string {
  const isPooled = familyOf(chainId).poolsPockets
  return placeKey({ accountId, chainId, pocket: isPooled ? undefined : pocket })
}

/** The signed transactions without an outcome that share a place's turn. */
export async function openTransactions(
  { ledger, freezes }: Pick<Parts, 'ledger' | 'freezes'>,
  place: Place,
): Promise<Sent[]> {
  const entries = familyOf(place.chainId).poolsPockets
    ? await ledger.open('transaction', place.accountId, place.chainId)
    : await ledger.openAt('transaction', place)
  return entries.flatMap(
    (entry) =>
      sentOf(entry, entry.status === 'pending' && !entry.payers.some(freezes.causeOf)) ?? [],
  )
}
