import { useState } from 'react'
import type { PhonesView } from '@/lib/api/owner/commands/phones'
import { PUBLIC_RELAY } from '@/lib/features/relay/ntfy'
import type { RelayStatus } from '@/lib/features/relay/relay'
import { ActionButton, Button } from '../ui/button'
import { Choices } from '../ui/choices'
import { DialogButton } from '../ui/dialog-button'
import { TextField } from '../ui/field'
import { Form, type Values } from '../ui/form'
import { Section } from '../ui/layout'
import { Badge, Notice, type Tone } from '../ui/notice'
import { Foreign } from '../ui/text'
import { Moment } from '../ui/time'
import { announce } from '../ui/toasts'
import { useUnlocked, useWallet } from '../wallet/context'
import { GoOnButton } from './go-on-button'
import { relayTrouble } from './health'

const badges: Record<RelayStatus['state'], { tone: Tone; text: string }> = {
  idle: { tone: 'neutral', text: 'Not in use' },
  connecting: { tone: 'neutral', text: 'Connecting' },
  listening: { tone: 'good', text: 'Connected' },
  down: { tone: 'danger', text: 'Down' },
}

const servers = [
  { value: 'public', label: 'ntfy.sh', detail: 'Free, for up to 250 messages a day.' },
  { value: 'own', label: 'Your own ntfy server', detail: 'Your phone must be able to reach it.' },
] as const

export function RelaySection() {
  const { relay } = useUnlocked().phones
  return (
    <Section title="Relay">
      <div className="card padded">{relay ? <ChosenRelay {...relay} /> : <RelayForm />}</div>
    </Section>
  )
}

function ChosenRelay({ url, hasToken, status }: NonNullable<PhonesView['relay']>) {
  const { call } = useWallet()
  const trouble = relayTrouble(status)
  const { tone, text } = badges[status.state]

  async function forget() {
    await call('relay.forget', {})
    announce('Relay forgotten.')
  }

  return (
    <div className="stack">
      <div className="row">
        <div className="grow">
          <strong>
            <Foreign text={url.replace(/^https:\/\//, '')} />
          </strong>
          <p className="note">
            {hasToken && 'With an access token. '}
            {status.state === 'idle'
              ? 'Nothing is sent to it until you pair a phone or turn on alerts.'
              : 'It carries messages, and can approve nothing.'}
          </p>
        </div>
        <Badge tone={tone}>{text}</Badge>
        <DialogButton small label="Change relay">
          {(close) => <RelayForm onDone={close} />}
        </DialogButton>
        {status.state === 'idle' && (
          <ActionButton small onAct={forget}>
            Forget relay
          </ActionButton>
        )}
      </div>
      {trouble && (
        <Notice
          tone={trouble.isHolding ? 'danger' : 'caution'}
          action={trouble.isHolding && <GoOnButton />}
        >
          <Foreign text={trouble.text} /> Since <Moment at={trouble.since} />.
        </Notice>
      )}
    </div>
  )
}

function RelayForm({ onDone }: { onDone?: () => void }) {
  const { call } = useWallet()
  const { relay, paired } = useUnlocked().phones
  const ownUrl = relay?.url === PUBLIC_RELAY ? undefined : relay?.url
  const [server, setServer] = useState<'public' | 'own'>(ownUrl ? 'own' : 'public')

  async function save(values: Values) {
    const url = server === 'own' ? values('url') : PUBLIC_RELAY
    await call('relay.set', { url, token: values('token').trim() || undefined })
    announce('Relay saved.')
    onDone?.()
  }

  return (
    <Form
      submit="Use this relay"
      onSubmit={save}
      secondary={onDone && <Button onClick={onDone}>Cancel</Button>}
    >
      <p>
        Reins runs no server, so messages to your phone go through an ntfy relay. It cannot read a
        review or approve one. Reins contacts none until you choose.
      </p>
      <Choices
        legend="Send messages through"
        options={servers}
        value={server}
        onChange={setServer}
      />
      {server === 'own' && (
        <TextField
          label="Relay address"
          name="url"
          inputMode="url"
          placeholder="https://ntfy.example.com"
          defaultValue={ownUrl}
        />
      )}
      <TextField
        label="Access token (optional)"
        name="token"
        type="password"
        hint={
          <>
            For a relay on which you have an account.
            {relay?.hasToken && ' Left empty, the saved token is removed.'}
            {paired.length > 0 && ' A phone keeps the token that it was paired with.'}
          </>
        }
      />
    </Form>
  )
}
