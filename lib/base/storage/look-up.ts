import { batched } from '@/lib/base/concurrency/batch'
import type { StoreName } from './database'
import type { Journal } from './journal'

type Query = IDBValidKey | IDBKeyRange

/**
 * Reads a store's row by its key, or the first in a range. A transaction costs more than a read, so
 * reads that are asked for together share one.
 */
export function createLookUp<Value>(journal: Journal, name: StoreName) {
  type Lookup = { query: Query; resolve(row: Promise<Value | undefined>): void }
  const ask = batched((lookups: Lookup[]) => {
    const opened = journal.read().then((database) => database.transaction(name).store)
    for (const { query, resolve } of lookups) resolve(opened.then((store) => store.get(query)))
  })
  return (query: Query) => new Promise<Value | undefined>((resolve) => ask({ query, resolve }))
}
