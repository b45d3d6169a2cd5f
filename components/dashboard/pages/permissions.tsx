import { useState } from 'react'
import { PlanProgress, useStartedPlans } from '../../freeze/plan-progress'
import { RecallButton } from '../../freeze/recall-button'
import { PermissionList } from '../../permissions/permission-list'
import { Section } from '../../ui/layout'
import { useAccounts } from '../../wallet/context'
import { Page } from '../page'

export function PermissionsPage() {
  const accounts = useAccounts()
  const plans = useStartedPlans().data ?? []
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
    <Page
      title="Permissions"
      lead="What others can still take without asking, even from a frozen agent."
      actions={<RecallButton>Freeze and recall all</RecallButton>}
    >
      {plans
        .filter(({ purpose, running }) => running || purpose === 'recall')
        .map((plan) => (
          <Section key={plan.id} title={plan.purpose === 'recall' ? 'Recall' : 'Revocation'}>
            <div className="card padded">
              <PlanProgress plan={plan} />
            </div>
          </Section>
        ))}
      <Section title="Allowances and authorizations" actions={filter}>
        <PermissionList key={accountId} accountId={accountId || undefined} />
      </Section>
      <Section title="What cannot be revoked here">
        <div className="card padded stack tight">
          <p>
            Reins cannot take back a signed message, a sign-in, a marketplace order or other data
            that it could not read. Cancel those on the site that asked, or move the funds away.
          </p>
          <p className="note">
            This page lists what was signed through Reins. It does not see an approval that another
            wallet gave with the same phrase.
          </p>
        </div>
      </Section>
    </Page>
  )
}
