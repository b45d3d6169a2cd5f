import { createContext, use } from 'react'
import type { Asset, Money } from '@/lib/base/asset/asset'
import { priceIn, type Quotes } from '@/lib/base/asset/dollars'
import { formatWorth, isAtPar, worthOf } from '@/lib/base/asset/worth'
import { visible } from '@/lib/base/text/visible'
import { Amount } from './text'

/** The prices of the amounts inside it. Without any, as while they load, no figure is shown. */
export const PricesContext = createContext<Quotes | undefined>(undefined)

export function Dollars({ dollars, money }: { dollars: bigint; money: Money }) {
  return <span className="figure unbroken">{formatWorth(dollars, money)}</span>
}

type Props = { amount: bigint; asset: Asset; rounding?: 'up' | 'down' }

/** What an amount is worth, or that it has no price. It is left out where it would only repeat the amount. */
export function Worth({ amount, asset, rounding }: Props) {
  const quotes = use(PricesContext)
  const dollars = worthOf({ amount, asset }, quotes, rounding)
  const isRepeat = isAtPar(asset) && dollars === amount
  if (!quotes || amount === 0n || isRepeat) return null
  const quote = quotes[asset.id]
  const at = priceIn(quotes, asset)?.at
  const why = quote && 'problem' in quote ? visible(quote.problem) : undefined
  return (
    <>
      {' '}
      <span className="worth" title={at ? `Price of ${new Date(at).toLocaleString()}` : why}>
        {dollars === undefined ? 'No price' : <Dollars dollars={dollars} money={asset.money} />}
      </span>
    </>
  )
}

export function Priced(props: Props) {
  return (
    <>
      <Amount amount={props.amount} asset={props.asset} />
      <Worth {...props} />
    </>
  )
}
