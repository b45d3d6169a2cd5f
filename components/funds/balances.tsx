import { formatAmount } from '@/lib/asset/amount'
import type { BalanceView } from '@/lib/owner/views'
import { shortAddress } from '@/lib/text/visible'
import { Loaded } from '../ui/states'
import { Amount, Foreign } from '../ui/text'
import { useBalances } from './use-balances'
import './funds.css'

const PLACES = 6

/** Fees leave a coin's balance with 18 decimals. It is rounded down, and never to nothing. */
function ShortAmount({ amount, asset }: { amount: bigint; asset: BalanceView['asset'] }) {
  const dust = amount % 10n ** BigInt(Math.max(0, (asset.decimals ?? 0) - PLACES))
  if (dust === 0n || dust === amount) return <Amount amount={amount} asset={asset} />
  return (
    <span title={formatAmount(amount, asset)}>
      ≈ <Amount amount={amount - dust} asset={asset} />
    </span>
  )
}

export function Balances({ accountId }: { accountId: string }) {
  return (
    <Loaded query={useBalances(accountId)} what="balances">
      {(balances) => (
        <ul className="balances" aria-label="Balances">
          {balances.map(({ asset, amount }) => (
            <li key={asset.id}>
              {amount === undefined ? (
                <span className="note">
                  <Foreign text={asset.symbol} />: the node did not answer
                </span>
              ) : (
                <ShortAmount amount={amount} asset={asset} />
              )}
              {asset.contract && !asset.name && (
                <span className="note"> {shortAddress(asset.contract)}</span>
              )}
            </li>
          ))}
        </ul>
      )}
    </Loaded>
  )
}
