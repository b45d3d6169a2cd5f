/** Many transfers at once on the rough network, from the first call until all are mined. */
import { setTimeout as sleep } from 'node:timers/promises'
import { createNonceManager, http, type Transport } from 'viem'
import { generatePrivateKey, privateKeyToAccount } from 'viem/accounts'
import { jsonRpc } from 'viem/nonce'
import { SECOND } from '@/lib/base/time/duration'
import { ROUGH } from '@/sandbox/rough'
import { newOrder, type Send, type Stage } from './stage'

/** The node's limit is by the second, so this keeps it busy all the time. */
const RETRY_PAUSE = SECOND

/**
 * viem's own retries double their pause, which leaves the node idle, and pass over some providers'
 * codes for a limit. A transfer that gave up would leave a gap that holds up all the later ones.
 */
function persistent(url: string, signal: AbortSignal): Transport {
  return (options) => {
    const transport = http(url, { retryCount: 0 })(options)
    const request = (asked: never): Promise<unknown> =>
      transport.request(asked).catch(async (error: unknown) => {
        if (!/limit|capacity|exceeded|\b429\b/i.test(String(error))) throw error
        await sleep(RETRY_PAUSE * (0.5 + Math.random()))
        signal.throwIfAborted()
        return request(asked)
      })
    return { ...transport, request: request as typeof transport.request }
  }
}

export async function timeBursts(stage: Stage, size: number, signal: AbortSignal) {
  const { node } = stage
  const nonceManager = createNonceManager({ source: jsonRpc() })
  const bare = privateKeyToAccount(generatePrivateKey(), { nonceManager })
  await stage.fund(bare.address)
  Object.assign(node.conditions, ROUGH)

  async function time(send: Send) {
    const orders = Array.from({ length: size }, newOrder)
    const served = () => node.traffic.calls.length - node.traffic.limited
    const [start, before] = [performance.now(), served()]
    await Promise.all(orders.map(send))
    await stage.untilPaid(orders)
    return { seconds: (performance.now() - start) / SECOND, calls: served() - before }
  }

  // The wallet goes last, since it goes on to ask for its receipts.
  const byBare = await time(stage.viem(bare, persistent(node.url, signal)))
  return { bare: byBare, pay: await time(stage.pay) }
}
