import { useState } from 'react'
import { Panel } from '../shell/panel'
import { Button } from '../ui/button'
import { Form, type Values } from '../ui/form'
import { useWallet } from '../wallet/context'
import { Backup } from './backup'
import { NewPasswordFields, readNewPassword } from './password-fields'
import { RecoveryForm, type Secrets } from './recovery-form'
import { Steps } from './steps'
import { Welcome } from './welcome'

type Step = { at: 'welcome' | 'password' | 'restore' } | { at: 'backup'; secrets: Secrets }

type Props = { onPassword(password: string, isRestored: boolean): void }

/** Creates or restores the wallet. The phrase lives in this component's state, and ends with it. */
export function NewWallet({ onPassword }: Props) {
  const { call } = useWallet()
  const [step, setStep] = useState<Step>({ at: 'welcome' })
  const back = () => setStep({ at: 'welcome' })

  async function propose(values: Values) {
    const password = readNewPassword(values)
    setStep({ at: 'backup', secrets: { ...(await call('wallet.propose', {})), password } })
  }

  function restore(secrets: Secrets) {
    const isRestored = step.at === 'restore'
    // First, because the unlocked view arrives before the command resolves.
    onPassword(secrets.password, isRestored)
    return call('wallet.restore', { ...secrets, isRestored })
  }

  switch (step.at) {
    case 'welcome':
      return (
        <Welcome
          onCreate={() => setStep({ at: 'password' })}
          onRestore={() => setStep({ at: 'restore' })}
        />
      )
    case 'password':
      return (
        <Panel
          key={step.at}
          title="Choose a password"
          lead="It unlocks Reins in this browser and confirms critical changes. You can change it later."
          above={<Steps current="Wallet" />}
        >
          <Form
            submit="Continue"
            onSubmit={propose}
            secondary={<Button onClick={back}>Back</Button>}
          >
            <NewPasswordFields />
          </Form>
        </Panel>
      )
    case 'backup':
      return <Backup {...step.secrets} onChecked={() => restore(step.secrets)} />
    case 'restore':
      return (
        <Panel
          key={step.at}
          title="Restore your wallet"
          lead="The phrase brings back your account and your agents’ accounts. A backup file, in the next step, brings back their policies and history."
          above={<Steps current="Wallet" />}
        >
          <RecoveryForm submit="Restore wallet" onSubmit={restore} onBack={back} />
        </Panel>
      )
  }
}
