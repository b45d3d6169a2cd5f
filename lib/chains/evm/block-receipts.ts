/** Finds the receipts of many transactions by reading whole blocks' worth. */
import { type RpcTransactionReceipt, toHex } from 'viem'
import { z } from 'zod'
import { call } from '../nodes/json-rpc'
import { type Block, latestBlock } from './blocks'
import { learned, type Node } from './node'
import { receiptSchema } from './results'

/** `head` was read before the receipt. */
export type Gathered = { head: Block; receipt: RpcTransactionReceipt }

/** A busy block's receipts run to megabytes, which is not worth it for fewer. */
const FEWEST_WANTED = 6

/** Most are other people's, so only those that are wanted are checked in full. */
const receiptsSchema = z.array(z.looseObject({ transactionHash: z.string() })).nullable()
const supportOf = learned(() => ({ isAbsent: false }))

/**
 * By hash, from the confirmed blocks that begin with `first`. It stops once that no longer saves
 * calls, and a receipt that it lacks proves nothing.
 */
export async function gatherReceipts(
  node: Node,
  hashes: readonly string[],
  { first, confirmations }: { first: bigint; confirmations: number },
): Promise<Map<string, Gathered>> {
  const found = new Map<string, Gathered>()
  const support = supportOf(node)
  if (support.isAbsent || hashes.length < FEWEST_WANTED) return found
  const wanted = new Set(hashes)
  const head = await latestBlock(node)
  for (let calls = 0; calls < 2 + found.size / 2 && wanted.size >= FEWEST_WANTED; calls++) {
    const block = first + BigInt(calls)
    if (block + BigInt(confirmations) > head.number) break
    const asked = { method: 'eth_getBlockReceipts', params: [toHex(block)] }
    const receipts = await call(node, asked, receiptsSchema).catch(() => {
      support.isAbsent = true
    })
    if (!receipts) break
    for (const each of receipts) {
      const receipt = wanted.delete(each.transactionHash) && receiptSchema.safeParse(each).data
      if (receipt) found.set(each.transactionHash, { head, receipt })
    }
  }
  return found
}
