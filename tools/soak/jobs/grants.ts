/** The owner gives an outsider a grant, the outsider pays with it, and a freeze must end it. */
import { randomBytes } from 'node:crypto'
import { getAddress, toHex } from 'viem'
import type { GrantResponse } from '@/lib/api/provider/grants'
import { DAY, SECOND } from '@/lib/base/time/duration'
import { readContext, redeemCall } from '@/lib/chains/evm/delegation/grant'
import { tokenId } from '@/lib/chains/network'
import { DEPLOYER } from '@/sandbox/client'
import type { Draws } from '@/tools/eval/seeded'
import { insisting, lift, trying, unlock } from '../owner'
import type { Stage } from '../stage'
import { PASSWORD } from '../victim'
import { untilDone } from '../wait'

const proof = { password: PASSWORD }

export async function keepGranting(stage: Stage, draws: Draws, signal: AbortSignal): Promise<void> {
  const { log, chain, network, grantor } = stage
  if (!grantor) return
  const accountId = grantor.id
  const { chainId } = chain
  const [call, attempt] = [insisting(stage, signal), trying(stage, signal)]
  const terms = { accountId, chainId, to: DEPLOYER, assetId: tokenId(chainId, chain.usdc) }

  /** A fault or a freeze of all may cut it off. What that leaves live, the next freeze must end too. */
  async function grant(): Promise<GrantResponse> {
    const limit = { amount: '10', periodSeconds: DAY / SECOND, seconds: DAY / SECOND, payees: [] }
    const { reviewId, grantId } = await attempt('grant.create', { ...terms, ...limit })
    try {
      const view = await unlock(stage, signal)
      const reviews = view.status === 'unlocked' ? view.reviews : []
      const { digest = '' } = reviews.find(({ id }) => id === reviewId) ?? {}
      await attempt('review.approve', { reviewId, digest }, proof)
    } catch (error) {
      await attempt('review.withdraw', { reviewId })
      throw error
    }
    return attempt('grant.collect', { grantId })
  }

  /** The payee, if the chain paid it. */
  async function redeem({ context }: GrantResponse) {
    const held = readContext(context, chainId)
    if (!held) throw new Error('The wallet handed out something that is no grant.')
    const payment = {
      to: getAddress(toHex(randomBytes(20))),
      amount: BigInt(draws.between(1, 3e6)),
    }
    const { to, data } = redeemCall(held.grant, held.signature, payment)
    const hash = await network.send({ to, data, gas: toHex(600_000) })
    return (await network.untilFinal(hash, signal)) ? payment.to : undefined
  }

  const isOnRecord = (payee: string) => async () =>
    (await call('activity.list', { accountId, limit: 50 })).some(({ effects }) =>
      effects.some((effect) => effect.kind === 'redemption' && effect.to === payee),
    )

  for (; ; await stage.pause(draws.between(2000, 10_000), signal)) {
    const given = await untilDone('a grant', () => grant().catch(() => undefined), signal)
    const payee = await redeem(given)
    await call('freeze', { agentId: accountId })
    // Half of the time the freeze is lifted before its revocation can be mined.
    const isBrief = draws.between(0, 1) === 0
    if (isBrief) await lift(stage, accountId, signal)
    const hasEnded = async () => (await call('grant.list', { accountId })).length === 0
    await untilDone('a freeze to revoke a grant', hasEnded, signal)
    if (!isBrief) await lift(stage, accountId, signal)
    if (await redeem(given)) throw new Error('A grant paid after it was shown to be revoked.')
    if (!payee) continue
    await untilDone('a redemption to be on record', isOnRecord(payee), signal)
    log.completed.push('grant')
  }
}
