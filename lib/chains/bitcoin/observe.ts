/** Follows a signature to the block that uses it, or to the one that makes it useless. */
import { costOf } from '@/lib/intent/bitcoin/decode'
import { looseSighashes } from '@/lib/intent/bitcoin/sighash'
import type { Outpoint } from '@/lib/keys/bitcoin'
import { SECOND } from '@/lib/time/duration'
import type { Observer, TransactionState } from '../observer'
import type { Sent } from '../request'
import type { Account } from './account'
import { readEach, type SeenTransaction } from './esplora'
import { asBitcoin, signaturesIn } from './wire'

const waiting = { state: 'waiting' } as const

export async function observe({ esplora, network }: Account): Promise<Observer> {
  const deepest = (await esplora.height()) - network.confirmations
  const isSettled = (status?: SeenTransaction['status'] | null) =>
    status?.confirmed === true && (status.block_height ?? Infinity) <= deepest

  async function spenderOf(outpoint: Outpoint): Promise<string | undefined> {
    const spend = await esplora.outspend(outpoint)
    return (spend?.spent && isSettled(spend.status) && spend.txid) || undefined
  }

  async function transaction(sent: Sent): Promise<TransactionState> {
    const payload = asBitcoin(sent.payload)
    const { inputs } = payload.transaction
    const mined = ({ txid, status }: SeenTransaction): TransactionState => ({
      state: 'mined',
      succeeded: true,
      fee: costOf(payload.transaction).fee,
      block: BigInt(status.block_height ?? 0),
      at: (status.block_time ?? Infinity) * SECOND,
      hash: txid,
    })
    const seen = sent.hash ? await esplora.transaction(sent.hash) : undefined
    if (seen) return isSettled(seen.status) ? mined(seen) : waiting

    // A loose signature outlives the transaction that it was made for: only its own coin ends it.
    const isLoose = looseSighashes(inputs).length > 0
    const watched = isLoose ? inputs.filter(({ signer }) => signer) : inputs
    const fates = await readEach(watched, async (input) => {
      const spender = await spenderOf(input)
      if (spender) return { spender, isGone: true }
      for (const spend of input.ancestry ?? [])
        if (((await spenderOf(spend)) ?? spend.by) !== spend.by) return { isGone: true }
      return { isGone: false }
    })
    const gone = fates.filter(({ isGone }) => isGone).length
    if (gone < (isLoose ? fates.length : 1)) return waiting

    // The id may have changed on the way, but nobody can change a Schnorr signature.
    const ours = signaturesIn(sent.raw, payload)
    const ids = [...new Set(fates.flatMap(({ spender }) => spender ?? []))]
    const spenders = await readEach(ids, esplora.transaction)
    const user = spenders.find((each) =>
      each?.vin.some(({ witness }) => ours.has(witness?.[0] ?? '')),
    )
    if (user) return mined(user)
    return spenders.includes(undefined) ? waiting : { state: 'replaced' }
  }

  return {
    transaction,
    permission: () => Promise.reject(new TypeError('Bitcoin has no permissions')),
  }
}
