/** Keeps something about each open entry in memory, so that a reader who asks often needs no disk. */
import type { Signal } from '@/lib/base/concurrency/signal'
import { type Entry, type OpenKind, openKindOf } from './entry'

/** An entry as it now stands. It is undefined if the write that added it has failed. */
export type Filed = { id: number; entry: Entry | undefined }

export type MirrorSource = {
  open(kind: OpenKind): Promise<Entry[]>
  onFiled: Signal<Filed>['subscribe']
}

/**
 * Returns a reader of what `pick` gives for the open entries of these kinds. The first call loads
 * them, and until then the mirror costs nothing. Like a table, it shows a change before the disk does.
 */
export function mirrorOpen<Item>(
  ledger: MirrorSource,
  kinds: readonly OpenKind[],
  pick: (entry: Entry) => Item | undefined,
): () => Promise<Item[]> {
  let loading: Promise<Map<number, Item>> | undefined

  async function load(): Promise<Map<number, Item>> {
    const items = new Map<number, Item>()
    function note({ id, entry }: Filed): void {
      const kind = entry && openKindOf(entry)
      const item = kind && kinds.includes(kind) ? pick(entry) : undefined
      if (item === undefined) items.delete(id)
      else items.set(id, item)
    }
    const meanwhile: Filed[] = []
    const stopNoting = ledger.onFiled((filed) => meanwhile.push(filed))
    try {
      const stored = await Promise.all(kinds.map((kind) => ledger.open(kind)))
      for (const entry of stored.flat()) note({ id: entry.id, entry })
      for (const filed of meanwhile) note(filed)
      ledger.onFiled(note)
      return items
    } finally {
      stopNoting()
    }
  }

  return async () => {
    loading ??= load().catch((error: unknown) => {
      loading = undefined
      throw error
    })
    return [...(await loading).values()]
  }
}
