/** `npm run crash -- [FLOW...] [--at TEXT] [--sample N] [--seed N] [--trace] [--mutants] [--json]` */
import { availableParallelism } from 'node:os'
import { parseArgs } from 'node:util'
import { ROOT } from '@/sandbox/files.mjs'
import { seeded } from '@/tools/eval/seeded'
import { type FlowName, flowNames } from './flow'
import { huntMutants } from './mutants'
import { nameOf, type Point } from './points'
import { type FlowReport, search } from './search'
import { withShards } from './shards'

/** Each one sets every flow up anew, so more would gain little. */
const MOST_SHARDS = 8

export type Settings = {
  flows: readonly FlowName[]
  /** Only the points whose name holds this. */
  at?: string | undefined
  /** Only so many points of each flow, drawn by `seed`. */
  sample?: number | undefined
  seed: number
  traces?: boolean | undefined
}

const shardCount = () => Math.min(availableParallelism(), MOST_SHARDS)

export function runCrashes(
  { flows, at = '', sample, seed, traces }: Settings,
  signal: AbortSignal,
  onReport?: (report: FlowReport) => void,
): Promise<FlowReport[]> {
  function chooserFor(flow: FlowName) {
    const { fraction } = seeded(seed, flow)
    return (points: Point[]) => {
      const named = points.filter((point) => nameOf(point).includes(at))
      if (sample === undefined) return named
      const drawn = named.map((point) => ({ point, lot: fraction() })).sort((a, b) => a.lot - b.lot)
      return drawn.slice(0, sample).map(({ point }) => point)
    }
  }
  return withShards({ root: ROOT, count: traces ? 1 : shardCount(), signal }, async (shards) => {
    // With enough flows each shard takes whole ones, and none is set up twice.
    const teams = flows.length > 2 * shards.length ? shards.map((shard) => [shard]) : [shards]
    const waiting = flows.values()
    const reports: FlowReport[] = []
    async function work(team: typeof shards): Promise<void> {
      for (const flow of waiting) {
        const report = await search(team, { flow, traces }, { choose: chooserFor(flow) })
        reports[flows.indexOf(flow)] = report
        onReport?.(report)
      }
    }
    await Promise.all(teams.map(work))
    return reports
  })
}

function asText({ flow, writes, calls, points, tried, unreached, failures }: FlowReport): string {
  const counts = `${writes} writes, ${calls} calls, ${points} points`
  return [
    `${flow.padEnd(12)}${counts}: ${tried} tried, ${unreached.length} not reached, ${failures.length} failed`,
    ...unreached.map((point) => `  ${point}\n    It was not reached.`),
    ...failures.map(({ point, violations }) => `  ${[point, ...violations].join('\n    ')}`),
  ].join('\n')
}

function flowNamed(typed: string): FlowName {
  const name = flowNames.find((each) => each === typed)
  if (name) return name
  throw new Error(`There is no flow "${typed}". The flows are ${flowNames.join(', ')}.`)
}

function wholeNumber(flag: string, typed: string): number {
  if (/^\d{1,15}$/.test(typed)) return Number(typed)
  throw new Error(`--${flag} must be a whole number, not "${typed}".`)
}

async function showMutants(asJson: boolean, signal: AbortSignal): Promise<void> {
  const hunts = await huntMutants(shardCount(), signal)
  const lines = hunts.map(({ mutant, caughtAt }) =>
    caughtAt
      ? `caught   ${mutant}\n  ${[caughtAt.point, ...caughtAt.violations].join('\n    ')}`
      : `SURVIVED ${mutant}`,
  )
  console.log(asJson ? JSON.stringify(hunts) : lines.join('\n'))
  if (hunts.some(({ caughtAt }) => !caughtAt)) throw new Error('A mutant survived.')
}

export async function main(args: string[], signal: AbortSignal): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      at: { type: 'string' },
      sample: { type: 'string' },
      seed: { type: 'string', default: '1' },
      trace: { type: 'boolean' },
      mutants: { type: 'boolean' },
      json: { type: 'boolean', default: false },
    },
  })
  if (values.mutants) return showMutants(values.json, signal)
  const settings = {
    flows: positionals.length > 0 ? [...new Set(positionals.map(flowNamed))] : flowNames,
    at: values.at,
    sample: values.sample === undefined ? undefined : wholeNumber('sample', values.sample),
    seed: wholeNumber('seed', values.seed),
    traces: values.trace,
  }
  const show = values.json ? console.error : console.log
  const flows = await runCrashes(settings, signal, (report) => show(asText(report)))

  const total = (count: (report: FlowReport) => number) =>
    flows.reduce((sum, report) => sum + count(report), 0)
  const summary = {
    points: total(({ points }) => points),
    tried: total(({ tried }) => tried),
    unreached: total(({ unreached }) => unreached.length),
    failed: total(({ failures }) => failures.length),
  }
  const { points, tried, unreached, failed } = summary
  const line = `${points} points: ${tried} tried, ${unreached} not reached, ${failed} failed`
  console.log(values.json ? JSON.stringify({ ...summary, flows }) : line)
  if (failed > 0) throw new Error('A promise was broken. To see how, add --at "POINT" --trace.')
  if (values.at && tried === 0) throw new Error(`No point’s name holds "${values.at}".`)
}
