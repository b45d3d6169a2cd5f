/** Payments from an agent's own account. */
import { encodeFunctionData, erc20Abi, type Hex, pad } from 'viem'
import { authorization } from '@/sandbox/typed-data'
import type { Caller } from '@/tools/soak/callers'
import type { Agent, Order } from '@/tools/soak/evidence'
import {
  addAgent,
  askPlainly,
  balanceOf,
  insisting,
  pay,
  payee,
  place,
  policyFor,
  programOf,
  request,
  termsOf,
  unlockedView,
} from '../cast'
import { flow } from '../flow'
import type { World } from '../world'

/** As a dapp pays: with no key, and a look at the chain afterwards. */
async function transfer(world: World, caller: Caller, to: Hex): Promise<void> {
  const { amount } = place(world, caller.agent, { payee: to, isKeyed: false })
  const data = encodeFunctionData({ abi: erc20Abi, functionName: 'transfer', args: [to, amount] })
  const params = [{ from: caller.agent.address, to: world.chain.usdc, data }]
  const hash = await askPlainly(world, caller, { method: 'eth_sendTransaction', params }, to)
  if (hash) world.log.sightings.push({ payee: to, id: hash, at: Date.now() })
  await world.until(`the transfer to ${to}`, () => balanceOf(world, to))
}

/** The second payment must not take the nonce of the first. */
export const payTwice = flow({
  prepare: addAgent,
  async play(world, agent) {
    const caller = programOf(world, agent)
    await pay(world, caller, place(world, agent, { payee: payee(1) }))
    await transfer(world, caller, payee(2))
  },
})

export const sign = flow({
  prepare: addAgent,
  async play(world, agent) {
    const { chain, log, hoard, evm, clock } = world
    const validBefore = Math.floor(Date.now() / 1000) + 1200
    const [from, to, nonce] = [agent.address, payee(1), pad('0x01')]
    const terms = { payee: to, isKeyed: false, validUntil: validBefore * 1000 }
    const message = { from, to, value: `${place(world, agent, terms).amount}`, validBefore, nonce }
    const params = [from, JSON.stringify(authorization(chain.usdc, message))]
    const asked = { method: 'eth_signTypedData_v4', params }
    const signature = await askPlainly(world, programOf(world, agent), asked, to)
    if (!signature) throw new Error('The signature was never given.')
    log.sightings.push({ payee: to, id: nonce, slot: nonce, at: Date.now() })
    hoard.authorizations.set(signature, { message, signature })
    await clock.hold(evm.cash({ message, signature }))
    await world.until('the authorization to read as used', async () => {
      const [row] = await world.owner.call('activity.list', { limit: 1 })
      return row?.status === 'confirmed'
    })
  },
})

/** An agent that may pay nothing unasked. */
export const addAsker = (world: World) =>
  addAgent(world, { policies: [policyFor(world, 'USDC', { maxAmountPerTx: 0 }, 'ask_human')] })

/** Asks for a payment, and has `approve` answer for as long as it waits for the owner. */
export async function payReviewed(world: World, agent: Agent, approve: (order: Order) => unknown) {
  const caller = programOf(world, agent)
  const order = place(world, agent, { payee: payee(1), approvedAt: Infinity })
  const isWaiting = async () =>
    (await request(world, caller, order, 'aesp_pay', { ...termsOf(order), waitSeconds: 0 }))
      .status === 'pending'
  await world.until('the approval', async () => {
    if (await isWaiting()) await approve(order)
    return !(await isWaiting())
  })
  await pay(world, caller, order)
}

export function noteApproval(order: Order): void {
  order.approvedAt = Math.min(order.approvedAt ?? Infinity, Date.now())
}

export const review = flow({
  prepare: addAsker,
  play: (world, agent) =>
    payReviewed(world, agent, async (order) => {
      for (const { id: reviewId, digest } of (await unlockedView(world)).reviews) {
        noteApproval(order)
        await world.owner.call('review.approve', { reviewId, digest })
      }
    }),
})

export const payOnce = async (world: World, agent: Agent) =>
  void (await pay(world, programOf(world, agent), place(world, agent, { payee: payee(1) })))

/** The agent holds no ETH, so the owner's account relays its transfer. */
export const relay = flow({
  prepare: (world) => addAgent(world, { hasEther: false }),
  play: payOnce,
})

/** The freeze comes while one payment is under way, and before another. */
export const freeze = flow({
  prepare: addAgent,
  async play(world, agent) {
    const [call, caller] = [insisting(world), programOf(world, agent)]
    const tryOnce = (order: Order) =>
      request(world, caller, order, 'aesp_pay', { ...termsOf(order), waitSeconds: 0 }).catch(
        () => {},
      )
    const early = place(world, agent, { payee: payee(1) })
    const underWay = tryOnce(early)
    await world.clock.sleep(30)
    await call('freeze', { agentId: agent.id })
    const frozen = { agentId: agent.id, from: Date.now(), until: Infinity }
    world.log.freezes.push(frozen)
    await underWay
    await world.clock.sleep(1)
    const late = place(world, agent, { payee: payee(2) })
    await tryOnce(late)
    await world.clock.sleep(1000)
    frozen.until = Date.now()
    await call('unfreeze', { agentId: agent.id })
    await Promise.all([early, late].map((order) => pay(world, caller, order)))
  },
})
