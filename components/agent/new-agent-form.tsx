import { Plus } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import type { Proof } from '@/lib/api/owner/commands'
import { type ChainId, chainIdIn } from '@/lib/chains/network'
import { describeAsset } from '@/lib/core/policy/describe'
import { firstGuards } from '@/lib/core/policy/guards'
import { canPayOthers } from '@/lib/core/policy/overlap'
import { fromTemplate, type TemplateName } from '@/lib/core/policy/templates'
import { AddNetworkForm } from '../network/add-network-form'
import { useFeePayer } from '../network/fee-payer'
import { NetworkOptions } from '../network/network-picker'
import { type Entries, firstOf, type Reading, toEntries } from '../policy/entries'
import { bind } from '../policy/fields/group'
import { PolicyParagraph } from '../policy/policy-text'
import { DraftStatement } from '../policy/statement'
import { templateOptions } from '../policy/template-options'
import { Choices } from '../ui/choices'
import { DialogButton } from '../ui/dialog-button'
import { Select, TextArea, TextField } from '../ui/field'
import { Form, type Values } from '../ui/form'
import { Notice } from '../ui/notice'
import { useNetwork, useUnlocked, useWallet } from '../wallet/context'
import { RestoredNotice } from './restored-notice'
import { readStarter } from './starter-policy'

type Start = TemplateName | 'none'

const starts: { value: Start; label: string; detail: string }[] = [
  { value: 'none', label: 'No policy', detail: 'You are asked about every payment.' },
  ...templateOptions,
]

type Props = {
  /** Given during set-up, when the owner has only just typed the password. */
  proof?: Proof
  parentId?: string
  /** Set-up has its own way of warning a restored wallet. */
  notice?: ReactNode
  /** If given, the form also asks who pays the network's fees, and tells of an answer. */
  onFeePayer?(chainId: ChainId): void
  onCreated(agentId: string): void
}

export function NewAgentForm({
  proof,
  parentId,
  notice = <RestoredNotice />,
  onFeePayer,
  onCreated,
}: Props) {
  const { call } = useWallet()
  const { agents, networks, tokens, settings } = useUnlocked()
  const current = useNetwork()
  const [chainId, setChainId] = useState(current.chainId)
  const [start, setStart] = useState<Start>('none')
  const [edits, setEdits] = useState<Partial<Entries>>({})
  const network = networks.find((each) => each.chainId === chainId) ?? current
  const payer = useFeePayer(network, true)
  const guards = firstGuards(agents.find(({ id }) => id === parentId)?.guards)
  const now = Date.now()
  const base =
    start !== 'none' && network.usdc
      ? fromTemplate(start, { network, timeZone: settings.timeZone, now })
      : undefined
  const entries = base && { ...toEntries(base), ...edits }
  const { terms, problems }: Reading =
    base && entries ? readStarter(entries, base, { networks, tokens }, now) : { problems: [] }
  const policies = base ? terms && [terms] : []
  const editing = entries && {
    entries,
    problems,
    change: (more: Partial<Entries>) => setEdits({ ...edits, ...more }),
  }
  const { symbol } = describeAsset(base?.extensions.asset ?? 'USDC', { networks, tokens })
  const inUnit = { inputMode: 'decimal', suffix: symbol } as const

  function choose(chosen: Start) {
    setStart(chosen)
    setEdits(({ addresses = '' }) => ({ addresses }))
  }

  async function create(values: Values) {
    if (!policies) throw firstOf(problems)
    if (onFeePayer && payer?.isPicked) {
      await payer.save(values, proof)
      onFeePayer(network.chainId)
    }
    // First, since every open screen shows a new agent's funds, and must ask no other network.
    await call('wallet.configure', { chainId: network.chainId }, proof)
    const { agentId } = await call(
      'agent.create',
      { label: values('label'), parentId, policies },
      proof,
    )
    onCreated(agentId)
  }

  return (
    <Form submit="Create agent" onSubmit={create}>
      {notice}
      <TextField label="Agent name" name="label" defaultValue={`Agent ${agents.length + 1}`} />
      <div className="with-button">
        <Select
          label="Network"
          name="network"
          value={network.chainId}
          onChange={(event) => setChainId(chainIdIn(event.target.value))}
        >
          <NetworkOptions />
        </Select>
        <DialogButton label="Add network" icon={Plus}>
          {(close) => (
            <AddNetworkForm
              proof={proof}
              onAdded={(added) => {
                setChainId(added)
                close()
              }}
            />
          )}
        </DialogButton>
      </div>
      {network.usdc ? (
        <>
          <div className="policy-templates">
            <Choices legend="Start from" options={starts} value={start} onChange={choose} />
          </div>
          {base && editing && (
            <>
              <div className="columns">
                <TextField
                  {...bind(editing, 'maxAmountPerTx')}
                  label="Limit per payment"
                  {...inUnit}
                />
                <TextField
                  {...bind(editing, 'maxAmountPerDay')}
                  label="Limit per day"
                  {...inUnit}
                />
              </div>
              {canPayOthers(base) && (
                <TextArea
                  {...bind(editing, 'addresses')}
                  label="Allowed addresses"
                  rows={2}
                  hint="While this is empty, the agent may pay anyone."
                />
              )}
            </>
          )}
          {policies && (
            <DraftStatement agent={{ parentId, guards, policies }} policies={policies} />
          )}
          {terms && (
            <details>
              <summary>The whole policy</summary>
              <PolicyParagraph terms={terms} />
            </details>
          )}
        </>
      ) : (
        <Notice>
          Reins knows no USDC on this network, so the agent starts without a policy. You are asked
          about every payment until you give it one.
        </Notice>
      )}
      {onFeePayer && payer?.fields}
    </Form>
  )
}
