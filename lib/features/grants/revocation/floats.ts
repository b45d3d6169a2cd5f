/**
 * A grant that is used up needs no revocation, except that its holder may have drawn a float. A
 * remote agent spends that until the chain shows the grant as revoked.
 */
import type { Address } from 'viem'
import { SECOND } from '@/lib/base/time/duration'
import { view } from '@/lib/chains/evm/contract'
import type { Grant } from '@/lib/chains/evm/delegation/grant'
import { readGrantNonce } from './chain'
import { type AccountOn, type RevocationDeps, recordAt, UNKNOWN, update } from './record'

const isCurrent = ({ clock }: RevocationDeps, { end }: Grant) => end * SECOND > clock()

export function withUsedUp(deps: RevocationDeps, place: AccountOn, grant: Grant): Grant[] {
  const { usedUp = [] } = recordAt(deps, place)
  const others = usedUp.filter(({ salt }) => salt !== grant.salt)
  return [...others, grant].filter((each) => each.token && isCurrent(deps, each))
}

/** Under a freeze, makes a revocation of all due if the holder of a used-up grant has its token. */
export async function stopFloats(deps: RevocationDeps, place: AccountOn): Promise<void> {
  const grants = recordAt(deps, place).usedUp?.filter((each) => isCurrent(deps, each)) ?? []
  if (grants.length === 0) return
  const nonce = await readGrantNonce(deps, place)
  const node = deps.registry.node(place.chainId)
  const floats = await Promise.all(
    grants
      .filter((grant) => grant.nonce >= nonce)
      .map(({ token, delegate }) => view(node, token as Address, 'balanceOf', [delegate])),
  )
  if (floats.some((float) => float !== 0n))
    await update(deps, place, ({ due }) => ({ unknown: nonce, due: [...due, UNKNOWN] }))
}
