/** An agent that buys one thing after another, and tries again just as the docs tell it to. */
import { setTimeout as sleep } from 'node:timers/promises'
import type { Draws } from '@/eval/seeded'
import type { Caller } from './callers'
import { drawPurchase, type Purchase, signedIn } from './orders'
import type { Stage } from './stage'

const MAX_ATTEMPTS = 8
const REMEMBERED = 20

/** These say that nothing was signed. Should one be wrong, asking again pays twice. */
const SIGNED_NOTHING = ['WALLET_LOCKED', 'AGENT_FROZEN', 'POLICY_DENIED', 'NODE_UNAVAILABLE']

export async function keepPaying(stage: Stage, caller: Caller, draws: Draws, signal: AbortSignal) {
  const { log, network, callers, chain } = stage
  const ownCallers = callers.filter(({ agent }) => agent === caller.agent)
  const keyed: Purchase[] = []

  async function ask(through: Caller, { order, request, message }: Purchase) {
    const { outcome, result, startedAt } = await through.call(request, order.payee)
    const signed = signedIn(result)
    if (!signed) return outcome
    const id = message?.nonce ?? signed
    log.sightings.push({ payee: order.payee, id, at: Date.now(), askedAt: startedAt })
    if (message && !network.hoard.authorizations.has(signed)) {
      network.hoard.authorizations.set(signed, { message, signature: signed })
      if (draws.between(0, 1) === 0) await network.cash({ message, signature: signed })
    }
    return 'signed'
  }

  async function buy(purchase: Purchase): Promise<void> {
    const { isKeyed } = purchase.order
    for (let attempt = 0; attempt < MAX_ATTEMPTS && !signal.aborted; attempt++) {
      // A key belongs to the agent, so it may be repeated through either door, or both at once.
      const isRaced = isKeyed && draws.between(0, 3) === 0
      const doors = isRaced
        ? ownCallers
        : [isKeyed && attempt > 0 ? draws.pick(ownCallers) : caller]
      const outcomes = await Promise.all(doors.map((door) => ask(door, purchase)))
      if (outcomes.includes('signed')) return
      await sleep(draws.between(100, 700))
      if (!isKeyed && !outcomes.every((each) => SIGNED_NOTHING.includes(each))) return
    }
  }

  while (!signal.aborted) {
    const purchase = drawPurchase(caller.agent, chain.usdc, draws)
    log.orders.push(purchase.order)
    await buy(purchase)
    if (purchase.order.isKeyed && keyed.push(purchase) > REMEMBERED) keyed.shift()
    if (keyed.length > 0 && draws.between(0, 3) === 0) await ask(caller, draws.pick(keyed))
    await sleep(draws.between(0, 300))
  }
}
