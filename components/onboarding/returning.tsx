import { type ReactNode, useState } from 'react'
import { FindAgents } from '../backup/find-agents'
import { RestoreBackup } from '../backup/restore-backup'
import { Panel } from '../shell/panel'
import { Button } from '../ui/button'
import { Notice } from '../ui/notice'
import { useUnlocked } from '../wallet/context'
import { Steps } from './steps'

type Props = {
  onDone(): void
  /** The way to start afresh, which is to show `offer` first. */
  children(offer: ReactNode): ReactNode
}

/** For a wallet restored from its phrase, whose agents may be waiting to be brought back. */
export function Returning({ onDone, children }: Props) {
  const hasAgents = useUnlocked().agents.length > 0
  const [way, setWay] = useState<'file' | 'scan'>()

  if (!way)
    return children(
      <Notice>
        <div className="stack tight">
          <p>
            <strong>Did this wallet have agents?</strong> Bring them back first. A new agent would
            take over the first one’s account, with any money in it.
          </p>
          <div className="row wrap">
            <Button small onClick={() => setWay('file')}>
              Use a backup file
            </Button>
            <Button small onClick={() => setWay('scan')}>
              Search the networks
            </Button>
          </div>
        </div>
      </Notice>,
    )
  return (
    <Panel key={way} title="Bring back your agents" above={<Steps current="Agent" />}>
      {way === 'file' ? <RestoreBackup onRestored={onDone} /> : <FindAgents />}
      {hasAgents ? (
        <Button variant="primary" onClick={onDone}>
          Finish
        </Button>
      ) : (
        <Button variant="quiet" onClick={() => setWay(undefined)}>
          Back
        </Button>
      )}
    </Panel>
  )
}
