/**
 * Gas limits. Every figure comes from the node, since chains price the same call
 * differently: a transfer of the coin takes 21,000 gas on most, and from 12,000 to 204,600
 * under EIP-2780 and EIP-8037.
 */
import { type Address, concat, type Hex, toHex, zeroAddress } from 'viem'
import { max } from '@/lib/base/asset/bounds'
import { hasReason, invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import { inline } from '@/lib/base/text/visible'
import { call as ask } from '../nodes/json-rpc'
import type { Call } from '../request'
import { quantity } from './blocks'
import { type Node, NodeError } from './node'
import { causeOfRevert } from './reverts'
import { type BareCall, type Simulated, simulate, toRpcCall } from './simulate'
import { tokenFault } from './token-faults'
import { didNothing, isDeclined, mayReturnFalse, tryCall } from './trial'

type Unestimated = BareCall & Pick<Call, 'gas' | 'nonce' | 'newSlots'>

const DECLINED = 'the token answers "false" and does nothing.'
const TOO_LITTLE_GAS = /intrinsic gas|out ?of ?gas|reentrancy ?sentry|floor data gas/i
/** Enough coin for any trial. */
const AMPLE_BALANCE = toHex(2n ** 128n)

const withHeadroom = (gas: bigint, percent: bigint) => gas + (gas * percent) / 100n

/**
 * An estimate with room for the chain to change. A transfer that the node prices at exactly 21,000
 * runs no code and bears no rollup's surcharge, so it gets none, and sending all leaves nothing.
 */
function limitFrom(estimate: bigint, { data }: BareCall): bigint {
  return data === '0x' && estimate === 21_000n ? estimate : withHeadroom(estimate, 20n)
}

/**
 * A gas limit for each call. It throws if one would fail, before any nonce is taken. If the sender
 * `needsFunding`, calls that come with a limit are not tried.
 */
export async function estimateGas(
  node: Node,
  from: Address,
  calls: readonly Unestimated[],
  { needsFunding } = { needsFunding: false },
): Promise<bigint[]> {
  // A later call may work only after an earlier one, which an estimate of it alone cannot see.
  const isBatch = calls.slice(1).some(({ gas }) => gas === undefined)
  // Each is estimated alone too, and need not wait for the simulation.
  const estimates = calls.map((call) =>
    call.gas === undefined ? askEstimate(node, from, call) : undefined,
  )
  void Promise.allSettled(estimates)
  const inOrder = isBatch ? await simulate(node, from, calls) : undefined
  const limits = calls.map((call, index) => {
    const simulated = inOrder?.[index]
    if (call.gas !== undefined)
      return index > 0 || needsFunding ? call.gas : checkLimit(node, from, call, call.gas)
    const estimating = estimates[index]
    if (simulated) return limitInBatch(node, from, call, simulated, index, estimating)
    if (index > 0) return limitOutOfOrder(node, from, call, index, estimating)
    return limitAlone(node, from, call, estimating)
  })
  // The first call that fails is the cause of those after it.
  return (await Promise.allSettled(limits)).map((limit) => {
    if (limit.status === 'rejected') throw limit.reason
    return limit.value
  })
}

/** For a call that is tried by itself, on the chain as it stands. */
export async function limitAlone(
  node: Node,
  from: Address,
  call: BareCall,
  estimating = askEstimate(node, from, call),
): Promise<bigint> {
  const [estimate, answer] = await Promise.all([
    estimating,
    mayReturnFalse(node, call) ? tryCall(node, from, call) : undefined,
  ])
  if (estimate instanceof NodeError) throw await refusalOf(node, from, call, estimate)
  if (answer && (await isDeclined(node, from, call, answer)))
    throw await wouldFail(node, from, call, DECLINED)
  return limitFrom(estimate, call)
}

/** For a `request` that is more than one plain call. A failure is explained by its first, `call`. */
export async function limitOf(node: Node, from: Address, call: BareCall, request: object) {
  const estimate = await estimateOf(node, [request])
  if (estimate instanceof NodeError) throw await refusalOf(node, from, call, estimate)
  return limitFrom(estimate, call)
}

async function limitInBatch(
  node: Node,
  from: Address,
  call: BareCall,
  simulated: Simulated,
  index: number,
  estimating = askEstimate(node, from, call),
): Promise<bigint> {
  const which = `call ${index + 1} of the batch`
  if (simulated.status === 0n) {
    const cause = causeOfRevert(simulated.returnData)
    throw await wouldFail(node, from, call, `${which} reverts${cause ? `: ${cause}` : '.'}`)
  }
  if (mayReturnFalse(node, call) && didNothing(simulated))
    throw await wouldFail(node, from, call, `in ${which}, ${DECLINED}`)
  const alone = await estimating
  // Gas used is counted after refunds, so it needs more headroom than an estimate.
  const used = withHeadroom(simulated.gasUsed, 50n)
  return alone instanceof NodeError ? used : max(limitFrom(alone, call), used)
}

/** For a later call of a batch, on a node that cannot try the batch in order. */
async function limitOutOfOrder(
  node: Node,
  from: Address,
  call: Unestimated,
  index: number,
  estimating = askEstimate(node, from, call),
) {
  try {
    return await limitAlone(node, from, call, estimating)
  } catch (error) {
    if (!hasReason(error, 'WOULD_REVERT')) throw error
    if (call.newSlots !== undefined && !(await tokenFault(node, from, call)))
      return untriedGas(node, from, call, call.newSlots)
    const doubt = `Call ${index + 1} was tried without those before it, since the node lacks eth_simulateV1.`
    throw new WalletError('WOULD_REVERT', `${error.message} (${doubt})`)
  }
}

/** A caller's own limit stands even for a reverting call, but not if the call cannot fit in it. */
async function checkLimit(node: Node, from: Address, call: Unestimated, gas: bigint) {
  // A replacement takes the place of a transaction that the node may already count.
  if (call.nonce !== undefined) return gas
  const answer = await tryCall(node, from, call, gas)
  if (answer instanceof NodeError && TOO_LITTLE_GAS.test(answer.said))
    throw invalidParams('gas', `${gas} is too little for this transaction. Leave it out.`)
  if (await isDeclined(node, from, call, answer)) throw await wouldFail(node, from, call, DECLINED)
  return gas
}

/** The gas for sending coin that `from` may not have yet. It depends on the payee, not the sum. */
export async function coinTransferGas(node: Node, from: Address, to: Address): Promise<bigint> {
  const call = { to, value: 1n, data: '0x' } as const
  let estimate = await askEstimate(node, from, call)
  if (lacksFunds(estimate)) {
    estimate = await askEstimate(node, from, call, { [from]: { balance: AMPLE_BALANCE } })
    // Not every node takes a made-up balance. On most chains somebody has burned coin
    // at address zero.
    if (estimate instanceof NodeError) estimate = await askEstimate(node, zeroAddress, call)
  }
  if (estimate instanceof NodeError) throw await refusalOf(node, from, call, estimate)
  return limitFrom(estimate, call)
}

/**
 * A limit for a call that cannot be tried yet, such as one that lacks its signature or its funds.
 * New storage is what such calls mostly pay for, so the node is asked the price of a contract
 * creation that carries the same data and fills `newSlots` slots. Twice that covers the rest.
 */
export async function untriedGas(node: Node, from: Address, call: BareCall, newSlots: number) {
  // PUSH1 1, PUSH1 slot, SSTORE. Then STOP, so that the data after it never runs.
  const stores = Array.from({ length: newSlots }, (_, slot) =>
    concat(['0x600160', toHex(slot, { size: 1 }), '0x55']),
  )
  const data = concat([...stores, '0x00', call.data])
  const estimate = await askEstimate(node, from, { value: 0n, data })
  if (estimate instanceof NodeError) throw estimate
  return 2n * estimate
}

function askEstimate(
  node: Node,
  from: Address,
  call: BareCall,
  overrides?: Record<Address, { balance: Hex }>,
): Promise<bigint | NodeError> {
  const request = toRpcCall(from, call)
  return estimateOf(node, overrides ? [request, 'latest', overrides] : [request])
}

async function estimateOf(node: Node, params: unknown[]): Promise<bigint | NodeError> {
  try {
    return await ask(node, { method: 'eth_estimateGas', params }, quantity)
  } catch (error) {
    if (error instanceof NodeError) return error
    throw error
  }
}

function lacksFunds(answer: bigint | NodeError): boolean {
  return answer instanceof NodeError && /insufficient funds|OutOfFund/i.test(answer.said)
}

async function refusalOf(node: Node, from: Address, call: BareCall, error: NodeError) {
  if (lacksFunds(error))
    return new WalletError(
      'INSUFFICIENT_FUNDS',
      'The account holds less than this sends. Fund it first.',
    )
  if (!error.isRevert) return error
  return wouldFail(node, from, call, causeOfRevert(error.data) ?? inline(error.said, 200))
}

async function wouldFail(node: Node, from: Address, call: BareCall, otherwise: string) {
  const { cause = otherwise, lacksFunds } = (await tokenFault(node, from, call)) ?? {}
  return new WalletError(
    'WOULD_REVERT',
    `This would fail on chain, so nothing was signed: ${cause}`,
    lacksFunds ? { lacksFunds } : undefined,
  )
}
