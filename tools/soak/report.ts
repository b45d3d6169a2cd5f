import { table } from '@/tools/eval/table'
import { workloads } from './evidence'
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
  untrueStatus: 'Every status shown is true on chain',
  wrongBooks: 'The books and the holdings agree with the chain',
}

function tally(names: readonly string[], known: readonly string[] = []): Record<string, number> {
  const counts = Object.fromEntries(known.map((name) => [name, 0]))
  for (const name of names) counts[name] = (counts[name] ?? 0) + 1
  return counts
}

export type Report = ReturnType<typeof reportOn>

export function reportOn(seed: number, run: Run) {
  const { evidence, struck, undone, nodeCalls, seconds, stoppedBy } = run
  const { calls, orders, sightings, transfers, freezes, limits, claims, ledger } = evidence
  const violations = judge(evidence)
  const broadcasts = sightings.filter(({ slot }) => slot)
  const distinct = (names: unknown[]) => new Set(names).size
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
      nodeCalls: nodeCalls.made.length,
      nodeCallsLimited: nodeCalls.limited,
      signatures: distinct(sightings.map(({ id }) => id)),
      repriced:
        distinct(broadcasts.map(({ id }) => id)) - distinct(broadcasts.map(({ slot }) => slot)),
      statusesChecked: claims.length,
      movementsChecked: evidence.books?.movements.length ?? 0,
      paidOnChain: transfers.length,
      swappedOnChain: evidence.trading?.swaps.length ?? 0,
      undoneByReorganisation: undone,
      budgetsReached: limits.length - distinct(limits.map(({ agentId, asset }) => agentId + asset)),
      freezes: freezes.length,
      longestWaitMs: waits.reduce((most, wait) => Math.max(most, wait), 0),
    },
    nodeCallsByMethod: tally(nodeCalls.made.toSorted()),
    completed: tally(evidence.completed, workloads),
    outcomes: tally(calls.map(({ outcome }) => outcome).sort()),
    ledger: tally(ledger?.rows.map(({ status }) => status).sort() ?? []),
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
    counted('Call to a node', report.nodeCallsByMethod),
    counted('Seen to its end', report.completed),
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
