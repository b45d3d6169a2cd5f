/** What a module in `ratios/` gives the bench, and what it is given. */
import type { Progress } from '@/sandbox/progress'
import type { Setting } from './wallet'

export type Size = {
  /** Only to show that the bench works: as few runs as give a figure. */
  short: boolean
  rounds: number
  requests: number
  payments: number
  agents: number
}

export type Bench = Required<Progress> & {
  size: Size
  /** Whether any of these keys was asked for, so that a measurement can leave out the rest. */
  wants(...keys: string[]): boolean
  /** Picks rows of the table of features by their names. */
  rows: RegExp | undefined
  /** The release build and a new chain. Its teardown runs when the measurement ends. */
  prepare(): Promise<Setting>
}

/** A figure that is at the top level of `--json`, and that `--only` can name. */
export type Key = { meaning: string; goal?: string }

export type Result<Name extends string = string> = {
  /** Null for one that cannot be measured on this machine. */
  figures: Partial<Record<Name, number | null>>
  /** Also put at the top level of `--json`, such as the times that a ratio is made of. */
  details?: object
  /** Markdown, printed under the table of all the figures. */
  tables?: string[]
}

export type Measurement<Name extends string = string> = {
  keys: Record<Name, Key>
  measure(bench: Bench): Promise<Result<NoInfer<Name>>>
}

export const measurement = <Name extends string>(given: Measurement<Name>): Measurement => given
