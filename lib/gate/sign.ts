import type { Hex } from 'viem'
import { fromFailure, hasReason, toFailure } from '@/lib/errors/wallet-error'
import type { KeyHolder } from '@/lib/keys/messages'
import type { Entry } from '@/lib/ledger/entry'
import { unsent, withdrawn } from '@/lib/ledger/settle'
import { cameToNothing } from '@/lib/ledger/status'
import type { Results } from '@/lib/review/queue'
import type { Parts } from './order'

export type Signer = ReturnType<typeof createSigner>

/** Steps 6 and 7. It signs only the payloads of entries, which are on disk and charged. */
export function createSigner({ signer, keyring, ledger, accounts, freezes, chainAt }: Parts) {
  const underway = new Map<string, Promise<Results>>()

  function assertNotFrozen({ accountId, origin, payers }: Entry): void {
    if (origin !== undefined || payers.length > 0) freezes.assertNotFrozen(accountId)
  }

  function holderOf({ accountId, pocket }: Entry): KeyHolder {
    if (!pocket) return accounts.get(accountId).holder
    return {
      index: accounts.agent(accountId).index,
      direction: pocket.direction,
      slot: pocket.slot,
    }
  }

  async function sign(entry: Entry): Promise<Hex> {
    const { payload } = entry
    if (!payload) throw new Error('The entry has nothing to sign')
    assertNotFrozen(entry)
    keyring.assertUnlocked()
    try {
      const signature = await signer.call('sign', {
        holder: holderOf(entry),
        payload,
      })
      // A freeze that came while the worker was signing still keeps the signature in.
      assertNotFrozen(entry)
      return signature
    } catch (error) {
      if (hasReason(error, 'WALLET_LOCKED')) keyring.noticeLocked()
      throw error
    }
  }

  /** A transaction is on disk before any node sees it, so that its outcome can always be found. */
  async function signAndRecord(entry: Entry): Promise<{ result: Hex; raw?: Hex }> {
    const raw = await sign(entry)
    if (entry.status !== 'reserved') return { result: raw }
    const hash = chainAt(entry).hashOf(raw)
    await ledger.update(entry.id, (latest) => {
      assertNotFrozen(latest)
      return { ...latest, status: 'pending', signed: { raw, hash } }
    })
    return { result: hash, raw }
  }

  /** A batch stops at its first failure. If part of it is out by then, that part is the result. */
  async function signInOrder(entries: readonly Entry[]): Promise<Results> {
    const results: Results = []
    let released = 0
    try {
      for (const entry of entries) {
        const { result, raw } = await signAndRecord(entry)
        released += 1
        if (raw) await broadcast(entry, raw)
        results.push(result)
      }
    } catch (error) {
      for (const { id } of entries.slice(released))
        await ledger.update(id, (entry) => withdrawn(entry, toFailure(error)))
      if (results.length === 0) throw error
    }
    return results
  }

  async function broadcast(sent: Entry, raw: Hex): Promise<void> {
    try {
      await chainAt(sent).broadcast(raw)
    } catch (error) {
      await ledger.update(sent.id, (entry) => unsent(entry, toFailure(error)))
      throw error
    }
  }

  /** Signs, records and broadcasts one request's entries. */
  function finish(key: string, entries: readonly Entry[]): Promise<Results> {
    const results = signInOrder(entries)
    const forget = () => underway.delete(key)
    underway.set(key, results)
    results.then(forget, forget)
    return results
  }

  /** A request's entries, once any signing that is under way has ended. */
  async function settled(key: string): Promise<Entry[]> {
    const entries = await ledger.byKey(key)
    if (!underway.has(key) && entries.every(({ status }) => status !== 'reserved')) return entries
    await underway.get(key)?.catch(() => {})
    return ledger.byKey(key)
  }

  /** The signature that an entry was charged for. It is read from the ledger, not taken on trust. */
  async function signAgain({ id }: Pick<Entry, 'id'>): Promise<Hex> {
    const entry = await ledger.get(id)
    if (!entry || cameToNothing(entry.status) || entry.payload?.kind === 'evm-transaction')
      throw new Error('The entry has no signature to repeat')
    return sign(entry)
  }

  /** The first result of a request that already has entries, or undefined if it has none. */
  async function repeat(key: string): Promise<Results | undefined> {
    const entries = await settled(key)
    if (entries.length === 0) return undefined
    const [first] = entries
    if (first?.failure) throw fromFailure(first.failure)
    if (first && first.payload?.kind !== 'evm-transaction') return [await sign(first)]
    const hashes = entries.flatMap(({ signed, failure }) => (signed && !failure ? signed.hash : []))
    if (hashes.length === 0) throw new Error('The transaction was reserved and never signed')
    return hashes
  }

  return { finish, repeat, settled, signAgain }
}
