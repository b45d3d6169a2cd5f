/**
 * Remembers which lookups in a store found nothing, so that they need not wait for the disk again.
 * Call `forget` in every commit that writes to that store.
 */
export function createAbsences() {
  let absent = new Set<string>()
  return {
    async find<Row>(key: string, read: () => Promise<Row[]>): Promise<Row[]> {
      // Taken before the read, so that one which a write overtakes is not remembered.
      const known = absent
      if (known.has(key)) return []
      const rows = await read()
      if (rows.length === 0) known.add(key)
      return rows
    },
    forget(): void {
      absent = new Set()
    },
  }
}
