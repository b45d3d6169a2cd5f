import { OwnKeys } from '../../identity/own-keys'
import { TrustedOwners } from '../../identity/trusted-owners'
import { Verifier } from '../../identity/verifier'
import { Page } from '../page'

export function IdentityPage() {
  return (
    <Page
      title="Identity"
      lead="A certificate is an owner’s signed word for what one of their agents may do."
    >
      <OwnKeys />
      <TrustedOwners />
      <Verifier />
    </Page>
  )
}
