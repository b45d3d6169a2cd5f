import {
  ArchiveRestore,
  BadgeCheck,
  BookUser,
  Bot,
  ChartColumn,
  Globe,
  Handshake,
  History,
  Inbox,
  KeyRound,
  type LucideIcon,
  Plug,
  Settings,
  Tags,
  Wallet,
} from 'lucide-react'
import type { ComponentType } from 'react'
import { FaultBoundary } from '../shell/fault-boundary'
import { Badge } from '../ui/notice'
import { useUnlocked } from '../wallet/context'
import { AccountPage } from './pages/account'
import { ActivityPage } from './pages/activity'
import { AgentsPage } from './pages/agents'
import { AuditPage } from './pages/audit'
import { BackupPage } from './pages/backup'
import { ConnectionsPage } from './pages/connections'
import { ContactsPage } from './pages/contacts'
import { DealsPage } from './pages/deals'
import { IdentityPage } from './pages/identity'
import { NetworksPage } from './pages/networks'
import { PermissionsPage } from './pages/permissions'
import { ReviewsPage } from './pages/reviews'
import { SettingsPage } from './pages/settings'
import { SpendingPage } from './pages/spending'
import { hrefOf, type PageName, useRoute } from './route'
import './dashboard.css'

type Entry = { name: PageName; label: string; icon: LucideIcon; Page: ComponentType }

const home: Entry = { name: 'agents', label: 'Agents', icon: Bot, Page: AgentsPage }

/** A new page is one file in `pages/` and one line here. */
const groups: Record<string, Entry[]> = {
  Wallet: [
    home,
    { name: 'reviews', label: 'Reviews', icon: Inbox, Page: ReviewsPage },
    { name: 'account', label: 'Your account', icon: Wallet, Page: AccountPage },
  ],
  Records: [
    { name: 'spending', label: 'Spending', icon: ChartColumn, Page: SpendingPage },
    { name: 'activity', label: 'Activity', icon: History, Page: ActivityPage },
    { name: 'audit', label: 'Audit', icon: Tags, Page: AuditPage },
    { name: 'deals', label: 'Deals', icon: Handshake, Page: DealsPage },
    { name: 'permissions', label: 'Permissions', icon: KeyRound, Page: PermissionsPage },
  ],
  'Who you deal with': [
    { name: 'contacts', label: 'Address book', icon: BookUser, Page: ContactsPage },
    { name: 'connections', label: 'Connections', icon: Plug, Page: ConnectionsPage },
    { name: 'identity', label: 'Identity', icon: BadgeCheck, Page: IdentityPage },
  ],
  'Set-up': [
    { name: 'networks', label: 'Networks', icon: Globe, Page: NetworksPage },
    { name: 'backup', label: 'Backup', icon: ArchiveRestore, Page: BackupPage },
    { name: 'settings', label: 'Settings', icon: Settings, Page: SettingsPage },
  ],
}

const entries = Object.values(groups).flat()

export function Workspace() {
  const { reviews } = useUnlocked()
  const route = useRoute()
  const current = entries.find(({ name }) => name === route.name) ?? home
  return (
    <div className="workspace">
      <nav className="workspace-nav" aria-label="Dashboard">
        {Object.entries(groups).map(([title, group]) => (
          <div key={title} className="workspace-group">
            <p>{title}</p>
            {group.map(({ name, label, icon: Icon }) => (
              <a
                key={name}
                href={hrefOf(name)}
                aria-current={name === current.name ? 'page' : undefined}
              >
                <Icon aria-hidden />
                <span className="grow">{label}</span>
                {name === 'reviews' && reviews.length > 0 && (
                  <Badge tone="caution">{reviews.length}</Badge>
                )}
              </a>
            ))}
          </div>
        ))}
      </nav>
      <FaultBoundary key={`${current.name}/${route.id}`}>
        <current.Page />
      </FaultBoundary>
    </div>
  )
}
