import { ArrowLeftRight } from 'lucide-react'
import type { EffectOf } from '@/lib/chains/effects/effect'
import { Fact } from '../../ui/layout'
import { Amount } from '../../ui/text'
import { EffectCard, Party } from './parts'

export function Swap({ amount, asset, returns, recipient }: EffectOf<'swap'>) {
  return (
    <EffectCard icon={ArrowLeftRight} title="Leaves" value={<Amount {...{ amount, asset }} />}>
      <Fact label="Comes back, at least">
        <Amount {...returns} />
      </Fact>
      {recipient && <Party label="Paid to" address={recipient} />}
    </EffectCard>
  )
}
