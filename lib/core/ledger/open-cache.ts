import type { Entry } from './entry'

/**
 * Each payment looks at all of its address's open transactions. This keeps them as they were read
 * from the disk, so that a long queue is not read again for each one that joins it.
 */
export function createOpenCache(get: (id: number) => Promise<Entry | undefined>) {
  const kept = new Map<number, Promise<Entry | undefined>>()

  /** Those of `ids` that are still filed under `openAs`. */
  async function read(ids: readonly number[], openAs: string): Promise<Entry[]> {
    const found = ids.map(async (id) => {
      const reading = kept.get(id) ?? get(id)
      kept.set(id, reading)
      const entry = await reading.catch((error: unknown) => {
        kept.delete(id)
        throw error
      })
      if (entry?.openAs === openAs) return [entry]
      kept.delete(id)
      return []
    })
    return (await Promise.all(found)).flat()
  }

  /** Call it whenever an entry changes. */
  const forget = (id: number) => void kept.delete(id)

  return { read, forget }
}
