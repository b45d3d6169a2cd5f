import { useState } from 'react'
import { coinOf } from '@/lib/chains/network'
import { invalidParams } from '@/lib/errors/wallet-error'
import type { AccountView } from '@/lib/owner/views'
import { Form } from '../ui/form'
import { Foreign } from '../ui/text'
import { useNetwork } from '../wallet/context'
import { AmountField, itemOf, type Typed } from './amount-field'
import type { TransferFormProps } from './transfer'

const isBlank = (typed: Typed) => typed !== null && /^[\s0.]*$/.test(typed)

const usualFuel: Record<string, string> = { ETH: '0.001', SOL: '0.02', BTC: '' }

/** USDC to spend, and a little of the network's coin to pay the fees with, in one review. */
export function FundForm({ balances, onOrder, agent }: TransferFormProps & { agent: AccountView }) {
  const network = useNetwork()
  const usdc = balances.find(({ asset }) => asset.name === 'USDC')
  const coin = balances.find(({ asset }) => !asset.contract)
  const [spending, setSpending] = useState<Typed>('')
  const [gas, setGas] = useState<Typed>(usualFuel[coinOf(network).name ?? ''] ?? '0.5')

  function order() {
    const items = [
      ...(usdc && !isBlank(spending) ? [itemOf(usdc.asset, spending, 'spending')] : []),
      ...(coin && !isBlank(gas) ? [itemOf(coin.asset, gas, 'gas')] : []),
    ]
    if (items.length === 0) throw invalidParams(usdc ? 'spending' : 'gas', 'Enter an amount.')
    return onOrder({ to: agent.address, items })
  }

  return (
    <Form submit="Review" onSubmit={order}>
      <p className="lead">
        From your account, on <Foreign text={network.name} />. Leave a field empty to send none.
      </p>
      {usdc && (
        <AmountField
          label="Amount to spend"
          name="spending"
          balance={usdc}
          typed={spending}
          onChange={setSpending}
          offersMax
        />
      )}
      {coin && (
        <AmountField
          label="Amount for network fees"
          name="gas"
          balance={coin}
          typed={gas}
          onChange={setGas}
        />
      )}
    </Form>
  )
}
