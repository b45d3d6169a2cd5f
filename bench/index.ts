import { once } from 'node:events'
import { parseArgs } from 'node:util'
import { withTeardown } from '@/sandbox/teardown'
import { asJson, asTable, reportOn, type Trials } from './report'
import { type Subject, startSubjects } from './subjects'
import { median } from './summary'
import { runTrial } from './trial'

const FULL = { rounds: 5, requests: 1000 }
const SHORT = { rounds: 2, requests: 100 }

/** `npm run bench -- [--json] [--short]`. Stdout carries the result and nothing else. */
export async function main(args: string[], signal: AbortSignal): Promise<void> {
  const { values } = parseArgs({
    args,
    options: { json: { type: 'boolean' }, short: { type: 'boolean' } },
  })
  const trials = await withTeardown(async (teardown) => {
    const subjects = await startSubjects(teardown, { log: console.error, signal })
    signal.throwIfAborted()
    const interrupted = once(signal, 'abort').then(() => Promise.reject(signal.reason))
    const measured = await Promise.race([
      measure(subjects, values.short ? SHORT : FULL),
      interrupted,
    ])
    await teardown.run()
    return measured
  })
  console.log((values.json ? asJson : asTable)(reportOn(trials)))
}

/** They take turns, so that a change in the machine's load falls on all. */
async function measure(subjects: Record<keyof Trials, Subject>, { rounds, requests }: typeof FULL) {
  const trials: Trials = { reins: [], bridge: [], floor: [] }
  for (let round = 1; round <= rounds; round++) {
    for (const name of ['floor', 'reins', 'bridge'] as const) {
      const trial = await runTrial(subjects[name], requests)
      trials[name].push(trial)
      const latency = median(trial.serial.latencies).toFixed(2)
      console.error(`Trial ${round} of ${rounds}, ${name}: ${latency} ms`)
    }
  }
  return trials
}
