/** Sets an ERC-20 approval in the way that its token wants. */
import { type Address, getAddress, keccak256, maxUint96, slice, stringToHex } from 'viem'
import { hasReason } from '@/lib/base/errors/wallet-error'
import { fromUnixSeconds } from '@/lib/base/time/duration'
import type { Pull } from '../effects/row'
import type { Call } from '../request'
import { chainTime } from './blocks'
import { view } from './contract'
import { PERMIT2 } from './decode/context'
import { limitAlone } from './gas'
import type { Node } from './node'
import { approveCall } from './payee-allowances'
import { simulate } from './simulate'
import { didNothing, succeeds } from './trial'

/** An address that nobody has the key to, and so one that no account has approved. */
const UNAPPROVED = getAddress(
  slice(keccak256(stringToHex('Reins: a spender with no approval')), 12),
)

type Approval = {
  token: Address
  owner: Address
  spender: Address
  amount: bigint
  /** Whether another approval of this spender may be mined first, unseen by the node so far. */
  mayFollowAnother: boolean
}

/**
 * The most of `amount` that the token can store, and the gas for it. Storing a first approval costs
 * far more than changing one, and the old one may be used up before this is mined, so it is priced
 * as a first.
 */
async function firstApproval(node: Node, { token, owner, amount }: Approval) {
  const priced = async (units: bigint) => ({
    amount: units,
    gas: await limitAlone(node, owner, approveCall(token, UNAPPROVED, units)),
  })
  return priced(amount).catch((error: unknown) => {
    // UNI, COMP and their many copies keep an approval in 96 bits.
    if (hasReason(error, 'WOULD_REVERT') && amount > maxUint96) return priced(maxUint96)
    throw error
  })
}

/** Whether the token, as USDT does, would refuse to change the approval until it is set to zero. */
async function needsReset(node: Node, approval: Approval): Promise<boolean> {
  const { token, owner, spender, mayFollowAnother } = approval
  if (token === node.network.usdc) return false
  if (!mayFollowAnother && !(await view(node, token, 'allowance', [owner, spender]))) return false
  const twice = [approveCall(token, UNAPPROVED, 1n), approveCall(token, UNAPPROVED, 2n)]
  const [, change] = (await simulate(node, owner, twice)) ?? []
  if (change) return change.status === 0n || didNothing(change)
  // The node cannot tell. A reset only costs a fee, unless the token refuses that too.
  return canClear(node, approval)
}

/** What `owner` has approved for a spender, with the token itself or in Permit2, where it expires. */
export async function allowanceFor(node: Node, owner: Address, { asset, spender, through }: Pull) {
  const [token, to] = [asset.contract as Address, spender as Address]
  if (through === 'token') return view(node, token, 'allowance', [owner, to])
  const [slot, now] = await Promise.all([
    view(node, PERMIT2, 'allowance', [owner, token, to]),
    chainTime(node),
  ])
  if (!slot) return undefined
  const [left, expiration] = slot
  return fromUnixSeconds(BigInt(expiration)) < now ? 0n : left
}

/** A few tokens, such as BNB on Ethereum, refuse an approval of zero. */
export function canClear(
  node: Node,
  { token, owner, spender }: Pick<Approval, 'token' | 'owner' | 'spender'>,
): Promise<boolean> {
  return succeeds(node, owner, approveCall(token, spender, 0n))
}

/** The calls, with their gas, after which the spender may take `amount`. Throws if none exist. */
export async function approvalCalls(node: Node, approval: Approval): Promise<Call[]> {
  const [{ amount, gas }, resets] = await Promise.all([
    firstApproval(node, approval),
    needsReset(node, approval),
  ])
  const amounts = resets ? [0n, amount] : [amount]
  return amounts.map((each) => ({ ...approveCall(approval.token, approval.spender, each), gas }))
}
