import { useState } from 'react'
import type { AgentView } from '@/lib/api/owner/views'
import { windows } from '@/lib/core/policy/budget'
import { guardWidenings } from '@/lib/core/policy/change'
import { describeAsset, describeAssets } from '@/lib/core/policy/describe'
import { type Guards, isSameAsset, type Total } from '@/lib/core/policy/guards'
import { DOLLARS } from '@/lib/core/policy/unit'
import { RevokedBy } from '../grants/revoked-by'
import { TextField } from '../ui/field'
import { Form } from '../ui/form'
import { attempt, concerns } from '../ui/problem'
import { Foreign } from '../ui/text'
import { useUnlocked, useWallet } from '../wallet/context'
import { Widenings } from './change-summary'
import { readLimit } from './entries'
import { Group } from './fields/group'
import { SideBySide } from './side-by-side'
import { Statement } from './statement'

/** The agent's totals, and an empty one for each other asset that a policy names and for dollars. */
function slotsOf({ guards, policies }: AgentView): Total[] {
  const empty = policies.map(({ extensions: { asset, money, timeZone } }) => ({
    asset,
    money,
    timeZone,
  }))
  const inDollars = empty.map((slot) => ({ ...slot, asset: DOLLARS }))
  const slots = [...(guards.totals ?? []), ...empty, ...inDollars]
  return slots.filter((slot) => slots.find((each) => isSameAsset(each, slot)) === slot)
}

const controlOf = (index: number, condition: string) => `total${index}.${condition}`

export function TotalForm({ agent, onSaved }: { agent: AgentView; onSaved(): void }) {
  const { call } = useWallet()
  const catalog = useUnlocked()
  const [edits, setEdits] = useState<Partial<Record<string, string>>>({})
  const slots = slotsOf(agent)

  function read(): Guards {
    const totals = slots.map((slot, index) => {
      const total = { ...slot }
      for (const { condition } of windows) {
        const name = controlOf(index, condition)
        const typed = edits[name]
        if (typed?.trim()) total[condition] = readLimit(typed, name, slot.asset, catalog)
        else if (typed !== undefined) delete total[condition]
      }
      return total
    })
    const isSet = (total: Total) => windows.some(({ condition }) => condition in total)
    return { ...agent.guards, totals: totals.filter(isSet) }
  }
  const { value: guards, problem } = attempt(read)

  const preview = guards && (
    <>
      <div className="policy-preview">
        <Statement agent={{ ...agent, guards }} />
      </div>
      <RevokedBy agentId={agent.id} guards={guards} />
      <Widenings widenings={guardWidenings(agent.guards, guards)} />
    </>
  )
  return (
    <Form
      submit="Save total"
      onSubmit={() => call('agent.setGuards', { agentId: agent.id, guards: read() }).then(onSaved)}
      agreesTo={[JSON.stringify(guards)]}
    >
      <SideBySide preview={preview}>
        <p className="note">
          A total counts the payments under all the agent’s policies, and those of its children.
        </p>
        {slots.map((slot, index) => {
          const { symbol, name: unit } = describeAsset(slot.asset, catalog)
          const isInDollars = slot.asset === DOLLARS
          return (
            <Group key={index} title={`${isInDollars ? unit : symbol}, ${slot.money} money`}>
              {isInDollars && (
                <p className="note">
                  <Foreign text={`Across ${describeAssets(slot, catalog)}.`} />
                </p>
              )}
              {windows.map(({ window, condition }) => {
                const name = controlOf(index, condition)
                return (
                  <TextField
                    key={name}
                    name={name}
                    label={`${isInDollars ? 'Dollars' : 'Total'} per ${window}`}
                    inputMode="decimal"
                    placeholder="No total"
                    suffix={<Foreign text={symbol} />}
                    value={edits[name] ?? slot[condition] ?? ''}
                    problem={problem && concerns(problem, name) ? problem : undefined}
                    onChange={({ target }) => setEdits({ ...edits, [name]: target.value })}
                  />
                )
              })}
            </Group>
          )
        })}
      </SideBySide>
    </Form>
  )
}
