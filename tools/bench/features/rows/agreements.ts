import { dealSchema } from '@/lib/api/provider/deals'
import { DAY, SECOND } from '@/lib/base/time/duration'
import { tokenId } from '@/lib/chains/network'
import { type Attempt, type Row, shows } from '../row'
import { once, type Stage } from '../stage'
import { newAddress } from './payments'

const introduction = once(({ ask }) => ask('aesp_introduce', {}))

/** The agent's child makes the offer, so that no second wallet has to be trusted. */
async function counterOffer(stage: Stage): Promise<Attempt> {
  const { ask, childId: agent } = stage
  const offer = { agent, to: await introduction(stage), item: 'Beans', price: '24' }
  const { dealId, outbox } = dealSchema.parse(await ask('aesp_offer', offer))
  for (const parcel of outbox) await ask('aesp_receive', parcel)
  const counter = { dealId, price: '26.5' }
  return {
    provider: ['aesp_counter', counter],
    library: ({ deals }) => deals.counter(counter),
    mcp: ['reins_counter', counter],
    isDone: shows('"countering"', counter.price),
  }
}

/** The approval that follows takes the password, which is slow on purpose. */
function grant({ info, chain: { chainId, usdc }, withOwner }: Stage): Attempt {
  const day = DAY / SECOND
  const terms = { accountId: info.agent.id, chainId, to: newAddress(), payees: [] }
  const limit = { assetId: tokenId(chainId, usdc), amount: '10', periodSeconds: day, seconds: day }
  return {
    screens: (owner) => owner.time('grant.create', { ...terms, ...limit }),
    isDone: (answer) =>
      withOwner(async ({ call, nextReview }) => {
        const { id: reviewId } = await nextReview()
        await call('review.withdraw', { reviewId })
        return answer.includes(reviewId)
      }),
  }
}

export const agreements: Row[] = [
  { name: 'Counter-offer in a deal', attempt: counterOffer },
  { name: 'Grant put to review', attempt: grant },
]
