import { expect, test, vi } from 'vitest'
import { createAbsences } from '@/lib/base/storage/absences'

test('a lookup that found nothing is not read again until a write', async () => {
  const absences = createAbsences()
  const read = vi.fn(async (): Promise<string[]> => [])
  await absences.find('a', read)
  expect(await absences.find('a', read)).toEqual([])
  expect(read).toHaveBeenCalledOnce()
  expect(await absences.find('b', async () => ['row'])).toEqual(['row'])

  absences.forget()
  expect(await absences.find('a', async () => ['new'])).toEqual(['new'])
  expect(await absences.find('a', async () => ['newer'])).toEqual(['newer'])
})

test('a read that a write overtakes is not remembered', async () => {
  const absences = createAbsences()
  const slow = Promise.withResolvers<string[]>()
  const reading = absences.find('a', () => slow.promise)
  absences.forget()
  slow.resolve([])
  await reading
  expect(await absences.find('a', async () => ['new'])).toEqual(['new'])
})
