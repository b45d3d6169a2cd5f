import { Gauge, Inbox, Snowflake } from 'lucide-react'
import { Panel } from '../shell/panel'
import { Button } from '../ui/button'

const promises = [
  {
    icon: Gauge,
    title: 'You set the limits',
    text: 'Inside its policy an agent pays at once, with no prompt.',
  },
  {
    icon: Inbox,
    title: 'You decide the rest',
    text: 'Anything else waits for you, in plain words.',
  },
  {
    icon: Snowflake,
    title: 'One button stops it all',
    text: 'A freeze needs no password, and works while locked.',
  },
]

export function Welcome({ onCreate, onRestore }: { onCreate(): void; onRestore(): void }) {
  return (
    <Panel
      title="Let agents pay, on your terms"
      lead="Each agent gets an account and a budget, but never a key. The keys stay in this browser."
    >
      <ul className="card rows">
        {promises.map(({ icon: Icon, title, text }) => (
          <li key={title} className="promise">
            <Icon aria-hidden />
            <div>
              <strong>{title}</strong>
              <p className="note">{text}</p>
            </div>
          </li>
        ))}
      </ul>
      <div className="stack tight">
        <Button variant="primary" onClick={onCreate}>
          Create a wallet
        </Button>
        <Button onClick={onRestore}>Restore from a phrase</Button>
      </div>
    </Panel>
  )
}
