import { type Summary, summarize } from './summary'
import { IN_FLIGHT, type Trial, WARM_UP } from './trial'

export type Trials = Record<'reins' | 'bridge' | 'floor', Trial[]>
export type Report = ReturnType<typeof reportOn>

export function reportOn(trials: Trials) {
  const reins = summarize(trials.reins)
  const bridge = summarize(trials.bridge)
  const floor = summarize(trials.floor)
  return {
    overFloor: reins.medianMs / floor.medianMs,
    bridgeOverPage: bridge.medianMs / reins.medianMs,
    parallelGain: reins.parallelPerSecond / reins.serialPerSecond,
    trials: trials.reins.length,
    requests: trials.reins[0]?.serial.latencies.length,
    reins,
    bridge,
    floor,
  }
}

export function asJson(report: Report): string {
  return JSON.stringify(report, (_, value: unknown) =>
    typeof value === 'number' ? Number(value.toFixed(3)) : value,
  )
}

export function asTable(report: Report): string {
  const { overFloor, bridgeOverPage, parallelGain, trials, requests, reins, bridge, floor } = report
  const line = (label: string, ...cells: string[]) =>
    label.padEnd(36) + cells.map((cell) => cell.padStart(9)).join('')
  const row = (label: string, figure: keyof Summary, digits: number) =>
    line(label, ...[reins, bridge, floor].map((summary) => summary[figure].toFixed(digits)))
  return [
    `Request to EIP-3009 signature: ${trials} trials of ${requests}, each after ${WARM_UP} to warm up`,
    '',
    line('', 'page', 'bridge', 'floor'),
    row('median, ms', 'medianMs', 2),
    row('interquartile range, ms', 'iqrMs', 2),
    row('99th percentile, ms', 'p99Ms', 2),
    row('signatures a second, one at a time', 'serialPerSecond', 0),
    row(`signatures a second, ${IN_FLIGHT} in flight`, 'parallelPerSecond', 0),
    '',
    `Reins takes ${overFloor.toFixed(2)} times the floor.`,
    `Through the bridge it takes ${bridgeOverPage.toFixed(2)} times as long as from a page.`,
    `With ${IN_FLIGHT} in flight a page gets ${parallelGain.toFixed(2)} times as many a second.`,
  ].join('\n')
}
