/** Taking back: an agent's funds, or a permission that it gave. */
import { type Address, encodeFunctionData, erc20Abi, type Hex, toHex } from 'viem'
import type { Receipt } from '@/lib/api/provider/payments'
import { deploy } from '@/sandbox/deploy'
import { facts, lower } from '@/tools/soak/evidence'
import {
  addAgent,
  ask,
  balanceOf,
  insisting,
  LIMITS,
  place,
  policyFor,
  programOf,
  unlockedView,
  usdc,
} from '../cast'
import { flow } from '../flow'
import { BLOCK_TIME } from '../world/evm'
import { addIsolated, getPaid } from './privacy'

/** The owner plans again for as long as the wallet says that something is left. */
export const recall = flow({
  money: 'play',
  async prepare(world) {
    const agent = await addIsolated(world)
    return { agent, oneTime: await getPaid(world, agent, 'invoice') }
  },
  async play(world, { agent, oneTime }) {
    const { owner, until, log } = world
    const call = insisting(world)
    const planId = await until('a recall that leaves nothing', async () => {
      const { id } = await owner.call('recall.plan', { agentId: agent.id })
      // If the answer is lost, the list shows whether the plan runs.
      await owner.call('recall.run', { planId: id }).catch(() => {})
      const { plan } = await until('the end of the recall', async () => {
        const plan = (await call('recall.list')).find((each) => each.id === id)
        return !plan?.running && { plan }
      })
      if (plan?.isComplete) return id
      throw new Error(JSON.stringify(plan?.legs.flatMap(({ obstacles }) => obstacles)))
    })
    const fact = facts.emptied(planId)
    const home = (await until('the view', () => unlockedView(world))).owner.address
    const balances = [agent.address, oneTime, home].map((each) => balanceOf(world, each))
    if (`${await Promise.all(balances)}` === `0,0,${usdc(1007)}`) log.truth[fact] = Date.now()
    world.witness('owner', 'finished', [{ fact, holds: true }])
  },
})

let grabber: Address

/**
 * The spender draws its allowance whenever it is called. The agent calls it, and revokes the
 * allowance in the same block.
 */
export const revocation = flow({
  async deploy({ client, usdc }) {
    grabber = lower(await deploy(client, 'Grabber', [usdc]))
  },
  async prepare(world) {
    const coin = { conditions: { maxAmountPerDay: 1 }, extensions: { asset: 'ETH', money: 'real' } }
    return addAgent(world, { policies: [policyFor(world, 'USDC'), coin] })
  },
  async play(world, agent) {
    const { chain, until, owner } = world
    const caller = programOf(world, agent)
    const approving = (amount: bigint) => ({
      to: chain.usdc,
      data: encodeFunctionData({ abi: erc20Abi, functionName: 'approve', args: [grabber, amount] }),
    })
    const submit = (
      idempotencyKey: string,
      call: { to: Address; data?: Hex; value?: Hex; gas?: Hex },
    ) =>
      until(idempotencyKey, async () => {
        const params = [{ from: agent.address, ...call }]
        const asked = { method: 'eth_sendTransaction', params, idempotencyKey }
        return ((await ask(caller, 'aesp_submit', asked, grabber)) as Receipt).hash
      })
    const statusOf = async (hash: string) =>
      (await owner.call('activity.list', { limit: 20 })).find((row) =>
        [row.hash, ...(row.formerHashes ?? [])].includes(hash),
      )?.status

    const { amount } = place(world, agent, {
      payee: grabber,
      amount: LIMITS.USDC / 2n,
      isKeyed: false,
    })
    const approval = await submit('the approval', approving(amount))
    await until('the allowance', async () => (await statusOf(approval)) === 'live')
    await world.clock.sleep(BLOCK_TIME - (Date.now() % BLOCK_TIME))
    await submit('the call', { to: grabber, value: '0x0', gas: toHex(200_000) })
    const revoking = await submit('the revocation', approving(0n))
    await until('the revocation', async () => (await statusOf(revoking)) === 'confirmed')
    await until('the end of the allowance', async () => (await statusOf(approval)) !== 'live')
  },
})
