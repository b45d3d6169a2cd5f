import type { Money } from '@/lib/base/asset/asset'
import { moneyOfChain, networkOfChain, resolveChain } from '@/lib/chains/built-in'
import type { amountConditions } from '@/lib/core/policy/complete'
import { describeAsset } from '@/lib/core/policy/describe'
import { DOLLARS } from '@/lib/core/policy/unit'
import { Select, TextField } from '../../ui/field'
import { Foreign } from '../../ui/text'
import { useUnlocked } from '../../wallet/context'
import { AssetQuestion } from '../asset-question'
import { mayCarry } from '../carriers'
import { AssetFields } from './assets'
import { bind, type Editing, Group } from './group'

export function AmountFields(editing: Editing) {
  const { entries, change } = editing
  const catalog = useUnlocked()
  const moneyOf = (asset: string) => moneyOfChain(asset.split('/')[0] ?? '', catalog.networks)
  const { symbol } = describeAsset(entries.asset, catalog)
  const isInDollars = entries.asset === DOLLARS

  function chooseAsset(asset: string) {
    const money = moneyOf(asset)
    const chains = entries.chains.filter((chain) =>
      mayCarry(networkOfChain(resolveChain(chain), catalog.networks), asset),
    )
    // A balance is of one asset, so no minimum can be in dollars.
    if (asset === DOLLARS) return change({ asset, minBalanceAfter: '' })
    // A token lives on one network, which settles both questions.
    change(money ? { asset, money, chains: [] } : { asset, chains })
  }

  function chooseMoney(money: Money) {
    const fits = (chain: string) => (moneyOfChain(chain, catalog.networks) ?? money) === money
    change({
      money,
      chains: entries.chains.filter(fits),
      assets: entries.assets.filter((asset) => (moneyOf(asset) ?? money) === money),
    })
  }

  const amount = (name: (typeof amountConditions)[number], label: string, hint?: string) => (
    <TextField
      {...bind(editing, name)}
      {...{ label, hint }}
      inputMode="decimal"
      placeholder={name === 'minBalanceAfter' ? 'No minimum' : 'No limit'}
      suffix={<Foreign text={symbol} />}
    />
  )

  return (
    <Group title="How much">
      <div className="columns">
        <AssetQuestion asset={entries.asset} onChange={chooseAsset} />
        <Select
          label="Kind of money"
          name="money"
          value={entries.money}
          disabled={moneyOf(entries.asset) === entries.money}
          onChange={({ target }) => chooseMoney(target.value === 'real' ? 'real' : 'play')}
        >
          <option value="real">Real money</option>
          <option value="play">Play money</option>
        </Select>
      </div>
      {isInDollars && <AssetFields {...editing} />}
      <div className="columns">
        {amount('maxAmountPerTx', 'Limit per payment')}
        {amount('maxAmountPerDay', 'Limit per day', 'In any 24 hours.')}
      </div>
      <div className="columns">
        {amount('maxAmountPerWeek', 'Limit per week', 'In any 7 days.')}
        {amount('maxAmountPerMonth', 'Limit per month', 'In a calendar month.')}
      </div>
      <label className="choice">
        <input
          type="checkbox"
          checked={entries.ownBudget}
          onChange={({ target }) => change({ ownBudget: target.checked })}
        />
        <span>
          <strong>A budget of its own</strong>{' '}
          <span className="note">
            Only this policy’s payments count against these limits. Otherwise the agent’s other
            payments count too.
          </span>
        </span>
      </label>
      {!isInDollars &&
        amount('minBalanceAfter', 'Minimum balance', 'What a payment must leave in the account.')}
    </Group>
  )
}
