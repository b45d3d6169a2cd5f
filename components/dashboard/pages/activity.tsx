import { useState } from 'react'
import { useAccounts } from '../../wallet/context'
import { ActivityFeed } from '../activity-feed'
import { Page } from '../page'

export function ActivityPage() {
  const accounts = useAccounts()
  const [accountId, setAccountId] = useState('')
  const filter = (
    <select
      className="picker"
      aria-label="Account"
      value={accountId}
      onChange={(event) => setAccountId(event.target.value)}
    >
      <option value="">All accounts</option>
      {accounts.map(({ id, label }) => (
        <option key={id} value={id}>
          {label}
        </option>
      ))}
    </select>
  )
  return (
    <Page title="Activity" lead="Open a row for the rule that decided it." actions={filter}>
      <ActivityFeed accountId={accountId || undefined} pageSize={25} />
    </Page>
  )
}
