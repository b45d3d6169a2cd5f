/**
 * Short notes that are found by something other than a purchase's key, such as the wallet's id for
 * its request. All purchases share one file a day, which ages out as their records do.
 */
import { join } from 'node:path'
import { namesIn } from '../home'
import { append, flush, valuesIn } from './log-file'
import { recordsFolder } from './notes'

export const sharedFolder = (home: string) => join(recordsFolder(home), 'index')

export function sharedNotes(home: string) {
  const folder = sharedFolder(home)
  const today = join(folder, `${new Date().toISOString().slice(0, 10)}.jsonl`)
  const newestFirst = () =>
    namesIn(folder)
      .sort()
      .reverse()
      .map((name) => join(folder, name))
  const add = (key: string, value: string) => append(home, today, [key, value])

  return {
    add,
    flush: () => flush(today),
    read(key: string): string | undefined {
      for (const file of newestFirst()) {
        const [value] = valuesIn<string>(file, key)
        if (value !== undefined) return value
      }
      return undefined
    },
    /** Whether `key` is this owner's alone. Two who race across midnight may both lose, never both win. */
    async claim(key: string, owner: string): Promise<boolean> {
      const isFree = () =>
        newestFirst().every((file) => (valuesIn(file, key)[0] ?? owner) === owner)
      if (!isFree()) return false
      await add(key, owner)
      await flush(today)
      return isFree()
    },
  }
}
