import { createLanes } from '@/lib/concurrency/lanes'
import { invalidParams } from '@/lib/errors/wallet-error'
import type { Agent } from '@/lib/identity/agent'
import { completeDraft } from '@/lib/policy/complete'
import { defaultGuards } from '@/lib/policy/guards'
import type { Policy, PolicyDraft } from '@/lib/policy/policy'
import type { Wallet } from '@/lib/wallet/wallet'
import type { HandlersOf } from '../handler'

const inLane = createLanes<'create'>()

function toPolicies(
  { registry, profile, clock }: Wallet,
  agent: Agent,
  drafts: readonly PolicyDraft[],
): Policy[] {
  const { chainId, timeZone } = profile.settings()
  const defaults = { networks: registry.all(), money: registry.network(chainId).money, timeZone }
  const policies = drafts.map((draft) => {
    const id = draft.id ?? crypto.randomUUID()
    const createdAt =
      agent.policies.find((policy) => policy.id === id)?.createdAt ??
      new Date(clock()).toISOString()
    return {
      ...completeDraft(draft, defaults),
      id,
      agentId: agent.id,
      agentLabel: agent.label,
      createdAt,
    }
  })
  if (new Set(policies.map(({ id }) => id)).size < policies.length)
    throw invalidParams('id', 'is the same in two policies.')
  return policies
}

function change(
  { journal, accounts }: Wallet,
  agentId: string,
  fields: Partial<Agent>,
): Promise<void> {
  return journal.commit(() => accounts.save({ ...accounts.agent(agentId), ...fields }))
}

export const agentHandlers: HandlersOf<'agent.' | 'freeze' | 'unfreeze'> = {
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
      const agent = { ...bare, policies: toPolicies(wallet, bare, policies) }
      await confirm(policies.length > 0 ? 'biometric' : 'review')
      await journal.commit(() => accounts.save(agent))
      return { agentId: agent.id }
    }),

  async 'agent.rename'({ wallet, confirm }, { agentId, label }) {
    await confirm('review')
    await change(wallet, agentId, { label })
  },

  async 'agent.setPolicies'({ wallet, confirm }, { agentId, policies: drafts }) {
    const policies = toPolicies(wallet, wallet.accounts.agent(agentId), drafts)
    await confirm('biometric')
    await change(wallet, agentId, { policies })
  },

  async 'agent.setGuards'({ wallet, confirm }, { agentId, guards }) {
    await confirm('biometric')
    await change(wallet, agentId, { guards })
  },

  freeze: ({ wallet }, { agentId }) => wallet.freezes.freeze(agentId),

  async unfreeze({ wallet, confirm }, { agentId }) {
    await confirm('biometric')
    await wallet.freezes.unfreeze(agentId)
  },
}
