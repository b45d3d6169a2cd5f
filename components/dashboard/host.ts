import { createContext } from 'react'

/** What the dashboard needs from the browser. */
export type DashboardHost = {
  /** The keys that freeze every agent, or undefined where another extension took them first. */
  freezeShortcut(): Promise<string | undefined>
  openShortcutSettings(): void
}

export const HostContext = createContext<DashboardHost | undefined>(undefined)
