/** What became of a transaction. Only its receipt, or the block that used its nonce, can say. */
import {
  type Address,
  formatTransaction,
  type Hex,
  type RpcTransaction,
  type RpcTransactionReceipt,
  toFunctionSelector,
  toHex,
} from 'viem'
import { recoverAuthorizationAddress } from 'viem/utils'
import { sameAddress } from '@/lib/base/asset/address'
import { fromUnixSeconds } from '@/lib/base/time/duration'
import type { EvmTransaction } from '@/lib/chains/signable'
import type { TransactionState } from '../observer'
import type { Sent } from '../request'
import type { Gathered } from './block-receipts'
import { type Block, findBlock, latestBlock } from './blocks'
import { callsMadeBy } from './delegation/batch'
import { type Node, unlessRefused } from './node'
import { countAt } from './nonce'
import { headLife, recent } from './recent'
import { firstBlockWhere } from './search'
import type { BareCall } from './simulate'
import { readSwapped } from './swapped'
import { inTokenUnits, isFeeLog } from './tempo/protocol'

export type ObservedAccount = {
  node: Node
  account: Address
  confirmations: number
  /** The newest block that is not expected to change, the same throughout a pass. */
  settled(): Promise<Block>
  /** That block, if it has been asked for. */
  knownSettled(): Promise<Block> | undefined
  /** Those that this pass has read by the block. */
  receipts?: ReadonlyMap<string, Gathered>
}

const waiting = { state: 'waiting' } as const

/** ERC-20 has these log an event, and lets them return false where others revert. */
const loggingCalls = [
  'transfer(address,uint256)',
  'approve(address,uint256)',
  'transferFrom(address,address,uint256)',
].map(toFunctionSelector)

function transactionIn({ payload }: Sent): EvmTransaction {
  if (payload.kind !== 'evm-transaction') throw new TypeError('Not an EVM transaction')
  return payload.transaction
}

/** The coin leaves whatever a token makes of the call, and a call for nothing may rightly do nothing. */
function mustLog({ data, value }: BareCall): boolean {
  // The last argument is the amount.
  const hasWork = /[^0]/.test(data.slice(-64))
  return value === 0n && hasWork && loggingCalls.some((selector) => data.startsWith(selector))
}

/** Undefined for a batch in which a token declined some calls only: it neither paid nor failed. */
function hasSucceeded(node: Node, transaction: EvmTransaction, receipt: RpcTransactionReceipt) {
  const logs = receipt.logs.filter((log) => !isFeeLog(node.network, log))
  // Only a plain failure frees budget: a receipt with an odd status does not.
  if (receipt.status === '0x0') return false
  const calls = callsMadeBy(transaction)
  if (logs.length >= calls.filter(mustLog).length) return true
  return logs.length === 0 && calls.every(mustLog) ? false : undefined
}

const judgeOf = (node: Node, transaction: EvmTransaction) => (receipt: RpcTransactionReceipt) =>
  hasSucceeded(node, transaction, receipt)

export function feeIn(receipt: RpcTransactionReceipt): bigint {
  const l1Fee = 'l1Fee' in receipt && typeof receipt.l1Fee === 'string' ? BigInt(receipt.l1Fee) : 0n
  return BigInt(receipt.gasUsed) * BigInt(receipt.effectiveGasPrice) + l1Fee
}

/** A block that is `confirmations` after this one, if the chain has come that far. */
async function blockAfter({ node, confirmations, knownSettled }: ObservedAccount, block: bigint) {
  const deep = block + BigInt(confirmations)
  const found = await recent(node, `found ${deep}`, headLife(node), (each) => findBlock(each, deep))
  const settled = await knownSettled()
  return found ?? (settled && settled.number >= block ? settled : undefined)
}

/** Undefined if the node shows no receipt, or `judge` cannot tell from it whether it succeeded. */
export async function byReceipt(
  subject: ObservedAccount,
  hash: Hex,
  life: number,
  judge: (receipt: RpcTransactionReceipt) => boolean | undefined,
  effects: Sent['effects'] = [],
) {
  const { node, account, confirmations } = subject
  const gathered = subject.receipts?.get(hash)
  // The head comes first: a receipt read before its confirmations could be undone in between.
  const head = confirmations > 0 ? (gathered?.head ?? (await latestBlock(node))) : undefined
  const receipt =
    gathered?.receipt ??
    (await recent(node, `receipt ${hash} ${head?.hash}`, life, (each) =>
      each.request({ method: 'eth_getTransactionReceipt', params: [hash] }),
    ))
  const succeeded = receipt?.blockNumber ? judge(receipt) : undefined
  if (!receipt || succeeded === undefined) return undefined
  const block = BigInt(receipt.blockNumber)
  const depth = head && Number(head.number - block)
  if (depth !== undefined && depth < confirmations) return waiting
  // A head that has only just confirmed it is close enough to date it by, and saves a call.
  const later = depth && depth <= 2 * confirmations ? head : await blockAfter(subject, block)
  if (!later) return waiting
  const at = fromUnixSeconds(later.timestamp)
  const fee = node.network.tempo ? inTokenUnits(feeIn(receipt)) : feeIn(receipt)
  const hasSwapped = succeeded && effects.some(({ kind }) => kind === 'swap')
  const logs = receipt.logs.filter((log) => !isFeeLog(node.network, log))
  return {
    state: 'mined',
    succeeded,
    fee,
    ...(hasSwapped && { swapped: await readSwapped(node, account, effects, { logs, block, fee }) }),
    block,
    position: Number(receipt.transactionIndex),
    checkpoint: { block, hash: receipt.blockHash, at },
    at,
    hash,
  } as const
}

/** Only if it `isLate` is the node asked whether another transaction has used its nonce. */
export async function stateOf(subject: ObservedAccount, sent: Sent, isLate: boolean) {
  const { node, account } = subject
  const transaction = transactionIn(sent)
  const hash = sent.hash as Hex
  const judge = judgeOf(node, transaction)
  const found = await byReceipt(subject, hash, headLife(node), judge, sent.effects)
  if (found || !isLate) return found ?? waiting
  const settled = await subject.settled()
  if ((await countAt(node, account, settled.number)) <= transaction.nonce) return waiting
  // It may have been mined between the first receipt query and the count, so ask again.
  const displaced = { state: 'displaced', at: fromUnixSeconds(settled.timestamp) } as const
  return (await byReceipt(subject, hash, 0, judge, sent.effects)) ?? displaced
}

/** Whoever has seen an upgrade that was then cancelled can submit its authorization, and so use a nonce. */
async function hasAuthorization(mined: readonly RpcTransaction[], account: Address, nonce: number) {
  const signers = mined
    .flatMap((each) => formatTransaction(each).authorizationList ?? [])
    .filter((authorization) => authorization.nonce === nonce)
    .map((authorization) => recoverAuthorizationAddress({ authorization }).catch(() => ''))
  return (await Promise.all(signers)).some((signer) => sameAddress(signer, account))
}

async function userOf({ node, account, settled }: ObservedAccount, nonce: number) {
  const isUsedAt = async (block: bigint) => (await countAt(node, account, block)) > nonce
  const number = await firstBlockWhere(isUsedAt, (await settled()).number)
  const block =
    number === undefined
      ? null
      : await node.request({ method: 'eth_getBlockByNumber', params: [toHex(number), true] })
  if (!block?.hash || !number) return undefined
  const mined = block.transactions.filter((each) => typeof each !== 'string')
  const user = mined
    .filter((each) => sameAddress(each.from, account))
    // On Tempo, only the nonce key 0 counts in the account's ordinary sequence.
    .find((each) => Number(each.nonce) === nonce && !('nonceKey' in each && Number(each.nonceKey)))
  const isExplained = user !== undefined || (await hasAuthorization(mined, account, nonce))
  return isExplained ? { user, checkpoint: { block: number, hash: block.hash } } : undefined
}

type RpcCall = Pick<RpcTransaction, 'to' | 'value' | 'input'>

/** Tempo's type has a list of calls where the others have one. */
const callsIn = (mined: RpcCall & { calls?: RpcCall[] }) => mined.calls ?? [mined]

/** For transactions that share a used nonce and lack a receipt. Empty if the node cannot tell. */
export async function explain(
  subject: ObservedAccount,
  rivals: Sent[],
): Promise<TransactionState[]> {
  const [first] = rivals
  if (first?.payload.kind !== 'evm-transaction') return []
  const found = await userOf(subject, first.payload.transaction.nonce).catch(unlessRefused)
  if (!found) return []
  const { user, checkpoint } = found
  if (!user) return rivals.map(() => ({ state: 'replaced', checkpoint }))
  return Promise.all(
    rivals.map(async (sent) => {
      const transaction = transactionIn(sent)
      const { to = '', value, data } = transaction
      // Another copy of the wallet may have sent the same payment at another price.
      const isSame = callsIn(user).some(
        (call) =>
          sameAddress(call.to ?? '', to) &&
          BigInt(call.value) === value &&
          call.input.toLowerCase() === data.toLowerCase(),
      )
      if (!isSame) return { state: 'replaced', checkpoint }
      return (
        (await byReceipt(
          subject,
          user.hash,
          0,
          judgeOf(subject.node, transaction),
          sent.effects,
        )) ?? {
          state: 'displaced',
        }
      )
    }),
  )
}
