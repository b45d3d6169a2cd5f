import { networkOfChain, resolveChain } from '@/lib/chains/built-in'
import { type Method, methods } from '@/lib/chains/effects/row'
import { DEFAULT_SLIPPAGE } from '@/lib/chains/effects/swap-value'
import { chainName } from '@/lib/chains/network'
import { TextArea, TextField } from '../../ui/field'
import { Notice } from '../../ui/notice'
import { useUnlocked } from '../../wallet/context'
import { mayCarry } from '../carriers'
import { Checklist } from '../checklist'
import { bind, type Editing, Group } from './group'

const methodLabels: Record<Method, string> = {
  transfer: 'Payments',
  approve: 'Capped approvals',
  sign_in: 'Sign-ins',
  deposit: 'Vault deposits',
  redeem: 'Vault redemptions',
  allowance: 'Allowances',
  commit: 'Deals',
  dispute: 'Disputes',
  swap: 'Swaps',
}

export function ReachFields(editing: Editing) {
  const { entries, change } = editing
  return (
    <Group title="To whom, and how">
      <TextArea
        {...bind(editing, 'addresses')}
        label="Allowed addresses"
        rows={3}
        placeholder="Any address"
        hint="Paste EVM, Solana or Bitcoin addresses in any layout. Names beside them are ignored. Empty allows any address."
      />
      <Chains {...editing} />
      <Checklist
        legend="Methods"
        hint="With none ticked and no call listed, it may use any method that Reins can read, except swaps."
        options={methods.map((value) => ({ value, label: methodLabels[value] }))}
        values={entries.methods}
        onChange={(ticked) => change({ methods: ticked })}
      />
      {entries.methods.includes('swap') && (
        <TextField
          {...bind(editing, 'maxSlippage')}
          label="Maximum slippage"
          inputMode="decimal"
          placeholder={String(DEFAULT_SLIPPAGE)}
          suffix="%"
          hint="The most that one swap may lose against the price feeds, the pool’s fee included. A swap needs no allowed address."
        />
      )}
      <TextArea
        {...bind(editing, 'calls')}
        label="Contract calls"
        rows={2}
        placeholder="None"
        hint="One function a line, such as buy(uint256) or 0xd96a094a."
      />
      {entries.calls.trim() !== '' && (
        <Notice tone="caution">
          Reins cannot tell where the money goes in a call that it cannot read. Such a call can send
          its value, and all that the agent has approved to that contract, to anyone. That is why
          listing one is a critical change. It passes only if its contract is among the allowed
          addresses.
        </Notice>
      )}
    </Group>
  )
}

function Chains({ entries: { chains, money, asset }, change }: Editing) {
  const { networks } = useUnlocked()
  const listed = chains.map(resolveChain)
  const offered = networks
    .filter((each) => each.money === money && mayCarry(each, asset))
    .map(({ chainId }) => chainName(chainId))
  // What an imported policy lists is shown even if the wallet has no such network.
  const options = [...new Set([...offered, ...listed])].map((value) => ({
    value,
    label: networkOfChain(value, networks)?.name ?? `${value} (unknown)`,
  }))
  const asWritten = (chain: string) => chains[listed.indexOf(chain)] ?? chain
  return (
    <Checklist
      legend="Networks"
      hint={`With none ticked, it may use any ${money === 'real' ? 'real' : 'test'} network.`}
      options={options}
      values={listed}
      onChange={(ticked) => change({ chains: ticked.map(asWritten) })}
    />
  )
}
