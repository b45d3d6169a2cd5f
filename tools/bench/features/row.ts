/** A row of the table: one feature on one input, as each interface asks for it. */
import type { Reins } from '@/bridge/client'
import type { Owner } from '../owner'
import type { Stage } from './stage'

export type Timed = { ms: number; answer: unknown }

/** One use of a feature. An interface that does not offer it is left out. */
export type Attempt = {
  /** For a page and for `reins rpc`. */
  provider?: [method: string, ...params: unknown[]]
  /** For `reins rpc`, where a page may not ask. */
  paired?: [method: string, ...params: unknown[]]
  library?: (reins: Reins) => Promise<unknown>
  mcp?: [tool: string, args: Record<string, unknown>]
  command?: string[]
  screens?: (owner: Owner) => Promise<Timed>
  /** The same job with a bare key and the official client. Without it, the floor is a no-op. */
  bare?: () => Promise<unknown>
  /** Whether the job is done, by the chain if it shows there. `answer` is JSON. It is asked again for a while. */
  isDone(answer: string): boolean | Promise<boolean>
}

export type Row = {
  name: string
  /** Makes an attempt ready, and is not timed. */
  attempt(stage: Stage): Attempt | Promise<Attempt>
  /** A large input. It gets fewer runs, and none with `--short`. */
  isLarge?: true
  /** So many attempts are made together, and timed until the last has its answer. */
  atOnce?: number
}

export const shows =
  (...texts: string[]) =>
  (answer: string) =>
    texts.every((text) => answer.toLowerCase().includes(text.toLowerCase()))

const AT_ONCE = 20

/** The row, and its large form. */
export const aloneAndAtOnce = (row: Row): Row[] => [
  row,
  { ...row, name: `${row.name}, ${AT_ONCE} at once`, atOnce: AT_ONCE, isLarge: true },
]
