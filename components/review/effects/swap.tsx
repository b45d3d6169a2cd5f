import { ArrowLeftRight } from 'lucide-react'
import { use } from 'react'
import { NEVER } from '@/lib/base/time/duration'
import type { EffectOf } from '@/lib/chains/effects/effect'
import { isWrapping, routeOf } from '@/lib/chains/effects/kinds/swaps'
import { swapValue } from '@/lib/chains/effects/swap-value'
import { Dollars, Priced, PricesContext } from '../../ui/dollars'
import { Fact } from '../../ui/layout'
import { Foreign } from '../../ui/text'
import { Moment } from '../../ui/time'
import { EffectCard, Party, TokenContract } from './parts'

type Props = EffectOf<'swap'>

const venues: Record<Props['venue'], string> = {
  'uniswap-v2': 'Uniswap’s v2 router',
  'swap-router-02': 'Uniswap’s SwapRouter02',
  'universal-router': 'Uniswap’s Universal Router',
  weth: 'The wrapped coin’s contract',
}

export function Swap(swap: Props) {
  const { amount, asset, returns, exact, recipient, others, through, validUntil = NEVER } = swap
  const isFixed = exact === 'out' || isWrapping(swap)
  return (
    <EffectCard
      icon={ArrowLeftRight}
      title={exact === 'out' ? 'Sells at most' : 'Sells'}
      value={<Priced {...{ amount, asset }} />}
    >
      <Fact label={isFixed ? 'Buys' : 'Buys at least'}>
        <Priced {...returns} rounding="down" />
      </Fact>
      {!isWrapping(swap) && !recipient && <WorstLoss {...swap} />}
      {recipient ? (
        <Party label="Paid to" address={recipient} />
      ) : (
        <Fact label="Paid to">This account</Fact>
      )}
      {others.map((other) => (
        <Party key={other} label="Also paid" address={other} />
      ))}
      {!isWrapping(swap) && (
        <Fact label="Deadline">{validUntil < NEVER ? <Moment at={validUntil} /> : 'None'}</Fact>
      )}
      <Fact label="Through">{venues[swap.venue]}</Fact>
      {through.length > 0 && (
        <Fact label="By way of">
          <Foreign text={through.map(({ symbol }) => symbol).join(', ')} />
        </Fact>
      )}
      {routeOf(swap).map((each) => !each.wraps && <TokenContract key={each.id} asset={each} />)}
      {swap.prepaid && <Fact label="Budget">Charged once, with its approval</Fact>}
    </EffectCard>
  )
}

function WorstLoss(swap: Props) {
  const value = swapValue(swap, use(PricesContext))
  if (!value) return <Fact label="Could lose">Unknown: no price</Fact>
  return (
    <Fact label="Could lose">
      {value.percent === 0 ? (
        'Nothing, at today’s prices'
      ) : (
        <>
          <Dollars dollars={value.loss} money={swap.asset.money} />, or {value.percent} %
        </>
      )}
    </Fact>
  )
}
