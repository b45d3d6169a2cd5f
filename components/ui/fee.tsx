import { formatAmount, roundUp } from '@/lib/base/asset/amount'
import type { Asset } from '@/lib/base/asset/asset'
import { Worth } from './dollars'
import { Amount } from './text'

const SIGNIFICANT_DIGITS = 3

/** A fee has up to 18 digits that nobody reads. It is never shown as less than it is. */
export function FeeAmount({ amount, asset }: { amount: bigint; asset: Asset }) {
  return (
    <>
      <span title={`Exactly ${formatAmount(amount, asset)}`}>
        <Amount amount={roundUp(amount, SIGNIFICANT_DIGITS)} asset={asset} />
      </span>
      <Worth amount={amount} asset={asset} />
    </>
  )
}
