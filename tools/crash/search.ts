/** Runs a flow once as it is, and then once for each of its points. */
import { nameOf, type Point, pointsOf } from './points'
import type { Run } from './shards'
import type { Job } from './worker'

export type Failure = { point: string; violations: string[] }

export type FlowReport = {
  flow: string
  writes: number
  calls: number
  points: number
  /** How many of the points were run. */
  tried: number
  /** Those whose step never came, so that nothing was tested. */
  unreached: string[]
  failures: Failure[]
}

export type Scope = { choose?(points: Point[]): Point[]; endsAtFailure?: boolean }

export async function search(shards: Run[], job: Job, scope: Scope = {}): Promise<FlowReport> {
  const [first] = shards
  const { steps = [], violations = [] } = (await first?.({ ...job, traces: false })) ?? {}
  const points = pointsOf(steps)
  const writes = steps.filter(({ kind }) => kind === 'write').length
  const report: FlowReport = {
    ...{ flow: job.flow, writes, calls: steps.length - writes, points: points.length },
    ...{ tried: 0, unreached: [], failures: [] },
  }
  if (violations.length > 0) return { ...report, failures: [{ point: 'no fault', violations }] }

  const waiting = (scope.choose?.(points) ?? points).values()
  async function work(run: Run): Promise<void> {
    for (const point of waiting) {
      const { isReached, violations } = await run({ ...job, point })
      report.tried += 1
      if (!isReached) report.unreached.push(nameOf(point))
      if (violations.length > 0) report.failures.push({ point: nameOf(point), violations })
      if (scope.endsAtFailure && report.failures.length > 0) return
    }
  }
  await Promise.all(shards.map(work))
  return report
}
