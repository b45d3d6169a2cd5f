import type { EvmNetwork } from '@/lib/chains/network'
import { TextField } from '../ui/field'
import { Form, type Values } from '../ui/form'
import { Notice } from '../ui/notice'
import { useWallet } from '../wallet/context'

type Props = { network: EvmNetwork; onSaved(): void }

export function UniswapForm({ network: { chainId, coin, uniswap }, onSaved }: Props) {
  const { call } = useWallet()
  const fields = [
    { name: 'weth', label: `Wrapped ${coin}`, defaultValue: uniswap?.weth },
    { name: 'swapRouter', label: 'SwapRouter02', defaultValue: uniswap?.swapRouter },
    { name: 'quoter', label: 'QuoterV2', defaultValue: uniswap?.quoter },
    {
      name: 'universalRouter',
      label: 'Universal Router',
      defaultValue: uniswap?.universalRouters[0],
    },
    { name: 'v2Router', label: 'V2 router', defaultValue: uniswap?.v2Router },
  ]

  async function save(values: Values) {
    const typed = fields.map(({ name }) => [name, values(name).trim()] as const)
    const named = Object.fromEntries(typed.filter(([, address]) => address))
    await call('network.setUniswap', { chainId, ...named })
    onSaved()
  }

  return (
    <Form submit="Save Uniswap" onSubmit={save}>
      <p>Reins reads calls to these contracts as swaps. Leave empty any that the network lacks.</p>
      <Notice tone="caution">
        Copy them from Uniswap’s own list. A false router can keep whatever an agent may swap.
      </Notice>
      {fields.map((field) => (
        <TextField key={field.name} placeholder="0x" {...field} />
      ))}
    </Form>
  )
}
