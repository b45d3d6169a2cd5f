import { Fragment } from 'react'
import type { Exposure, HoldingsView, Position } from '@/lib/api/owner/commands/holdings'
import type { Quotes } from '@/lib/base/asset/dollars'
import { shortAddress, visible } from '@/lib/base/text/visible'
import { ShortAmount } from '../funds/balances'
import { Dollars } from '../ui/dollars'
import { Foreign } from '../ui/text'
import { isWhole, type Sum, sumsOf, valuationOf } from './sums'

export function Sums({ sums }: { sums: readonly Sum[] }) {
  return sums.map(({ asset, amount }, at) => (
    <Fragment key={asset.id}>
      {at > 0 && ' · '}
      <span className="unbroken">
        <ShortAmount asset={asset} amount={amount} />
      </span>
      {/* Any contract can call itself USDC. */}
      {asset.contract && !asset.name && ` (${shortAddress(asset.contract)})`}
    </Fragment>
  ))
}

type WorthProps = { parts: readonly Pick<Position, 'asset' | 'amount'>[]; prices: Quotes }

/** Goes after `Sums`: what they are worth together, and what that leaves out. */
export function SumsWorth({ parts, prices }: WorthProps) {
  const valuation = valuationOf(parts, prices)
  if (!valuation) return null
  const { money, dollars, unpriced } = valuation
  const symbols = [...new Set(unpriced.map(({ asset }) => asset.symbol))].join(', ')
  const isPartial = dollars !== undefined && unpriced.length > 0
  return (
    <span
      className="worth holdings-worth"
      title={visible(unpriced.map(({ problem }) => problem).join(' ')) || undefined}
    >
      {' '}
      {dollars === undefined ? 'No price' : <Dollars dollars={dollars} money={money} />}
      {isPartial && <Foreign text={`, and no price for ${symbols}`} />}
    </span>
  )
}

/** What to say in place of a total that has nothing in it. */
export function noTotal(holdings: HoldingsView): 'Nothing' | 'Reading…' | 'Unknown' {
  if (isWhole(holdings)) return 'Nothing'
  return holdings.networks.some(({ state }) => state === 'reading') ? 'Reading…' : 'Unknown'
}

/** A total that says so if a part of it is unknown. */
export function Total({ holdings }: { holdings: HoldingsView }) {
  const sums = sumsOf(holdings.positions)
  if (sums.length === 0) return noTotal(holdings)
  return (
    <>
      {!isWhole(holdings) && 'At least '}
      <Sums sums={sums} />
      <SumsWorth parts={holdings.positions} prices={holdings.prices} />
    </>
  )
}

export function Exposed({ exposures, prices }: { exposures: readonly Exposure[]; prices: Quotes }) {
  const unlimited = new Set(
    exposures.flatMap((each) => (each.isUnlimited ? each.asset.symbol : [])),
  )
  const sums = sumsOf(exposures)
  const renews = exposures.some((each) => each.renews)
  return (
    <>
      {unlimited.size > 0 && <Foreign text={`Unlimited ${[...unlimited].join(', ')}`} />}
      {unlimited.size > 0 && sums.length > 0 && ' · '}
      <Sums sums={sums} />
      {unlimited.size + sums.length === 0 && 'Nothing now'}
      {renews && ', and more each period'}
      {unlimited.size === 0 && <SumsWorth parts={exposures} prices={prices} />}
    </>
  )
}
