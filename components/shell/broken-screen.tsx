import { Notice } from '../ui/notice'
import { Foreign } from '../ui/text'
import { Panel } from './panel'

export function BrokenScreen({ message }: { message: string }) {
  return (
    <Panel
      title="Reins could not open its data"
      lead="Nothing is being signed, and nothing was changed."
    >
      <Notice tone="danger" alert>
        <Foreign text={message} />
      </Notice>
      <p className="lead">
        Restart the browser first. Removing the extension erases its data, so do that only with your
        recovery phrase and passphrase in hand.
      </p>
    </Panel>
  )
}
