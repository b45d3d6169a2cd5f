import { draftPolicies, signPolicies } from '@/lib/wallet/policies'
import type { policyCommands } from '../commands/policies'
import type { HandlersOf } from '../handler'

export const policyHandlers: HandlersOf<typeof policyCommands> = {
  async 'agent.setPolicies'({ wallet, confirm }, { agentId, policies: drafts }) {
    const { accounts, journal } = wallet
    const drafted = draftPolicies(wallet, accounts.agent(agentId), drafts)
    await confirm('biometric')
    const policies = await signPolicies(wallet, drafted)
    await journal.commit(() => accounts.change(agentId, { policies }))
  },

  async 'agent.setGuards'({ wallet: { accounts, journal }, confirm }, { agentId, guards }) {
    await confirm('biometric')
    await journal.commit(() => accounts.change(agentId, { guards }))
  },
}
