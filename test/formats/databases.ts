/** IndexedDB as plain data and back, with none of the wallet's code in between. */
import { openDB } from 'idb'

export async function dumpDatabases() {
  const found = await indexedDB.databases()
  return Promise.all(found.map(async ({ name }) => dumpDatabase(await openDB(name))))
}

/** Shows the moment of the call, since it begins its transaction before any wait. */
export async function dumpDatabase(database) {
  const names = [...database.objectStoreNames]
  const snapshot = database.transaction(names)
  const stores = await Promise.all(names.map((each) => dumpStore(snapshot.objectStore(each))))
  return { name: database.name, version: database.version, stores }
}

async function dumpStore(store) {
  const { name, keyPath, autoIncrement } = store
  const indexes = [...store.indexNames].map((name) => {
    const { keyPath, unique, multiEntry } = store.index(name)
    return { name, keyPath, unique, multiEntry }
  })
  const [keys, values] = await Promise.all([store.getAllKeys(), store.getAll()])
  const rows = keys.map((key, index) => [key, values[index]])
  return { name, keyPath, autoIncrement, indexes, rows }
}

export const schemaOf = (databases) =>
  databases.map(({ stores, ...database }) => ({
    ...database,
    stores: stores.map(({ rows: _, ...store }) => store),
  }))

/** Replaces the database of that name. It uses nothing outside itself, so a page can run it too. */
export function plantDatabase({ name, version, stores }) {
  indexedDB.deleteDatabase(name)
  const opening = indexedDB.open(name, version)
  opening.onupgradeneeded = () => {
    for (const { name, indexes, rows, ...options } of stores) {
      const store = opening.result.createObjectStore(name, options)
      for (const { name, keyPath, ...options } of indexes) store.createIndex(name, keyPath, options)
      for (const [key, value] of rows) store.put(value, store.keyPath === null ? key : undefined)
    }
  }
  return new Promise((resolve, reject) => {
    opening.onsuccess = () => resolve(opening.result.close())
    opening.onerror = () => reject(opening.error)
  })
}
