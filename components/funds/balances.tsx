import { shortAddress } from '@/lib/text/visible'
import { Loaded } from '../ui/states'
import { Amount, Foreign } from '../ui/text'
import { useBalances } from './use-balances'
import './funds.css'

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
                <Amount amount={amount} asset={asset} />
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
