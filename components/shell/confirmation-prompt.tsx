import { useStore } from 'zustand'
import type { Command } from '@/lib/owner/commands'
import { Button } from '../ui/button'
import { Dialog } from '../ui/dialog'
import { TextField } from '../ui/field'
import { Form } from '../ui/form'
import { useWallet } from '../wallet/context'

const purposes: Partial<Record<Command, string>> = {
  'review.approve': 'approve this request',
  'review.modify': 'approve the lower amount',
  'agent.create': 'create this agent',
  'agent.setPolicies': 'change what this agent may do',
  'agent.setGuards': 'change this agent’s guards',
  unfreeze: 'lift the freeze',
  'network.add': 'add this network',
  'network.setNode': 'trust this node',
  'token.add': 'add this token',
}

/** The one place that asks the owner to prove that they are there, for any command. */
export function ConfirmationPrompt() {
  const confirmation = useStore(useWallet().store, (state) => state.confirmation)
  if (!confirmation) return null
  const { command, tier, answer, dismiss } = confirmation
  return (
    <Dialog title="Confirm it’s you" onClose={dismiss}>
      <Form
        submit="Confirm"
        onSubmit={(values) => answer({ password: values('password') })}
        secondary={<Button onClick={dismiss}>Cancel</Button>}
      >
        <p>Enter your password to {purposes[command] ?? 'make this change'}.</p>
        <TextField
          label="Password"
          name="password"
          type="password"
          autoComplete="current-password"
          hint={
            tier === 'biometric'
              ? 'This is a critical change. No passkey is enrolled, so your password stands in.'
              : 'Reins asks again when you have been away for a while.'
          }
        />
      </Form>
    </Dialog>
  )
}
