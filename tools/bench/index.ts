import { once } from 'node:events'
import { parseArgs } from 'node:util'
import { withTeardown } from '@/sandbox/teardown'
import type { Size } from './measurement'
import { asJson, asMarkdown, type Outcome } from './print'
import { MEASUREMENTS } from './ratios'
import { HISTORY_TASKS } from './ratios/history'
import { prepareSetting } from './subjects'

const FULL: Size = { short: false, rounds: 5, requests: 1000, payments: 100_000, agents: 100 }
const SHORT: Size = { short: true, rounds: 2, requests: 100, payments: 2000, agents: 10 }

/**
 * `npm run bench -- [--json] [--short] [--only KEY,...] [--rows PATTERN] [--reach] [--history]
 * [--payments N]`. Stdout carries the result and nothing else.
 */
export async function main(args: string[], signal: AbortSignal): Promise<void> {
  const { values } = parseArgs({
    args,
    options: {
      json: { type: 'boolean' },
      short: { type: 'boolean' },
      only: { type: 'string', multiple: true },
      rows: { type: 'string' },
      reach: { type: 'boolean' },
      history: { type: 'boolean' },
      payments: { type: 'string' },
    },
  })
  const size = { ...(values.short ? SHORT : FULL), ...paymentsIn(values.payments) }
  const wanted = keysNamed([
    ...(values.only ?? []).flatMap((list) => list.split(',')),
    ...(values.rows ? ['features'] : []),
    ...(values.reach ? ['reach'] : []),
    ...(values.history ? HISTORY_TASKS : []),
  ])
  const wants = (...keys: string[]) => keys.some((key) => wanted.includes(key))
  const rows = values.rows ? new RegExp(values.rows, 'i') : undefined

  const start = performance.now()
  const log = (text: string) =>
    console.error(`${((performance.now() - start) / 1000).toFixed(0).padStart(4)} s  ${text}`)

  const outcomes: Outcome[] = []
  for (const { keys, measure } of Object.values(MEASUREMENTS)) {
    if (!wants(...Object.keys(keys))) continue
    await withTeardown(async (teardown) => {
      signal.throwIfAborted()
      const prepare = () => prepareSetting(teardown, { log, signal })
      const interrupted = once(signal, 'abort').then(() => Promise.reject(signal.reason))
      const measuring = measure({ log, signal, size, wants, rows, prepare })
      outcomes.push({ keys, ...(await Promise.race([measuring, interrupted])) })
      await teardown.run()
    })
  }
  console.log((values.json ? asJson : asMarkdown)(outcomes))
}

/** A measurement's name stands for all of its keys, and no name for every key. */
function keysNamed(names: string[]): string[] {
  const groups = new Map(
    Object.entries(MEASUREMENTS).map(([name, { keys }]) => [name, Object.keys(keys)]),
  )
  const all = [...groups.values()].flat()
  if (names.length === 0) return all
  return names.flatMap((name) => {
    const keys = all.includes(name) ? [name] : groups.get(name)
    if (keys) return keys
    const known = [...groups].map(([group, keys]) => `\n  ${group}: ${keys.join(', ')}`)
    throw new Error(`--only does not know "${name}". It takes these:${known.join('')}`)
  })
}

function paymentsIn(typed: string | undefined): Partial<Size> {
  if (typed === undefined) return {}
  if (!/^\d+$/.test(typed) || Number(typed) < SHORT.payments)
    throw new Error(`--payments must be a whole number, ${SHORT.payments} or more.`)
  return { payments: Number(typed) }
}
