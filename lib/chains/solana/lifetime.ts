/** How long a transaction can land. Nothing else in it names a network. */
import { z } from 'zod'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import { SECOND } from '@/lib/base/time/duration'
import type { SolanaTransaction } from '@/lib/chains/signable'
import { ifPaced, recent, sinceBegun } from '../nodes/recent'
import { nonceOf } from './decode/state'
import { parseTransaction } from './decode/wire'
import { unsigned } from './instructions'
import { connectNode, count, inContext, type Node, readAccounts } from './node'

/** A fork that wins may hold the transaction in a slot a little before the node's own. */
const FORK_DEPTH = 32

const LAG_PAUSES = [100, 400, 800]
/** How much of its minute a blockhash may lose by serving several transactions. */
const BLOCKHASH_REUSE = 5 * SECOND

const latestSchema = inContext(z.object({ blockhash: z.string(), lastValidBlockHeight: count }))

const sinceOf = ({ context }: { context: { slot: number } }) =>
  Math.max(context.slot - FORK_DEPTH, 0)

/** Undefined if the transaction's blockhash or nonce is not a current one of this network. */
async function lifetimeOf(node: Node, { transaction, nonceAccount }: SolanaTransaction) {
  const token = parseTransaction(transaction).message.lifetimeToken
  const commitment = 'processed'
  const ask = () => node.call('isBlockhashValid', [token, { commitment }], inContext(z.boolean()))
  let valid = await ask()
  if (!valid.value && nonceAccount) {
    const [account] = await readAccounts(node, [nonceAccount])
    return nonceOf(account) === token ? { since: sinceOf(valid) } : undefined
  }
  // A backend that is behind the caller's says of a new blockhash what it says of an expired one.
  for (const pause of LAG_PAUSES)
    if (!valid.value) valid = await new Promise((resolve) => setTimeout(resolve, pause)).then(ask)
  if (!valid.value) return undefined
  // No node tells when a given blockhash ends, but it cannot outlast a newer one.
  const newer = { commitment, minContextSlot: valid.context.slot }
  const { value } = await node.call('getLatestBlockhash', [newer], latestSchema)
  return { since: sinceOf(valid), lastHeight: value.lastValidBlockHeight }
}

export async function assertCurrent(node: Node, payload: SolanaTransaction): Promise<void> {
  if (!(await lifetimeOf(node, payload)))
    throw invalidParams(
      'transaction',
      `has a blockhash that has expired or is not from ${node.network.name}. Build it again.`,
    )
}

const CONFIRMED = [{ commitment: 'confirmed' }]

/** Only the wallet's own transactions are sure to differ under one blockhash, so they may share it. */
export function sharedBlockhash(node: Node) {
  const life = Math.max(ifPaced(node.nodes, BLOCKHASH_REUSE), sinceBegun(node.nodes))
  return recent(node.nodes, 'blockhash', life, (all) =>
    connectNode(all).call('getLatestBlockhash', CONFIRMED, latestSchema),
  )
}

/** Sets the blockhash just before signing. It is replaced only where nobody relies on the bytes. */
export async function stamp(node: Node, payload: SolanaTransaction): Promise<SolanaTransaction> {
  const isOpen = payload.isOwn || payload.restamp
  const lifetime = isOpen ? undefined : await lifetimeOf(node, payload)
  if (lifetime) return { ...payload, lifetime }
  const { message, signers } = parseTransaction(payload.transaction)
  if (!isOpen && (payload.handBack || payload.nonceAccount || signers.length > 1))
    throw new WalletError(
      'REVIEW_EXPIRED',
      'The transaction’s blockhash ran out while it waited. Its sender must build it again.',
    )
  const latest = await (payload.isOwn
    ? sharedBlockhash(node)
    : node.call('getLatestBlockhash', CONFIRMED, latestSchema))
  return {
    ...payload,
    transaction: unsigned({ ...message, lifetimeToken: latest.value.blockhash }),
    lifetime: { since: sinceOf(latest), lastHeight: latest.value.lastValidBlockHeight },
  }
}
