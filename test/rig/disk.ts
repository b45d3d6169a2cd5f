import { IDBDatabase } from 'fake-indexeddb'
import { onTestFinished, vi } from 'vitest'

/** From now on, counts the transactions that read the wallet's database. */
export function countReads() {
  const spy = vi.spyOn(IDBDatabase.prototype, 'transaction')
  onTestFinished(() => spy.mockRestore())
  return () => spy.mock.calls.filter(([, mode]) => mode !== 'readwrite').length
}
