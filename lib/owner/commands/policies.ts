import { z } from 'zod'
import { guardsSchema } from '@/lib/policy/guards'
import { draftSchema, MAX_POLICIES } from '@/lib/policy/policy'
import { id } from './fields'

const policies = z.array(draftSchema).max(MAX_POLICIES)

export const policyCommands = {
  /** Replaces all of the agent's policies. A draft with a known id edits that policy. */
  'agent.setPolicies': z.strictObject({ agentId: id, policies }),
  'agent.setGuards': z.strictObject({ agentId: id, guards: guardsSchema }),
}
