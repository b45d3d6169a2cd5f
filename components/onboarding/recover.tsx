import { Panel } from '../shell/panel'
import { useWallet } from '../wallet/context'
import { RecoveryForm } from './recovery-form'

export function Recover({ onLeave }: { onLeave(): void }) {
  const { call } = useWallet()
  return (
    <Panel
      title="Set a new password"
      lead="This wallet’s phrase and passphrase prove that it is yours. Your agents, policies and history stay. Any passkeys are removed."
    >
      <RecoveryForm
        submit="Set password"
        onSubmit={(secrets) => call('wallet.recover', secrets).then(onLeave)}
        onBack={onLeave}
      />
    </Panel>
  )
}
