/** One transfer at a time, from the call to its hash, with the node a round trip away. */
import { setTimeout as sleep } from 'node:timers/promises'
import { custom, http, nonceManager } from 'viem'
import { generatePrivateKey, privateKeyToAccount } from 'viem/accounts'
import { ROUGH } from '@/sandbox/rough'
import { median } from '../summary'
import { newOrder, type Order, type Send, type Stage } from './stage'

/** Longer than the wallet reuses the head, as between an agent's payments. */
const PAUSE = 0.6 * ROUGH.blockMs

/** A transport to a node that lacks `eth_fillTransaction`, with which viem needs one read only. */
const withoutFill = (url: string) => http(url, { methods: { exclude: ['eth_fillTransaction'] } })

export async function timeTransfers(stage: Stage, rounds: number, signal: AbortSignal) {
  const { node, reins, viem } = stage
  const bare = privateKeyToAccount(generatePrivateKey())
  const managed = privateKeyToAccount(generatePrivateKey(), { nonceManager })
  for (const { address } of [bare, managed]) await stage.fund(address)
  node.conditions.latencyMs = ROUGH.latencyMs
  const orders: Order[] = []
  const subject = (send: Send) => ({ send, times: [] as number[] })
  const subjects = {
    pay: subject(stage.pay),
    bare: subject(viem(bare, http(node.url))),
    account: subject(viem(reins.account, custom(reins.provider))),
    bareWithNonceManager: subject(viem(managed, http(node.url))),
    bareWithoutFill: subject(viem(bare, withoutFill(node.url))),
  }
  // The first round warms up.
  for (let round = 0; round <= rounds; round++)
    for (const { send, times } of Object.values(subjects)) {
      // At least two of these lie between the wallet's turns.
      await sleep(PAUSE / 2, undefined, { signal })
      const order = newOrder()
      const start = performance.now()
      await send(order)
      if (round > 0) times.push(performance.now() - start)
      orders.push(order)
    }
  await stage.untilPaid(orders)
  return {
    payMs: median(subjects.pay.times),
    accountMs: median(subjects.account.times),
    bareMs: median(subjects.bare.times),
    bareWithNonceManagerMs: median(subjects.bareWithNonceManager.times),
    bareWithoutFillMs: median(subjects.bareWithoutFill.times),
  }
}
