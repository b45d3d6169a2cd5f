/** A process with a chain of its own, which does one run after another for `shards.ts`. */
import { on } from 'node:events'
import type { FlowName } from './flow'
import type { Point } from './points'

export type Job = {
  flow: FlowName
  point?: Point | undefined
  /** In a copy of the checkout: which of its guards are removed, by their numbers. */
  removed?: number[] | undefined
  traces?: boolean | undefined
}

export async function main(): Promise<void> {
  let job: Job | undefined
  const jobs = on(process, 'message')
  process.once('disconnect', () => process.emit('message', undefined, undefined))
  const unlessRemoved = (id: number, guard: () => unknown, without: () => unknown) =>
    job?.removed?.includes(id) ? without() : guard()
  Object.assign(globalThis, { unlessRemoved })
  // The last answer finds nobody if the search was interrupted.
  process.on('error', () => {})
  // A service worker goes on after one, and one that has stopped leaves many.
  process.on('unhandledRejection', () => {})

  const [{ flows }, { openStage }] = await Promise.all([import('./flows'), import('./stage')])
  const stage = await openStage()
  try {
    process.send?.('ready')
    for await ([job] of jobs) {
      if (!job) break
      // fake-indexeddb makes many errors, and their stacks are a tenth of a run.
      Error.stackTraceLimit = job.traces ? 10 : 0
      process.send?.(
        await stage.run(flows[job.flow], job.point, job.traces ? console.log : undefined),
      )
    }
  } finally {
    await stage.stop()
    if (process.connected) process.disconnect?.()
  }
}
