/** The owner gives a stranger a grant, the stranger pays with it, and a freeze must end it. */
import { getAddress } from 'viem'
import type { GrantResponse } from '@/lib/api/provider/grants'
import { DAY, SECOND } from '@/lib/base/time/duration'
import { readContext, redeemCall } from '@/lib/chains/evm/delegation/grant'
import { tokenId } from '@/lib/chains/network'
import { DEPLOYER } from '@/sandbox/client'
import { placeFramework } from '@/sandbox/framework'
import {
  addAgent,
  balanceOf,
  GRANTS_PAYEE,
  insisting,
  unlockedView,
  untilConfirmed,
  usdc,
} from '../cast'
import { flow } from '../flow'

export const grant = flow({
  money: 'play',
  deploy: ({ client }) => placeFramework(client),
  prepare: addAgent,
  async play(world, { id: accountId }) {
    const { chain, owner, until, evm, clock } = world
    const { chainId } = chain
    const call = insisting(world)
    const terms = { accountId, chainId, to: DEPLOYER, assetId: tokenId(chainId, chain.usdc) }
    const limit = { amount: '10', periodSeconds: DAY / SECOND, seconds: DAY / SECOND, payees: [] }

    // A fault may cut it off. What that leaves live, the freeze must end too.
    const given = await until('a grant', async () => {
      for (const { id } of (await unlockedView(world)).reviews)
        await owner.call('review.withdraw', { reviewId: id })
      const { reviewId, grantId } = await owner.call('grant.create', { ...terms, ...limit })
      const [{ digest = '' } = {}] = (await unlockedView(world)).reviews
      await owner.call('review.approve', { reviewId, digest })
      return owner
        .call('grant.collect', { grantId })
        .catch(() => call('grant.collect', { grantId }))
    })

    /** Gives all that the payee has been paid. */
    async function redeem({ context }: GrantResponse): Promise<bigint> {
      const held = readContext(context, chainId)
      if (!held) throw new Error('The wallet handed out something that is no grant.')
      const payment = { to: getAddress(GRANTS_PAYEE), amount: usdc(1) }
      const { to, data } = redeemCall(held.grant, held.signature, payment)
      await clock.hold(evm.send({ to, data }))
      await untilConfirmed(world)
      return balanceOf(world, GRANTS_PAYEE)
    }

    if ((await redeem(given)) !== usdc(1)) throw new Error('The grant did not pay.')
    await call('freeze', { agentId: accountId })
    await until(
      'the freeze to revoke it',
      async () => (await call('grant.list', { accountId })).length === 0,
    )
    if ((await redeem(given)) !== usdc(1)) throw new Error('It paid after it was shown as revoked.')
    await until('the redemption to be on record', async () =>
      (await call('activity.list', { accountId, limit: 50 })).some(({ effects }) =>
        effects.some(({ kind }) => kind === 'redemption'),
      ),
    )
  },
})
