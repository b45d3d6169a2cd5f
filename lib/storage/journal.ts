import { type IDBPDatabase, unwrap } from 'idb'
import { createSignal } from '@/lib/concurrency/signal'
import { WalletError } from '@/lib/errors/wallet-error'
import type { StoreName } from './database'

/** A value of undefined deletes the key. `undo` takes back what was done in memory. */
export type Write = { store: StoreName; key: IDBValidKey; value: unknown; undo?: () => void }

type Batch = { writes: Write[]; done: PromiseWithResolvers<void> }

export type Journal = ReturnType<typeof createJournal>

/**
 * The one way to change stored state. A change is a synchronous function, so nothing can come
 * between its checks and its writes. It shows in memory at once, and its promise resolves when it
 * is on disk. Changes made while the disk is busy share the next write.
 */
export function createJournal(database: IDBPDatabase) {
  const changed = createSignal<ReadonlySet<StoreName>>()
  let staged: Write[] | undefined
  let writing: Batch | undefined
  let waiting: Batch | undefined

  function stage(write: Write): void {
    if (!staged) throw new Error('Stored state can change only inside journal.commit')
    staged.push(write)
  }

  async function commit<Result>(change: () => Result): Promise<Result> {
    const writes: Write[] = []
    let result: Result
    staged = writes
    try {
      result = change()
    } catch (error) {
      undo(writes)
      throw error
    } finally {
      staged = undefined
    }
    if (writes.length > 0) await enqueue(writes)
    return result
  }

  function enqueue(writes: Write[]): Promise<void> {
    const batch = waiting ?? { writes: [], done: Promise.withResolvers<void>() }
    for (const write of writes) batch.writes.push(write)
    waiting = batch
    if (!writing) void drain()
    return batch.done.promise
  }

  async function drain(): Promise<void> {
    while (waiting) {
      const batch = waiting
      writing = batch
      waiting = undefined
      await save(database, batch.writes).then(
        () => batch.done.resolve(),
        () => abandon(batch),
      )
      changed.emit(new Set(batch.writes.map((write) => write.store)))
    }
    writing = undefined
  }

  // Whatever is waiting was decided on top of the failed batch, so it goes too.
  function abandon(failed: Batch): void {
    const message = 'Reins could not write to disk, so it stopped. Check the free disk space.'
    for (const batch of waiting ? [waiting, failed] : [failed]) {
      undo(batch.writes)
      batch.done.reject(new WalletError('STORAGE_FAILED', message))
    }
    waiting = undefined
  }

  /** The database, once it shows every change made so far. */
  async function read(): Promise<IDBPDatabase> {
    await (waiting ?? writing)?.done.promise.catch(() => {})
    return database
  }

  return { commit, stage, read, onChange: changed.subscribe }
}

function undo(writes: readonly Write[]): void {
  for (const write of writes.toReversed()) write.undo?.()
}

function save(database: IDBPDatabase, writes: readonly Write[]): Promise<void> {
  const latest = new Map(writes.map((write) => [`${write.store} ${write.key}`, write]))
  const stores = [...new Set(writes.map((write) => write.store))]
  return new Promise((resolve, reject) => {
    // Strict durability waits for the disk itself, so a power cut cannot lose a signed payment.
    const transaction = unwrap(database).transaction(stores, 'readwrite', { durability: 'strict' })
    transaction.oncomplete = () => resolve()
    transaction.onabort = () => reject(transaction.error)
    try {
      for (const { store, key, value } of latest.values()) {
        if (value === undefined) transaction.objectStore(store).delete(key)
        else transaction.objectStore(store).put(value, key)
      }
      transaction.commit()
    } catch {
      transaction.abort()
    }
  })
}
