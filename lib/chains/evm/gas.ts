import type { Address } from 'viem'
import { max } from '@/lib/asset/bounds'
import { WalletError } from '@/lib/errors/wallet-error'
import { inline } from '@/lib/text/visible'
import { type Node, NodeError } from './node'
import { type BareCall, simulate, toRpcCall } from './simulate'

const PLAIN_TRANSFER = 21_000n
/** For a call that cannot be tried yet. A transfer, a permit or a cancellation takes about half. */
export const UNTRIED_GAS = 150_000n

type Unestimated = BareCall & { gas?: bigint | undefined }

/** A gas limit for each call. It throws if one would fail, before any nonce is taken. */
export async function estimateGas(
  node: Node,
  from: Address,
  calls: readonly Unestimated[],
): Promise<bigint[]> {
  // A later call may work only after an earlier one, which an estimate of it alone cannot see.
  const inOrder = calls.length > 1 ? await simulate(node, from, calls) : undefined
  return Promise.all(
    calls.map(async (call, index) => {
      if (call.gas !== undefined) return call.gas
      const simulated = inOrder?.[index]
      if (!simulated) return withHeadroom(await estimateAlone(node, from, call), 20n)
      if (simulated.status === 0n) throw wouldRevert(`call ${index + 1} of the batch reverts`)
      const alone = await estimateAlone(node, from, call).catch(() => 0n)
      // Gas used is counted after refunds, so it needs more headroom than an estimate.
      return max(withHeadroom(alone, 20n), withHeadroom(simulated.gasUsed, 50n))
    }),
  )
}

async function estimateAlone(node: Node, from: Address, call: BareCall): Promise<bigint> {
  try {
    return BigInt(
      await node.request({ method: 'eth_estimateGas', params: [toRpcCall(from, call)] }),
    )
  } catch (error) {
    if (!(error instanceof NodeError)) throw error
    if (/insufficient funds|OutOfFund/i.test(error.said))
      throw new WalletError(
        'INSUFFICIENT_FUNDS',
        'The account holds less than this sends. Fund it first.',
      )
    throw error.isRevert ? wouldRevert(inline(error.said, 200)) : error
  }
}

function wouldRevert(cause: string): WalletError {
  return new WalletError(
    'WOULD_REVERT',
    `This would fail on chain, so nothing was signed: ${cause}`,
  )
}

function withHeadroom(gas: bigint, percent: bigint): bigint {
  return gas === PLAIN_TRANSFER ? gas : gas + (gas * percent) / 100n
}
