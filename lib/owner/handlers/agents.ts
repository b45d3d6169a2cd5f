import { createLanes } from '@/lib/concurrency/lanes'
import type { Agent } from '@/lib/identity/agent'
import { defaultGuards } from '@/lib/policy/guards'
import { draftPolicies, signPolicies } from '@/lib/wallet/policies'
import type { agentCommands } from '../commands/agents'
import type { HandlersOf } from '../handler'

const inLane = createLanes<'create'>()

export const agentHandlers: HandlersOf<typeof agentCommands> = {
  'agent.create': ({ wallet, confirm }, { label, policies }) =>
    inLane('create', async () => {
      const { accounts, keyring, journal, clock } = wallet
      const identity = await keyring.deriveAgent((accounts.agents().at(-1)?.index ?? -1) + 1)
      const bare: Agent = {
        ...identity,
        label,
        createdAt: clock(),
        policies: [],
        guards: defaultGuards,
      }
      const drafted = draftPolicies(wallet, bare, policies)
      await confirm(policies.length > 0 ? 'biometric' : 'review')
      const agent = { ...bare, policies: await signPolicies(wallet, drafted) }
      await journal.commit(() => accounts.save(agent))
      return { agentId: agent.id }
    }),

  async 'agent.rename'({ wallet, confirm }, { agentId, label }) {
    await confirm('review')
    await wallet.journal.commit(() => wallet.accounts.change(agentId, { label }))
  },

  freeze: ({ wallet }, { agentId }) => wallet.freezes.freeze(agentId),

  async unfreeze({ wallet, confirm }, { agentId }) {
    await confirm('biometric')
    await wallet.freezes.unfreeze(agentId)
  },
}
