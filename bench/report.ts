import { type Summary, summarize } from './summary'
import { IN_FLIGHT, MEASURED, type Trial, WARM_UP } from './trial'

export type Report = ReturnType<typeof reportOn>

export function reportOn(trials: Record<'reins' | 'floor', Trial[]>) {
  const reins = summarize(trials.reins)
  const floor = summarize(trials.floor)
  return {
    overFloor: reins.medianMs / floor.medianMs,
    parallelGain: reins.parallelPerSecond / reins.serialPerSecond,
    trials: trials.reins.length,
    reins,
    floor,
  }
}

export function asJson(report: Report): string {
  return JSON.stringify(report, (_, value: unknown) =>
    typeof value === 'number' ? Number(value.toFixed(3)) : value,
  )
}

export function asTable({ overFloor, parallelGain, trials, reins, floor }: Report): string {
  const line = (label: string, ...cells: string[]) =>
    label.padEnd(36) + cells.map((cell) => cell.padStart(9)).join('')
  const row = (label: string, figure: keyof Summary, digits: number) =>
    line(label, reins[figure].toFixed(digits), floor[figure].toFixed(digits))
  return [
    `Page request to EIP-3009 signature: ${trials} trials of ${MEASURED}, each after ${WARM_UP} to warm up`,
    '',
    line('', 'Reins', 'floor'),
    row('median, ms', 'medianMs', 2),
    row('interquartile range, ms', 'iqrMs', 2),
    row('99th percentile, ms', 'p99Ms', 2),
    row('signatures a second, one at a time', 'serialPerSecond', 0),
    row(`signatures a second, ${IN_FLIGHT} in flight`, 'parallelPerSecond', 0),
    '',
    `Reins takes ${overFloor.toFixed(2)} times the floor.`,
    `With ${IN_FLIGHT} in flight it signs ${parallelGain.toFixed(2)} times as many a second.`,
  ].join('\n')
}
