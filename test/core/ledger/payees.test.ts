import { IDBFactory, IDBObjectStore } from 'fake-indexeddb'
import { beforeEach, expect, test, vi } from 'vitest'
import { openDatabase } from '@/lib/base/storage/database'
import { createJournal } from '@/lib/base/storage/journal'
import { createPayees } from '@/lib/core/ledger/payees'

beforeEach(() => {
  globalThis.indexedDB = new IDBFactory()
})

const paying = (amount) => ({
  effects: [{ kind: 'transfer', to: `0x${'11'.repeat(20)}`, amount, asset: { id: 'usdc' } }],
})
const down = (from, to) => Array.from({ length: from - to + 1 }, (_, index) => from - index)

async function start() {
  const database = await openDatabase()
  const journal = createJournal(database)
  const payees = createPayees(journal)
  const add = (ids, amount = 1n) =>
    journal.commit(() => {
      for (const id of ids) payees.addPayments(paying(amount), id)
    })
  return { database, add, like: (amount = 1n) => payees.paymentsLike(paying(amount)) }
}

test('like payments share a row, and the latest are found, also across a restart', async () => {
  const first = await start()
  await first.add(down(30, 1).reverse())
  await first.add([31], 2n)
  expect(await first.database.count('payees')).toBe(2)
  first.database.close()

  const second = await start()
  await second.add([32, 33])
  expect(await second.like()).toEqual([33, 32, ...down(30, 23)])
  expect(await second.like(2n)).toEqual([31])
})

test('older payments from a backup hide no newer one', async () => {
  const { add, like } = await start()
  await add(down(10, 1).reverse())
  await add([...down(-1, -20).reverse(), 11])
  expect(await like()).toEqual(down(11, 2))
})

test('a payment whose write failed is not found', async () => {
  const { add, like } = await start()
  await add([1])
  vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementationOnce(() => {
    throw new DOMException('The disk is full', 'QuotaExceededError')
  })
  await expect(add([2])).rejects.toMatchObject({ reason: 'STORAGE_FAILED' })
  await add([3])
  expect(await like()).toEqual([3, 1])
})
