import { addressKey } from '@/lib/base/asset/address'
import type { Journal } from '@/lib/base/storage/journal'
import type { Intent } from '@/lib/chains/effects/effect'

const MAX_REMEMBERED = 10_000
/** How many of the latest like payments can be found again, to look past those that failed. */
const LIKE_PAYMENTS = 10

/** One row of like payments: the id that it is filed under, and the latest ids, newest first. */
type Run = { firstId: number; ids: number[] }

/** Whether `id` is the next of the run. Ids below zero come from a backup, and are older than the rest. */
function continues({ firstId, ids: [newest = firstId] }: Run, id: number): boolean {
  return id > newest && Math.sign(id) === Math.sign(firstId)
}

/** The ends of an address: what people check, and so what a forger matches. */
export function endsOf(address: string): string {
  const digits = addressKey(address).replace(/^0x/, '')
  return `${digits.slice(0, 4)}…${digits.slice(-4)}`
}

/** The effects that simply pay someone. */
export const paymentsIn = ({ effects }: Intent) =>
  effects.flatMap((effect) =>
    (effect.kind === 'transfer' || effect.kind === 'authorization') && effect.amount > 0n
      ? effect
      : [],
  )

/** For each payment in a request, a text that is equal for the same amount to the same payee. */
function paymentKeys(intent: Intent): string[] {
  return paymentsIn(intent).map(
    ({ to, amount, asset }) => `${addressKey(to)} ${amount} ${asset.id}`,
  )
}

/**
 * Everyone whom the wallet has ever paid, filed by the ends of their address, and by each amount.
 */
export function createPayees(journal: Journal) {
  const stored = new Set<string>()
  const runs = new Map<string, Run>()
  return {
    add(address: string): void {
      const key = addressKey(address)
      if (stored.has(key)) return
      if (stored.size >= MAX_REMEMBERED) stored.clear()
      journal.stage({
        store: 'payees',
        key: [endsOf(address), key],
        value: address,
        undo: () => stored.delete(key),
      })
      stored.add(key)
    },
    /** An agent often pays one price many times. Those payments share a row, and so its writes. */
    addPayments(intent: Intent, entryId: number): void {
      if (runs.size >= MAX_REMEMBERED) runs.clear()
      for (const key of new Set(paymentKeys(intent))) {
        const run = runs.get(key)
        const { firstId, ids } =
          run && continues(run, entryId) ? run : { firstId: entryId, ids: [] }
        const value = [entryId, ...ids].slice(0, LIKE_PAYMENTS)
        journal.stage({ store: 'payees', key: [key, firstId], value, undo: () => runs.delete(key) })
        runs.set(key, { firstId, ids: value })
      }
    },
    /** The ids of the last entries with a payment like one of this request's, newest first. */
    async paymentsLike(intent: Intent): Promise<number[]> {
      const ids: number[] = []
      for (const key of paymentKeys(intent)) {
        const { store } = (await journal.read()).transaction('payees')
        const found: number[] = []
        for await (const { value } of store.iterate(IDBKeyRange.bound([key], [key, []]), 'prev'))
          if (found.push(...value) >= LIKE_PAYMENTS) break
        ids.push(...found.slice(0, LIKE_PAYMENTS))
      }
      return ids.sort((a, b) => b - a)
    },
    /** The payees that begin and end like `address`, itself included. */
    async resembling(address: string): Promise<string[]> {
      const ends = endsOf(address)
      return (await journal.read()).getAll('payees', IDBKeyRange.bound([ends], [ends, []]))
    },
  }
}
