import { readDecimal } from '@/lib/asset/amount'
import type { AgentView } from '@/lib/owner/views'
import { feeCapFor } from '@/lib/policy/guards'
import { visible } from '@/lib/text/visible'
import { TextArea, TextField } from '../ui/field'
import { Form, type Values } from '../ui/form'
import { readWholeNumber } from '../ui/whole-number'
import { useUnlocked, useWallet } from '../wallet/context'

export function GuardsForm({ agent, onSaved }: { agent: AgentView; onSaved(): void }) {
  const { call } = useWallet()
  const { networks } = useUnlocked()
  const { guards } = agent
  const coins = [...new Set([...Object.keys(guards.feeCaps), ...networks.map(({ coin }) => coin)])]

  async function save(values: Values) {
    const decimal = (name: string) => readDecimal(values(name), name)
    const whole = (name: string) => readWholeNumber(values(name), name, 1000)
    const feeCaps = coins.map((coin) => [
      coin,
      { perTransaction: decimal(`${coin}.perTransaction`), perDay: decimal(`${coin}.perDay`) },
    ])
    const paced = values('maxPaymentsPerMinute').trim() !== ''
    await call('agent.setGuards', {
      agentId: agent.id,
      guards: {
        blockList: values('blockList')
          .split(/[\s,;]+/)
          .filter(Boolean),
        feeCaps: Object.fromEntries(feeCaps),
        ...(paced && { maxPaymentsPerMinute: whole('maxPaymentsPerMinute') }),
        freezeAfterRejections: whole('freezeAfterRejections'),
      },
    })
    onSaved()
  }

  return (
    <Form submit="Save guards" onSubmit={save}>
      <TextArea
        label="Block list"
        name="blockList"
        rows={3}
        defaultValue={guards.blockList.join('\n')}
        hint="One address a line. These are never paid, whatever a policy says."
      />
      {coins.map((coin) => (
        <div key={coin} className="columns">
          <TextField
            label={`${visible(coin)} fee per transaction`}
            name={`${coin}.perTransaction`}
            inputMode="decimal"
            defaultValue={feeCapFor(guards, coin).perTransaction}
          />
          <TextField
            label={`${visible(coin)} fees per day`}
            name={`${coin}.perDay`}
            inputMode="decimal"
            defaultValue={feeCapFor(guards, coin).perDay}
          />
        </div>
      ))}
      <div className="columns">
        <TextField
          label="Payments per minute"
          name="maxPaymentsPerMinute"
          inputMode="numeric"
          defaultValue={guards.maxPaymentsPerMinute}
          hint="Leave empty for no cap."
        />
        <TextField
          label="Rejections before a freeze"
          name="freezeAfterRejections"
          inputMode="numeric"
          defaultValue={guards.freezeAfterRejections}
          hint="Counted over one hour."
        />
      </div>
    </Form>
  )
}
