/** How many calls the wallet makes to its node, which decides how far a free one reaches. */
import { toHex } from 'viem'
import { HOUR, MINUTE, SECOND } from '@/lib/base/time/duration'
import type { Progress } from '@/sandbox/progress'
import { authorization } from '@/sandbox/typed-data'
import { countTransfer } from './transfers'
import { countBusiest } from './waiting'
import type { Counted } from './wallet'

export const AUTHORIZATIONS = 100
export const ADDRESSES = 200

/** Seconds in which a payment is confirmed. */
const SETTLING = 60

async function signAuthorizations({ ask, address: from, chain, browser }: Counted): Promise<void> {
  const validBefore = Math.floor((browser.now() + 50 * MINUTE) / SECOND)
  for (let count = 1; count <= AUTHORIZATIONS; count++) {
    const [to, nonce] = [toHex(count, { size: 20 }), toHex(count, { size: 32 })]
    const data = authorization(chain.usdc, { from, to, value: '10000', validBefore, nonce })
    await ask('eth_signTypedData_v4', from, JSON.stringify(data))
  }
}

/** A network that has been used is one that the books follow. */
async function payOnce({ ask, browser }: Counted): Promise<void> {
  await ask('aesp_pay', { to: toHex(1, { size: 20 }), amount: '1', waitSeconds: 0 })
  for (let seconds = 0; seconds < SETTLING; seconds++) await browser.advance(SECOND)
}

const giveOut =
  (addresses: number) =>
  async (wallet: Counted): Promise<void> => {
    const { ask, owner, agentId } = wallet
    await payOnce(wallet)
    await owner.call('agent.setPrivacy', { agentId, paying: 'transparent', receiving: 'isolated' })
    // Else the wallet would have no reason to look at them.
    await owner.call('sweep.keepReceived', { agentId, keep: false })
    for (let count = 0; count < addresses; count++) await ask('aesp_getReceiveAddress', {})
  }

export async function measureReach(
  size: { transfers: number; minutes: number; hours: number },
  { log, signal }: Required<Progress>,
) {
  log('Counting calls for transfers…')
  // Side by side, since they mostly wait for blocks.
  const [transferCalls, transferCallsRealMoney, transferCallsPlainNode] = await Promise.all([
    countTransfer('play', size.transfers, signal),
    countTransfer('real', size.transfers, signal),
    countTransfer('plain', size.transfers, signal),
  ])
  log('Counting calls for open authorizations…')
  const inAMinute = await countBusiest(
    signAuthorizations,
    { spans: size.minutes, length: MINUTE },
    signal,
  )
  log('Counting calls in idle hours…')
  const hours = { spans: size.hours, length: HOUR }
  return {
    transferCalls,
    transferCallsRealMoney,
    transferCallsPlainNode,
    authorizationCallsPerSecond: inAMinute / (MINUTE / SECOND),
    idleHourCalls: await countBusiest(giveOut(0), hours, signal),
    idleHourCallsWithAddresses: await countBusiest(giveOut(ADDRESSES), hours, signal),
  }
}
