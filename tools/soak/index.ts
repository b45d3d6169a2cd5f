import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { encodeJson } from '@/lib/base/text/json'
import { CACHE } from '@/sandbox/files.mjs'
import { asText, reportOn } from './report'
import { runSoak } from './run'

/** A run has to end within the 24 hours that a daily budget looks back. */
const MAX_FAULTS = 10_000
const MAX_SPEED = 10

function wholeNumber(flag: string, typed: string, least: number, most: number): number {
  const text = typed.trim()
  const value = /^(\d+|\d{1,3}([,_ ]\d{3})+)$/.test(text) ? Number(text.replace(/\D/g, '')) : NaN
  if (value >= least && value <= most) return value
  throw new Error(`--${flag} must be a whole number from ${least} to ${most}, not "${typed}".`)
}

/** `npm run soak -- [--seed N] [--faults N] [--speed N] [--basic] [--json]`. Stdout carries only the result. */
export async function main(args: string[], signal: AbortSignal): Promise<void> {
  const { values } = parseArgs({
    args,
    options: {
      json: { type: 'boolean' },
      basic: { type: 'boolean' },
      seed: { type: 'string', default: '1' },
      faults: { type: 'string', default: '1000' },
      speed: { type: 'string', default: '1' },
    },
  })
  const seed = wholeNumber('seed', values.seed, 0, Number.MAX_SAFE_INTEGER)
  const faults = wholeNumber('faults', values.faults, 1, MAX_FAULTS)
  const speed = wholeNumber('speed', values.speed, 1, MAX_SPEED)
  if (process.platform === 'win32') throw new Error('The soak needs Linux or macOS.')

  const run = await runSoak(
    { seed, faults, speed, isBasic: values.basic ?? false },
    { log: console.error, signal },
  )
  const report = reportOn(seed, run)
  console.log(values.json ? JSON.stringify(report) : asText(report))
  if (report.passed) return
  const file = join(CACHE, `soak-${seed}.json`)
  await writeFile(file, encodeJson(run.evidence))
  console.error(`All that it saw is in ${file}.`)
  throw new Error('The soak failed.')
}
