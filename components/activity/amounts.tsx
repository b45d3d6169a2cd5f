import { Fragment } from 'react'
import type { ActivityView } from '@/lib/api/owner/views'
import { isAtPar, worthOf } from '@/lib/base/asset/worth'
import { chargeOf } from '@/lib/chains/effects/effect'
import type { Sum } from '@/lib/chains/effects/row'
import { Dollars, Priced } from '../ui/dollars'
import { Fact } from '../ui/layout'

type Props = { entry: ActivityView }

/** What it asked for, other than the swaps that the chain has since told of. */
function askedIn({ effects, swaps }: ActivityView): Sum[] {
  return effects.flatMap((effect) => {
    if (effect.kind === 'swap') return swaps.length > 0 ? [] : effect
    if (effect.kind === 'allowance' && (effect.unlimited || effect.serves === 'swap')) return []
    const sum = chargeOf(effect)
    return sum && sum.amount > 0n ? sum : []
  })
}

/** At the prices that it recorded. It is left out for USDC alone, and where it would be only a part. */
export function RowWorth({ entry }: Props) {
  const sums = [...askedIn(entry), ...entry.swaps.map(({ sold }) => sold)]
  const worths = sums.flatMap((sum) => worthOf(sum, entry.prices) ?? [])
  if (worths.length < sums.length || sums.every(({ asset }) => isAtPar(asset))) return null
  return (
    <>
      <Dollars dollars={worths.reduce((sum, each) => sum + each)} money={entry.money} /> ·{' '}
    </>
  )
}

export function Amounts({ entry }: Props) {
  const asked = askedIn(entry).filter(({ asset }) => !isAtPar(asset))
  return (
    <>
      {asked.map(({ amount, asset }, index) => (
        <Fact key={index} label="Amount" wide>
          <Priced amount={amount} asset={asset} />
        </Fact>
      ))}
      {entry.swaps.map(({ sold, bought }, index) => (
        <Fragment key={index}>
          <Fact label="Sold" wide>
            <Priced {...sold} />
          </Fact>
          <Fact label="Bought" wide>
            <Priced {...bought} rounding="down" />
          </Fact>
        </Fragment>
      ))}
    </>
  )
}
