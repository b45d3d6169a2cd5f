/**
 * anvil, asked each thing once. Its answers depend only on the changes made since a snapshot, and
 * most runs make the same ones. A change reaches it only when something new is asked after it.
 */
import { type Hex, parseGwei, toHex } from 'viem'
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { type Answer, type Ask, resultOf } from '@/sandbox/json-rpc'

const CHANGES = /^(eth_send|evm_|anvil_)/

/** The chain after `changes`. */
type Moment = {
  changes: Parameters<Ask>[]
  answers: Map<string, { answer: Answer; next: Moment }>
}

export type Tape = Awaited<ReturnType<typeof startTape>>

/** It begins with the chain as it is now. */
export async function startTape(anvil: Ask) {
  const start: Moment = { changes: [], answers: new Map() }
  let snapshot = await resultOf<Hex>(anvil('evm_snapshot'))
  let [current, real] = [start, undefined as Moment | undefined]
  const withLock = createKeyedMutex<'anvil'>()

  async function bringTo(moment: Moment): Promise<void> {
    const isBehind = real?.changes.every((change, at) => change === moment.changes[at])
    if (!isBehind) {
      await anvil('anvil_dropAllTransactions')
      await resultOf(anvil('evm_revert', [snapshot]))
      // A snapshot leaves this out.
      await anvil('anvil_setNextBlockBaseFeePerGas', [toHex(parseGwei('0.1'))])
      snapshot = await resultOf(anvil('evm_snapshot'))
    }
    for (const change of moment.changes.slice(isBehind ? real?.changes.length : 0))
      await anvil(...change)
    real = moment
  }

  async function record(...call: Parameters<Ask>) {
    await bringTo(current)
    const answer = await anvil(...call)
    if (CHANGES.test(call[0])) real = { changes: [...current.changes, call], answers: new Map() }
    return { answer, next: real ?? current }
  }

  const ask: Ask = (...call) =>
    withLock('anvil', async () => {
      const key = JSON.stringify(call)
      const known = current.answers.get(key) ?? (await record(...call))
      current.answers.set(key, known)
      current = known.next
      return known.answer
    })

  return {
    ask,
    rewind(): void {
      current = start
    },
    /** Puts anvil itself back, after others have used it. */
    reset(): Promise<void> {
      real = undefined
      return bringTo(start)
    },
  }
}
