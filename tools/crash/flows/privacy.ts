/** An isolated agent, which pays from one-time addresses and is paid at them. */
import { addressReportSchema } from '@/lib/api/provider/privacy'
import { type Agent, lower } from '@/tools/soak/evidence'
import {
  addAgent,
  ask,
  balanceOf,
  pay,
  payee,
  place,
  programOf,
  untilConfirmed,
  usdc,
} from '../cast'
import { flow } from '../flow'
import type { World } from '../world'

export async function addIsolated(world: World): Promise<Agent> {
  const agent = await addAgent(world)
  const levels = { paying: 'isolated', receiving: 'isolated' } as const
  await world.owner.call('agent.setPrivacy', { agentId: agent.id, ...levels })
  await untilConfirmed(world)
  return agent
}

/** Gives the one-time address at which a stranger has paid the agent. */
export async function getPaid(world: World, agent: Agent, key: string) {
  const { log, clock, evm, until } = world
  const caller = programOf(world, agent)
  const asking = () => ask(caller, 'aesp_getReceiveAddress', { idempotencyKey: key })
  const address = lower(addressReportSchema.parse(await until('an address', asking)).address)
  log.addresses.push({ key, address })
  await clock.hold(evm.giveUsdc(address, usdc(7)))
  await untilConfirmed(world)
  return address
}

export const derived = flow({
  money: 'play',
  prepare: addIsolated,
  async play(world, agent) {
    const order = place(world, agent, { payee: payee(1), needsFunding: true })
    await pay(world, programOf(world, agent), order)
  },
})

export const sweep = flow({
  money: 'play',
  prepare: addIsolated,
  async play(world, agent) {
    const { owner, until } = world
    const agentId = agent.id
    await getPaid(world, agent, 'invoice')
    await until('the sweep', async () => {
      const { schedules } = await owner.call('sweep.schedule', { agentId })
      if (schedules.some(({ running }) => running)) return false
      if ((await balanceOf(world, agent.address)) === usdc(1007)) return true
      await owner.call('sweep.now', { agentId })
      return false
    })
  },
})
