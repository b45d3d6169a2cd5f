import { Fingerprint } from 'lucide-react'
import { useStore } from 'zustand'
import type { Command } from '@/lib/api/owner/commands'
import { assertChange } from '../passkey/ceremony'
import { ChangeSubject } from '../passkey/change-subject'
import { LostPasskey } from '../passkey/lost-passkey'
import { PhoneConfirmation } from '../passkey/phone-confirmation'
import { ActionButton, Button } from '../ui/button'
import { Dialog } from '../ui/dialog'
import { TextField } from '../ui/field'
import { Form } from '../ui/form'
import { useWallet } from '../wallet/context'
import type { Confirmation, Wallet } from '../wallet/store'

const purposes: Partial<Record<Command, string>> = {
  'review.approve': 'approve this request',
  'review.modify': 'approve the lower amount',
  'agent.create': 'create this agent',
  'agent.setPolicies': 'change what this agent may do',
  'agent.setGuards': 'change this agent’s guards',
  unfreeze: 'lift the freeze',
  'backup.save': 'save a backup',
  'backup.restore': 'restore this backup',
  'backup.scan': 'search for your agents',
  'network.add': 'add this network',
  'network.setContracts': 'change these contracts',
  'network.setUniswap': 'trust these Uniswap contracts',
  'network.setNode': 'trust this node',
  'network.resetNodes': 'trust the built-in nodes',
  'feed.set': 'trust this price feed',
  'feed.remove': 'remove this price feed',
  'token.add': 'add this token',
  'passkey.enrol': 'add this passkey',
  'passkey.remove': 'remove this passkey',
  'passkey.setThreshold': 'change when approvals need a passkey',
  'relay.set': 'use this relay',
  'relay.goOn': 'let agents go on without the relay',
  'phone.beginPairing': 'pair a phone',
  'phone.pair': 'pair this phone',
  'phone.setLimits': 'raise what this phone may approve',
}

/** The one place that asks the owner to prove that they are there, for any command. */
export function ConfirmationPrompt() {
  const confirmation = useStore(useWallet().store, (state) => state.confirmation)
  if (!confirmation) return null
  return (
    <Dialog title="Confirm it’s you" onClose={confirmation.dismiss}>
      {confirmation.accepts === 'passkey' ? (
        <PasskeyForm {...confirmation} />
      ) : (
        <PasswordForm {...confirmation} />
      )}
    </Dialog>
  )
}

const purposeOf = (command: Command) => purposes[command] ?? 'make this change'

async function answerByPasskey({ call, handOver }: Wallet, confirmation: Confirmation) {
  const { command, input, answer, dismiss, signal } = confirmation
  if (handOver) await handOver({ command, input }).then(dismiss)
  else await answer({ assertion: await assertChange(call, { command, input }, signal) })
}

function PasskeyForm(confirmation: Confirmation) {
  const wallet = useWallet()
  const { command, input, dismiss } = confirmation
  return (
    <Form
      submit="Confirm with passkey"
      onSubmit={() => answerByPasskey(wallet, confirmation)}
      secondary={<Button onClick={dismiss}>Cancel</Button>}
    >
      <p>
        Use {command === 'passkey.enrol' ? 'a passkey that is already enrolled' : 'your passkey'} to{' '}
        {purposeOf(command)}. This is a critical change, so your password will not do.
      </p>
      <ChangeSubject input={input} />
      {confirmation.byPhone && <PhoneConfirmation {...confirmation} />}
      <LostPasskey />
    </Form>
  )
}

function PasswordForm(confirmation: Confirmation) {
  const wallet = useWallet()
  const { command, input, tier, accepts, answer, dismiss } = confirmation
  return (
    <Form
      submit="Confirm"
      onSubmit={(values) => answer({ password: values('password') })}
      secondary={<Button onClick={dismiss}>Cancel</Button>}
    >
      <p>Enter your password to {purposeOf(command)}.</p>
      {accepts === 'either' && <ChangeSubject input={input} />}
      <TextField
        label="Password"
        name="password"
        type="password"
        autoComplete="current-password"
        hint={
          tier === 'biometric'
            ? 'This is a critical change. This computer has no passkey, so your password stands in.'
            : 'Reins asks again when you have been away for a while.'
        }
      />
      {accepts === 'either' && (
        <ActionButton icon={Fingerprint} onAct={() => answerByPasskey(wallet, confirmation)}>
          Use a passkey instead
        </ActionButton>
      )}
      {confirmation.byPhone && <PhoneConfirmation {...confirmation} />}
    </Form>
  )
}
