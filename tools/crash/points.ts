/** A step is one durable write or outside call of a flow. A point is a step with one fault. */

/** A read changes nothing, so for it before and after are the same. */
const reads = ['stop before', 'rate limit', 'error before', 'outage', 'late'] as const

export const faultsOf = {
  write: ['stop before', 'stop after', 'error before'],
  key: ['stop before', 'stop after', 'dropped before', 'late'],
  read: reads,
  /** A read of an EVM node, of which a load balancer has many. */
  chainRead: [...reads, 'lagging'],
  send: [...reads, 'stop after', 'error after', 'dropped before', 'dropped after', 'delayed'],
} as const

export type Kind = keyof typeof faultsOf
export type Fault = (typeof faultsOf)[Kind][number]

const LOSING: Fault[] = ['error before', 'outage']

/** `name` says what it is and counts its like, as in "evm eth_call #2". */
export type Step = { kind: Kind; name: string }
export type Point = { step: string; fault: Fault }

export const nameOf = ({ step, fault }: Point) => `${step}: ${fault}`

export const pointsOf = (steps: readonly Step[]): Point[] =>
  steps.flatMap(({ kind, name }) => faultsOf[kind].map((fault) => ({ step: name, fault })))

export type Plot = ReturnType<typeof createPlot>

/** Lists a run's steps, and says which of them is to go wrong. */
export function createPlot(point?: Point, trace?: (line: string) => void) {
  const occurrences = new Map<string, number>()
  const plot = {
    /** Setting up and reading the evidence are no part of the flow. */
    isOn: false,
    isReached: false,
    /** Only a request that a node did not take excuses a payment that fails. */
    losesRequest: point !== undefined && LOSING.includes(point.fault),
    steps: [] as Step[],
    trace,
    /** For every edge to call as a step begins. */
    meet(kind: Kind, what: string): Fault | undefined {
      if (!plot.isOn) return undefined
      const occurrence = (occurrences.get(what) ?? 0) + 1
      occurrences.set(what, occurrence)
      const name = `${what} #${occurrence}`
      plot.steps.push({ kind, name })
      const fault = name === point?.step ? point.fault : undefined
      plot.isReached ||= fault !== undefined
      trace?.(fault ? `${name}: ${fault.toUpperCase()}` : name)
      return fault
    },
  }
  return plot
}
