/** What outlives the service worker: IndexedDB, and the slots for the vault and the session. */
import { IDBDatabase, IDBFactory } from 'fake-indexeddb'
import { openDatabase } from '@/lib/base/storage/database'
import type { Slot } from '@/lib/core/keys/vault-store'
import type { Plot } from '../points'
import type { Life } from './life'
import type { Patch } from './patch'

type SlotName = 'vault' | 'vault copy' | 'session'

export type Stored = {
  stores: [name: string, keys: IDBValidKey[], values: unknown[]][]
  slots: Partial<Record<SlotName, unknown>>
}

export const NOTHING_STORED: Stored = { stores: [], slots: {} }

export function createStorage(plot: Plot, patch: Patch, currentLife: () => Life | undefined) {
  const connections = new Set<IDBDatabase>()
  let slots: Stored['slots'] = {}

  const { transaction: begin } = IDBDatabase.prototype
  patch(globalThis, { indexedDB: undefined })
  patch(IDBDatabase.prototype, {
    transaction(this: IDBDatabase, ...args: Parameters<typeof begin>) {
      const life = currentLife()
      if (life?.isStopped) throw new DOMException('The connection is closed.', 'InvalidStateError')
      connections.add(this)
      const transaction = begin.apply(this, args)
      if (transaction.mode !== 'readwrite') return transaction
      const stores = [...transaction.objectStoreNames].sort().join('+')
      const fault = plot.meet('write', `write ${stores}`)
      if (fault === 'stop after') transaction.addEventListener('complete', () => life?.stop())
      if (fault === 'stop before') life?.stop()
      if (fault === 'stop before' || fault === 'error before') {
        transaction.commit = () => {}
        queueMicrotask(() => transaction.abort())
      }
      return transaction
    },
  })

  function closeConnections(): void {
    for (const connection of connections) connection.close()
    connections.clear()
  }

  return {
    closeConnections,

    slot: (name: SlotName, life: Life): Slot => ({
      get: () => life.unlessStopped(async () => structuredClone(slots[name])),
      set: (value) =>
        life.unlessStopped(async () => {
          const fault = plot.meet('write', `write ${name}`)
          if (fault === 'error before') throw new Error('The disk is full.')
          if (fault !== 'stop before') slots[name] = structuredClone(value)
          if (fault) life.stop()
        }),
    }),

    async load(stored: Stored): Promise<void> {
      globalThis.indexedDB = new IDBFactory()
      slots = { ...stored.slots }
      const database = await openDatabase()
      const transaction = database.transaction([...database.objectStoreNames], 'readwrite')
      for (const [name, keys, values] of stored.stores)
        for (const [at, key] of keys.entries()) transaction.objectStore(name).put(values[at], key)
      await transaction.done
      closeConnections()
    },

    async save(): Promise<Stored> {
      const database = await openDatabase()
      const stores: Stored['stores'] = []
      for (const name of database.objectStoreNames)
        stores.push([name, await database.getAllKeys(name), await database.getAll(name)])
      return { stores, slots: { ...slots } }
    },
  }
}
