/** A restored wallet cannot list an account's grants: the chain hears of one only when it is used. */
import { accountCode } from '@/lib/chains/evm/delegation/code'
import { isRevoker } from '@/lib/chains/place'
import { liveGrants } from '../live'
import { accountAt, coinOn, readGrantNonce } from './chain'
import { revokerOf } from './prepare'
import { type AccountOn, keyOf, type RevocationDeps, recordAt, UNKNOWN, update } from './record'

export const isUnasked = (deps: RevocationDeps, place: AccountOn) =>
  [undefined, 'unasked'].some((state) => state === recordAt(deps, place).unknown)

/** An account that has lost its code keeps its grants, so a restored grant or a used revoker counts too. */
async function mayHaveGranted(deps: RevocationDeps, place: AccountOn): Promise<boolean> {
  const live = await liveGrants(deps.ledger, place.accountId, place.chainId)
  if (live.some(({ entry }) => entry.bornAs !== undefined)) return true
  const watched = await deps.derivedAddresses.watched(place.accountId, place.chainId)
  if (watched.some(({ pocket }) => isRevoker(pocket))) return true
  const code = await accountCode(deps.registry.node(place.chainId), accountAt(deps, place))
  if (code !== 'upgraded') return false
  // Atomic batches upgrade an account too. A locked wallet cannot derive the revoker to tell.
  return deps.keyring.status() !== 'unlocked' || hasFundedRevoker(deps, place)
}

/** No grant is handed out before its revoker has gas. */
export async function hasFundedRevoker(deps: RevocationDeps, place: AccountOn): Promise<boolean> {
  return (await deps.chainAt(await revokerOf(deps, place)).balance(coinOn(deps, place))) > 0n
}

export function noteUnknown(deps: RevocationDeps, place: AccountOn, unknown: bigint | 'none') {
  return update(deps, place, ({ due, wasStopped }) => {
    if (!isUnasked(deps, place)) return undefined
    const mustEnd = wasStopped && unknown !== 'none'
    return { unknown, wasStopped: undefined, due: mustEnd ? [...due, UNKNOWN] : due }
  })
}

/** Asks the chain, unless this wallet has seen all of the account's grants being made. */
export async function lookForUnknown(deps: RevocationDeps, place: AccountOn): Promise<void> {
  if (!isUnasked(deps, place)) return
  const found = (await mayHaveGranted(deps, place)) ? await readGrantNonce(deps, place) : 'none'
  if (found === 'none' && !deps.table.get(keyOf(place))) return
  await noteUnknown(deps, place, found)
}
