import { useState } from 'react'
import { Panel } from '../shell/panel'
import { Button } from '../ui/button'
import { TextField } from '../ui/field'
import { Form, type Values } from '../ui/form'
import { Fact, Facts } from '../ui/layout'
import { Notice } from '../ui/notice'
import { checkAnswers, pickPositions } from './quiz'
import { Steps } from './steps'

type Props = { phrase: string; passphrase: string; onChecked(): Promise<void> }

export function Backup({ phrase, passphrase, onChecked }: Props) {
  const words = phrase.split(' ')
  /** The words that are asked for, once the owner says that they are written down. */
  const [positions, setPositions] = useState<number[]>()
  const steps = <Steps current="Backup" />

  if (!positions)
    return (
      <Panel
        key="show"
        title="Write this down"
        lead="The words and the passphrase together are the only way back to your money. Reins will not show them again."
        above={steps}
      >
        {/* A page translator would send the words to a server, and show other ones. */}
        <div className="card" translate="no">
          <ol className="phrase" aria-label="Recovery phrase">
            {words.map((word, index) => (
              <li key={index}>{word}</li>
            ))}
          </ol>
          <div className="padded ruled">
            <Facts>
              <Fact label="Recovery passphrase" wide>
                <span className="passphrase">{passphrase}</span>
              </Fact>
            </Facts>
          </div>
        </div>
        <Notice tone="caution">
          Keep them on paper, where no agent can read them. Whoever has both can take everything.
        </Notice>
        <Button variant="primary" onClick={() => setPositions(pickPositions(words.length))}>
          I have written them down
        </Button>
      </Panel>
    )

  const check = (values: Values) => {
    checkAnswers({ phrase, passphrase }, positions, values)
    return onChecked()
  }
  return (
    <Panel
      key="check"
      title="Check your copy"
      lead="Type these from what you wrote down."
      above={steps}
    >
      <Form
        submit="Create wallet"
        onSubmit={check}
        secondary={<Button onClick={() => setPositions(undefined)}>Back</Button>}
      >
        <div className="columns">
          {positions.map((position) => (
            <TextField key={position} label={`Word ${position}`} name={`word${position}`} />
          ))}
        </div>
        <TextField label="Recovery passphrase" name="passphrase" />
      </Form>
    </Panel>
  )
}
