/** On a new computer the owner enters the phrase and restores a backup. What was spent stays spent. */
import type { CommandInput } from '@/lib/api/owner/commands'
import {
  addAgent,
  insisting,
  pair,
  pay,
  payee,
  place,
  programOf,
  recoveryOf,
  unlockedView,
} from '../cast'
import { flow } from '../flow'

export const restore = flow({
  isFresh: true,
  async prepare(world) {
    const agent = await addAgent(world)
    const paid = place(world, agent, { payee: payee(1) })
    await pay(world, programOf(world, agent), paid)
    const file: string[] = []
    let cursor: CommandInput<'backup.save'>['cursor']
    do {
      const saved = await world.owner.call('backup.save', { cursor })
      file.push(...saved.lines)
      cursor = saved.cursor
    } while (cursor)
    return { agent, paid, file }
  },
  async play(world, { agent, paid, file: [header = '', ...lines] }) {
    const { owner, until } = world
    await until('the wallet', async () => {
      if ((await owner.view()).status === 'new')
        await owner.call('wallet.restore', { ...(await recoveryOf(world)), isRestored: true })
      return unlockedView(world)
    })
    await until('the backup', async () => {
      const { fileId } = await owner.call('backup.open', { header })
      for (const line of lines) await owner.call('backup.read', { fileId, line })
      return owner.call('backup.restore', { fileId })
    })
    for (const agentId of [undefined, agent.id]) await insisting(world)('unfreeze', { agentId })
    await until('the pairing', () => pair(world, agent.id))
    const caller = programOf(world, agent)
    await pay(world, caller, paid)
    await pay(world, caller, place(world, agent, { payee: payee(2) }))
  },
})
