import type { Proof } from '@/lib/owner/commands'
import { Select, TextField } from '../ui/field'
import { Form, type Values } from '../ui/form'
import { readWholeNumber } from '../ui/whole-number'
import { useWallet } from '../wallet/context'

export const nodeHint = 'Reins believes this node about balances and receipts. Use one you trust.'

type Props = { proof?: Proof | undefined; onAdded(chainId: number): void }

export function AddNetworkForm({ proof, onAdded }: Props) {
  const { call } = useWallet()

  async function add(values: Values) {
    const chainId = readWholeNumber(values('chainId'), 'chainId')
    const [usdc, explorerUrl] = [values('usdc').trim(), values('explorerUrl').trim()]
    const network = {
      chainId,
      name: values('name'),
      rpcUrl: values('rpcUrl'),
      coin: values('coin'),
      money: values('money') === 'play' ? ('play' as const) : ('real' as const),
      ...(usdc && { usdc }),
      ...(explorerUrl && { explorerUrl }),
    }
    await call('network.add', network, proof)
    onAdded(chainId)
  }

  return (
    <Form submit="Save network" onSubmit={add}>
      <div className="columns">
        <TextField label="Network name" name="name" />
        <TextField label="Chain ID" name="chainId" inputMode="numeric" />
      </div>
      <TextField
        label="RPC address"
        name="rpcUrl"
        type="url"
        placeholder="https://"
        hint={nodeHint}
      />
      <div className="columns">
        <TextField label="Coin symbol" name="coin" defaultValue="ETH" />
        <Select label="Kind of money" name="money">
          <option value="real">Real money</option>
          <option value="play">Play money</option>
        </Select>
      </div>
      <TextField
        label="USDC contract"
        name="usdc"
        placeholder="0x"
        hint="Optional. Policies that name USDC will cover this contract."
      />
      <TextField
        label="Block explorer"
        name="explorerUrl"
        type="url"
        placeholder="https://"
        hint="Optional."
      />
    </Form>
  )
}
