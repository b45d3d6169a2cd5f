import { once } from 'node:events'
import { parseArgs } from 'node:util'
import { withTeardown } from '@/sandbox/teardown'
import { asJson, asTable, reportOn } from './report'
import { type Subject, startSubjects } from './subjects'
import { median } from './summary'
import { runTrial, type Trial } from './trial'

const TRIALS = 5

/** `npm run bench -- [--json]`. Stdout carries the result and nothing else. */
export async function main(args: string[], signal: AbortSignal): Promise<void> {
  const { values } = parseArgs({ args, options: { json: { type: 'boolean' } } })
  const trials = await withTeardown(async (teardown) => {
    const subjects = await startSubjects(teardown, { log: console.error, signal })
    signal.throwIfAborted()
    const interrupted = once(signal, 'abort').then(() => Promise.reject(signal.reason))
    const measured = await Promise.race([measure(subjects), interrupted])
    await teardown.run()
    return measured
  })
  console.log((values.json ? asJson : asTable)(reportOn(trials)))
}

/** The two take turns, so that a change in the machine's load falls on both. */
async function measure(subjects: Record<'reins' | 'floor', Subject>) {
  const trials: Record<keyof typeof subjects, Trial[]> = { reins: [], floor: [] }
  for (let round = 1; round <= TRIALS; round++) {
    for (const name of ['floor', 'reins'] as const) {
      const trial = await runTrial(subjects[name])
      trials[name].push(trial)
      const latency = median(trial.serial.latencies).toFixed(2)
      console.error(`Trial ${round} of ${TRIALS}, ${name}: ${latency} ms`)
    }
  }
  return trials
}
