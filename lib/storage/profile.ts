import type { Settings } from './settings'
import type { Table } from './table'

const KEY = 'profile'
const BASE = 8453

export type ProfileRow = {
  /** The wallet that this database belongs to. No other phrase may be restored over it. */
  fingerprint?: string
  settings: Settings
}

/** The one row that describes the wallet as a whole. Change it inside `journal.commit`. */
export function createProfile(table: Table<ProfileRow>) {
  const fresh: ProfileRow = {
    settings: {
      chainId: BASE,
      timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone,
      lockAfterMinutes: null,
    },
  }
  const get = () => table.get(KEY) ?? fresh
  return {
    settings: () => get().settings,
    fingerprint: () => get().fingerprint,
    update: (change: Partial<ProfileRow>) => table.set(KEY, { ...get(), ...change }),
  }
}
