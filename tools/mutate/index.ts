/** `npm run mutate -- [WORD...]` removes each guard in turn, and expects its named test to fail. */
import type { Guard } from './guard'
import { guards } from './guards'
import { type Outcome, runTrials, type Trial, withScratch } from './scratch'

/** The tests mostly wait for their chains, so this many share two cores well. */
const SHARDS = 4

/** A failure counts only if the test met the missing guard, and did not just run out of time. */
function verdictOf({ error, isReached, isBroken }: Outcome): string {
  if (isBroken) return 'BROKEN'
  if (!isReached) return 'UNREACHED'
  if (error === undefined) return 'SURVIVED'
  return /^(Test|Hook) timed out/.test(error) ? 'TIMED OUT' : 'caught'
}

/** Runs the tests of these guards whole, then without each, and gives what went wrong. */
async function tryGuards(chosen: readonly Guard[], signal: AbortSignal): Promise<string[]> {
  const baseline = [...new Map(chosen.map(({ test }) => [JSON.stringify(test), test])).values()]
  const mutants = chosen.map((guard) => ({ ...guard.test, removed: guards.indexOf(guard) }))
  const trials: Trial[] = [...baseline, ...mutants]

  const problems: string[] = []
  const ran = new Set<number>()
  let isStopped = false
  await withScratch(guards, (root) =>
    runTrials(root, trials, signal, (index, outcome, stop) => {
      const guard = chosen[index - baseline.length]
      if (ran.has(index)) problems.push(`"${trials[index]?.title}" names more than one test.`)
      ran.add(index)
      // After a stop, the remaining trials are reported without having run.
      if (guard && isStopped) return
      if (guard) {
        const verdict = verdictOf(outcome)
        const line = `${verdict.padEnd(9)} ${guard.file}: ${guard.name}`
        console.log(line)
        if (verdict !== 'caught') problems.push(line)
      } else if (outcome.error !== undefined) {
        problems.push(`"${trials[index]?.title}" fails with every guard: ${outcome.error}`)
      }
      if (index !== baseline.length - 1 || problems.length === 0) return
      isStopped = true
      stop()
    }),
  )

  const missing = baseline.filter((_, index) => !ran.has(index))
  problems.push(...missing.map(({ file, title }) => `${file} has no test "${title}".`))
  if (ran.size < trials.length) problems.push(`${trials.length - ran.size} trials did not run.`)
  return problems
}

export async function main(words: string[], signal: AbortSignal): Promise<void> {
  const isWanted = ({ file, name }: Guard) =>
    words.length === 0 || words.some((word) => `${file} ${name}`.includes(word))
  const chosen = guards.filter(isWanted)
  if (chosen.length === 0) throw new Error(`No guard’s file or name holds ${words.join(' or ')}.`)
  const testOf = ({ test }: Guard) => JSON.stringify(test)
  const tests = [...new Set(chosen.map(testOf))]
  const shards = Array.from({ length: Math.min(SHARDS, tests.length) }, (_, shard) =>
    chosen.filter((guard) => tests.indexOf(testOf(guard)) % SHARDS === shard),
  )

  console.log(`Running ${tests.length} tests with every guard, then ${chosen.length} mutants.`)
  // Each shard runs to its end, so that it removes its scratch copy.
  const results = await Promise.allSettled(shards.map((shard) => tryGuards(shard, signal)))
  const problems = results.flatMap((result) => {
    if (result.status === 'rejected') throw result.reason
    return result.value
  })
  if (problems.length > 0) throw new Error(`\n${problems.join('\n')}`)
  console.log(`All ${chosen.length} mutants were caught.`)
}
