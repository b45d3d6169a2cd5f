/** What an escrow says of a commitment. */
import { type Address, type Hex, toHex } from 'viem'
import type { EvmPermission } from '@/lib/chains/effects/permission'
import type { PermissionState } from '../observer'
import { view } from './contract'
import { escrowStates } from './contracts/escrow'
import type { Node } from './node'

type Signed = Extract<EvmPermission, { standard: 'commitment' }>

async function escrowStateAt(node: Node, escrow: Address, digest: Hex, block: bigint) {
  const index = await view(node, escrow, 'stateOf', [digest], toHex(block))
  return index === undefined ? undefined : escrowStates[index]
}

/** Where no escrow can say that it went unfunded, a commitment counts as spent once it is due. */
export async function commitmentState(
  node: Node,
  { escrow, digest, deadline }: Signed,
  block: { number: bigint; timestamp: bigint },
): Promise<PermissionState> {
  const state = escrow && (await escrowStateAt(node, escrow, digest, block.number))
  if (state === 'cancelled') return { state: 'expired', revoked: true }
  if (state && state !== 'none') return { state: 'used' }
  if (block.timestamp <= deadline) return { state: 'standing' }
  return { state: state ? 'expired' : 'unproved' }
}
