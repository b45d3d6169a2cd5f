import { z } from 'zod'
import { draftSchema, MAX_POLICIES } from '@/lib/policy/policy'
import { id, label, whileLocked } from './fields'

export const agentCommands = {
  /** The first agent has index 0. A restored wallet gets its agents back in order. */
  'agent.create': z.strictObject({
    label,
    parentId: id.optional(),
    policies: z.array(draftSchema).max(MAX_POLICIES),
  }),
  'agent.rename': z.strictObject({ agentId: id, label }),
  /** Without an agent id, these mean all. */
  freeze: whileLocked(z.strictObject({ agentId: id.optional() })),
  unfreeze: z.strictObject({ agentId: id.optional() }),
}

export type AgentOutputs = { 'agent.create': { agentId: string } }
