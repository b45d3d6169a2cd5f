import { availableParallelism, cpus } from 'node:os'
import { table } from '@/tools/eval/table'
import type { Measurement, Result } from './measurement'

export type Outcome = Result & Pick<Measurement, 'keys'>

export const figure = (value: number, digits = 0) =>
  value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits })

const machineWith = (chromium: string | undefined) => ({
  chromium,
  cpu: cpus()[0]?.model,
  cores: availableParallelism(),
})

export function asJson(outcomes: readonly Outcome[]): string {
  const all = Object.assign(
    {},
    ...outcomes.map(({ figures }) => figures),
    ...outcomes.map(({ details }) => details),
  )
  return JSON.stringify({ ...all, machine: machineWith(all.chromium) }, (_, value: unknown) =>
    typeof value === 'number' ? Number(value.toFixed(3)) : value,
  )
}

/** The tables of docs/reference/evaluation.md. */
export function asMarkdown(outcomes: readonly Outcome[]): string {
  const rows = outcomes.flatMap(({ keys, figures }) =>
    Object.entries(keys).flatMap(([name, { meaning, goal = '' }]) => {
      const value = figures[name]
      if (value === undefined) return []
      const shown = value === null ? 'not measured' : figure(value, Number.isInteger(value) ? 0 : 2)
      return [[`\`${name}\`: ${meaning}`, shown, goal]]
    }),
  )
  const details = Object.assign({}, ...outcomes.map(({ details }) => details))
  const { chromium, cpu, cores } = machineWith(details.chromium)
  return [
    `${chromium ? `Chromium ${chromium}, headless, and ` : ''}Node ${process.versions.node}, on ${cores} cores of ${cpu}.`,
    table(['`--json` key', 'Measured', 'Goal'], rows),
    ...outcomes.flatMap(({ tables = [] }) => tables),
  ].join('\n\n')
}
