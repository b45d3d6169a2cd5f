import type { Sandbox } from '@/sandbox'
import type { Balance } from './balances'
import type { Owner } from './owner'

export type Stage = {
  sandbox: Sandbox
  owner: Owner
  /** Tells the audience what has just happened, and gives them time to look. */
  say(line: string): Promise<void>
}

export type Scenario = {
  summary: string
  /** Rejects if the wallet or the chain does anything other than what the story says. */
  play(stage: Stage): Promise<Balance[]>
}
