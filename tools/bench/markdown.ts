/** The tables of docs/reference/evaluation.md. */
import { table } from '@/tools/eval/table'
import type { Tasks } from './history/tasks'
import { FLOOD } from './moments'
import { PEER } from './peer'
import { figure } from './print'
import type { Report } from './report'
import type { Summary } from './summary'
import { IN_FLIGHT } from './trial'

const H2_LIMIT_MS = 200

function requests({ reins, history, bridge, floor }: Report): string {
  const row = (label: string, name: keyof Summary, digits: number) => [
    label,
    ...[reins, history, bridge, floor].map((summary) => figure(summary[name], digits)),
  ]
  return table(
    ['Request to signature', 'Page', 'With history', 'Bridge', 'Floor'],
    [
      row('Median, ms', 'medianMs', 2),
      row('Interquartile range, ms', 'iqrMs', 2),
      row('99th percentile, ms', 'p99Ms', 2),
      row('Signatures a second, one at a time', 'serialPerSecond', 0),
      row(`Signatures a second, ${IN_FLIGHT} in flight`, 'parallelPerSecond', 0),
    ],
  )
}

function moments({ firstRequestMs, popupMs, coldPopupMs, freezeMs, heap }: Report): string {
  const heapBy = (name: keyof typeof heap.empty) => ({
    empty: heap.empty[name],
    history: heap.history[name],
  })
  const rows = [
    ['First request after a stop, ms', firstRequestMs],
    ['Popup, ms', popupMs],
    ['Popup after a stop, ms', coldPopupMs],
    [`Freeze with ${figure(FLOOD)} requests in flight, ms`, freezeMs],
    ['Service worker’s heap after the trials, MB', heapBy('heapMb')],
    ['The same after a collection, MB', heapBy('liveHeapMb')],
  ] as const
  return table(
    ['Moment', 'Empty', 'With history', 'Ratio'],
    rows.map(([name, { empty, history }]) => [
      name,
      figure(empty),
      figure(history),
      figure(history / empty, 2),
    ]),
  )
}

function components(report: Report): string {
  return table(
    ['Component', 'Median, ms', 'Interquartile range, ms', 'Runs'],
    report.components.map(({ name, medianMs, iqrMs, runs }) => [
      name,
      figure(medianMs, 3),
      figure(iqrMs, 3),
      figure(runs),
    ]),
  )
}

export function tasksTable(tasks: Tasks): string {
  const rows = [
    ['`searchOverPopup`: a search’s first page', tasks.searchMs, tasks.searchOverPopup, 3],
    ['`statementOverPopup`: a month’s statement', tasks.statementMs, tasks.statementOverPopup, 10],
    ['`backupOverPopup`: a backup', tasks.backupMs, tasks.backupOverPopup, 12],
  ] as const
  return [
    table(
      [`With ${figure(tasks.payments)} payments`, 'ms', 'Over the popup’s start', 'Goal'],
      rows.map(([name, ms, ratio, goal]) => [
        name,
        figure(ms),
        figure(ratio, 2),
        `${goal} or less`,
      ]),
    ),
    `Between these the popup started in ${figure(tasks.tasksPopupMs)} ms. Building the digests first took ${figure(tasks.digestsMs / 1000)} s, and posting the rest of the books ${figure(tasks.postingMs / 1000)} s.`,
  ].join('\n\n')
}

export function requestTables(report: Report): string[] {
  const { reins, peer } = report
  const h2 = reins.medianMs < H2_LIMIT_MS ? 'holds' : 'fails'
  return [
    requests(report),
    `H2, a median under ${H2_LIMIT_MS} ms end to end, ${h2}.` +
      (peer ? ` The peer, ${PEER}, takes ${figure(peer.medianMs, 2)} ms.` : ''),
    moments(report),
    tasksTable(report),
    components(report),
  ]
}
