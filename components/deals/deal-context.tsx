import { useCallback } from 'react'
import { Fact, Facts } from '../ui/layout'
import { Loaded } from '../ui/states'
import { Foreign } from '../ui/text'
import { useWallet } from '../wallet/context'
import { useQuery } from '../wallet/use-query'
import { dealInWords } from './parts'
import { FurtherTerms } from './terms'

/** For a review: what was agreed around the fields that are signed. */
export function DealContext({ id }: { id: string }) {
  const { call } = useWallet()
  const load = useCallback(() => call('deal.get', { id }), [call, id])
  return (
    <Loaded query={useQuery(load, { pause: 1000 })} what="the deal">
      {(deal) => (
        <Facts>
          <Fact label="The deal" wide>
            <Foreign text={dealInWords(deal)} />
          </Fact>
          <FurtherTerms terms={deal.offer.terms} />
        </Facts>
      )}
    </Loaded>
  )
}
