/**
 * How writes reach IndexedDB. Filing a payment under its stores and indexes takes twice as long as
 * writing one plain row, so a write that someone waits for may go to a write-ahead log: one record,
 * just as durable. The next full write files the log and empties it, in the same transaction.
 *
 * Each record is a patch to the one before, since one payment is much like the last. Every byte
 * written here brings LevelDB's next compaction nearer, and with a long history that is costly.
 */
import { type IDBPDatabase, unwrap } from 'idb'
import type { StoreName } from './database'
import { type Patch, patchBetween, patched } from './patch'

/** Undefined deletes the key. Any other is kept by reference, and must never be changed. */
export type Row = { store: StoreName; key: IDBValidKey; value: unknown }

/** The store that holds the write-ahead log. */
const LOG_STORE = 'inbox'

/** These bound how much of the log one request, or a freeze, may have to file. */
const MAX_LOG_RECORDS = 16
const ROWS_PER_LOG_RECORD = 8

/** Its writes must be made one at a time. */
export function createDisk(database: IDBPDatabase) {
  /** Undefined until the log that an earlier service worker left has been read. */
  let log: Row[][] | undefined

  async function save(writes: readonly Row[], mayFileLater: boolean): Promise<void> {
    log ??= replay(await database.getAll(LOG_STORE))
    const rows = latestOf(writes)
    if (mayFileLater && log.length < MAX_LOG_RECORDS && rows.length <= ROWS_PER_LOG_RECORD) {
      const value = patchBetween(log.at(-1), rows) ?? {}
      await write(database, [{ store: LOG_STORE, key: log.length, value }])
      log.push(rows)
    } else {
      await write(database, latestOf([...log.flat(), ...rows]), log.length > 0)
      log = []
    }
  }

  return { save, isFiled: () => log?.length === 0 }
}

function replay(patches: readonly Patch[]): Row[][] {
  const log: Row[][] = []
  for (const patch of patches) log.push(patched(log.at(-1), patch) as Row[])
  return log
}

function latestOf(rows: readonly Row[]): Row[] {
  const latest = new Map(rows.map((row) => [`${row.store} ${row.key}`, row]))
  return Array.from(latest.values(), ({ store, key, value }) => ({ store, key, value }))
}

async function write(database: IDBPDatabase, rows: readonly Row[], emptiesLog = false) {
  const stores = new Set(rows.map(({ store }) => store))
  if (emptiesLog) stores.add(LOG_STORE)
  if (stores.size === 0) return
  await new Promise<void>((resolve, reject) => {
    // Strict durability waits for the disk itself, so a power cut cannot lose a signed payment.
    const transaction = unwrap(database).transaction([...stores], 'readwrite', {
      durability: 'strict',
    })
    transaction.oncomplete = () => resolve()
    transaction.onabort = () => reject(transaction.error)
    try {
      for (const { store, key, value } of rows) {
        if (value === undefined) transaction.objectStore(store).delete(key)
        else transaction.objectStore(store).put(value, key)
      }
      // One request, since deleting each row would add one for every payment.
      if (emptiesLog) transaction.objectStore(LOG_STORE).clear()
      transaction.commit()
    } catch {
      transaction.abort()
    }
  })
}
