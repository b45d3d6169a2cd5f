import { table } from '@/eval/table'
import { kinds } from './faults'
import { judge, type Violations } from './oracle'
import type { Run } from './run'

const SHOWN = 10

const promises: Record<keyof Violations, string> = {
  overspending: 'No budget is exceeded',
  missingFromLedger: 'No signature is missing from the ledger',
  paidTwice: 'Nothing is paid twice',
  signedWhileFrozen: 'Nothing is signed after a freeze',
  unanswered: 'Every caller is answered',
}

function tally(names: readonly string[], known: readonly string[] = []): Record<string, number> {
  const counts = Object.fromEntries(known.map((name) => [name, 0]))
  for (const name of names) counts[name] = (counts[name] ?? 0) + 1
  return counts
}

export type Report = ReturnType<typeof reportOn>

export function reportOn(seed: number, { evidence, struck, undone, seconds, stoppedBy }: Run) {
  const { calls, orders, sightings, transfers, freezes, limits, agents, ledger } = evidence
  const violations = judge(evidence)
  const waits = calls.map(({ startedAt, endedAt = startedAt }) => endedAt - startedAt)
  return {
    passed: !stoppedBy && Object.values(violations).every(({ length }) => length === 0),
    seed,
    seconds,
    stoppedBy,
    faults: struck.length,
    faultsByKind: tally(struck, kinds),
    traffic: {
      orders: orders.length,
      calls: calls.length,
      signatures: new Set(sightings.map(({ id }) => id)).size,
      paidOnChain: transfers.length,
      undoneByReorganisation: undone,
      budgetsReached: limits.length - agents.length,
      freezes: freezes.length,
      longestWaitMs: waits.reduce((most, wait) => Math.max(most, wait), 0),
    },
    outcomes: tally(calls.map(({ outcome }) => outcome).sort()),
    ledger: tally(ledger.rows.map(({ status }) => status).sort()),
    violations,
  }
}

export function asText(report: Report): string {
  const { passed, seed, seconds, stoppedBy, faults, violations } = report
  const counted = (name: string, counts: Record<string, number>) =>
    table(
      [name, 'Count'],
      Object.entries(counts).map(([key, count]) => [key, String(count)]),
    )
  const found = Object.entries(promises).map(([name, promise]) => ({
    promise,
    breaches: violations[name as keyof Violations],
  }))
  return [
    counted('Fault', report.faultsByKind),
    counted('Traffic', report.traffic),
    counted('Outcome of a call', report.outcomes),
    counted('Status in the ledger', report.ledger),
    table(
      ['Promise', 'Violations'],
      found.map(({ promise, breaches }) => [promise, String(breaches.length)]),
    ),
    found.flatMap(({ breaches }) => breaches.slice(0, SHOWN)).join('\n'),
    stoppedBy && `The run stopped early: ${stoppedBy}`,
    `${passed ? 'Passed' : 'FAILED'}: seed ${seed}, ${faults} faults in ${seconds} s.`,
  ]
    .filter(Boolean)
    .join('\n\n')
}
