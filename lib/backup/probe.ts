import type { AgentIdentity } from '@/lib/keys/messages'

export type Sighting = {
  /** The indexes of the agents that have left a trace. */
  used: number[]
  /** Whether part of the history could not be searched. */
  isPartial: boolean
}

/**
 * Looks in one place, such as one network, for signs that agents were ever used. When it cannot
 * tell what an account holds it must throw: silence is never "unused".
 */
export type Probe = { name: string; look(agents: readonly AgentIdentity[]): Promise<Sighting> }
