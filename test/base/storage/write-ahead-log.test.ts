import { serialize } from 'node:v8'
import { IDBFactory, IDBObjectStore } from 'fake-indexeddb'
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { openDatabase } from '@/lib/base/storage/database'
import { createJournal } from '@/lib/base/storage/journal'

beforeEach(() => {
  globalThis.indexedDB = new IDBFactory()
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  return () => vi.useRealTimers()
})

async function start() {
  const database = await openDatabase()
  const journal = createJournal(database)
  const set = (key, value, mayFileLater = true) =>
    journal.commit(() => journal.stage({ store: 'entries', key, value }), mayFileLater)
  const all = async () => (await journal.read()).getAll('entries')
  return { database, set, all }
}

test('a write that is filed later survives a stop, in its order', async () => {
  const first = await start()
  await first.set(1, 'old')
  await first.set(2, 'gone')
  await first.set(1, 'new')
  await first.set(2, undefined)
  expect(await first.database.count('entries')).toBe(0)
  first.database.close()

  const second = await start()
  await second.set(3, 'after')
  expect(await second.all()).toEqual(['new', 'after'])
  expect(await second.database.count('inbox')).toBe(0)
})

test('rows that differ in one field, or in none, come back whole after a stop', async () => {
  const payment = (amount) => ({ to: ['shop'], terms: { amount, note: 'n'.repeat(1000) } })
  const first = await start()
  for (const [key, amount] of [
    [1, 5n],
    [2, 6n],
    [2, 6n],
    [3, 6n],
  ])
    await first.set(key, payment(amount))
  const [whole, ...patches] = (await first.database.getAll('inbox')).map(
    (row) => serialize(row).length,
  )
  expect(Math.max(...patches)).toBeLessThan(whole / 10)
  first.database.close()
  expect(await (await start()).all()).toEqual([5n, 6n, 6n].map(payment))
})

test('the write-ahead log never undoes a later write', async () => {
  const first = await start()
  await first.set(1, 'old')
  await first.set(1, 'new', false)
  first.database.close()
  expect(await (await start()).all()).toEqual(['new'])
})

test('the write-ahead log stays small, and is filed when the disk is idle', async () => {
  const { database, set } = await start()
  const count = 138
  for (let key = 0; key < count; key++) {
    await set(key, key)
    expect(await database.count('inbox')).toBeLessThanOrEqual(16)
  }
  expect(await database.count('entries')).toBeLessThan(count)
  await vi.waitFor(async () => expect(await database.count('entries')).toBe(count), 20_000)
})

test('a read fails while the write-ahead log cannot be filed, and loses nothing', async () => {
  const { set, all } = await start()
  await set(1, 'kept')
  const put = vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(() => {
    throw new DOMException('The disk is full', 'QuotaExceededError')
  })
  onTestFinished(() => put.mockRestore())
  await expect(set(2, 'refused')).rejects.toMatchObject({ reason: 'STORAGE_FAILED' })
  await expect(all()).rejects.toMatchObject({ reason: 'STORAGE_FAILED' })
  put.mockRestore()
  expect(await all()).toEqual(['kept'])
})
