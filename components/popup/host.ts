import type { Route } from '../dashboard/route'

/** What the popup needs from the browser. */
export type PopupHost = {
  /** Under the toolbar icon, in the small window that opens for reviews, or in a tab. */
  surface: 'action' | 'window' | 'tab'
  openDashboard(route: Route): void
  close(): void
}
