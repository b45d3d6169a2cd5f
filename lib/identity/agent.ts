import type { AgentIdentity } from '@/lib/keys/messages'
import type { Guards } from '@/lib/policy/guards'
import type { Policy } from '@/lib/policy/policy'

/** The id of the owner's own account. Every other account id is an agent's. */
export const OWNER = 'owner'

export type Agent = AgentIdentity & {
  label: string
  createdAt: number
  policies: Policy[]
  guards: Guards
}
