/** Within a row the interfaces and their baselines take turns, and each round starts with another. */
import { setTimeout as sleep } from 'node:timers/promises'
import { encodeJson } from '@/lib/base/text/json'
import { SECOND } from '@/lib/base/time/duration'
import { median } from '../summary'
import { type Caller, INTERFACES, type Interface, inNode } from './interfaces'
import type { Attempt, Row } from './row'
import type { Stage } from './stage'

/** Lets the wallet finish following a payment, so that the next turn is not charged for it. */
const REST = 30
const PATIENCE = 30 * SECOND

export type Cell = { ms: number; baselineMs: number; ratio: number }
export type Measured = {
  name: string
  bareMs: number | undefined
  cells: Partial<Record<Interface, Cell>>
}

type Turn = { name: string; take(): Promise<number>; times: number[] }

const bareKey = inNode(
  ({ bare }) => bare,
  (bare) => bare(),
  async () => {},
)

/** A wrong answer could be as quick as it liked. */
async function verify({ isDone }: Attempt, answer: unknown): Promise<void> {
  const json = encodeJson(answer ?? null)
  for (const deadline = Date.now() + PATIENCE; !(await isDone(json)); await sleep(REST))
    if (Date.now() > deadline) throw new Error(`It was not done. The answer: ${json.slice(0, 500)}`)
}

export async function measureRow(
  row: Row,
  stage: Stage,
  callers: Record<Interface, Caller>,
  { warmUps, runs }: { warmUps: number; runs: number },
): Promise<Measured> {
  const { name, atOnce = 1 } = row
  const ready = [await row.attempt(stage)]
  const [sample] = ready as [Attempt]

  const turnOf = (name: string, take: Turn['take']): Turn => ({ name, take, times: [] })
  const asking = (name: string, caller: Caller) =>
    turnOf(name, async () => {
      while (ready.length < atOnce) ready.push(await row.attempt(stage))
      const attempts = ready.splice(0)
      const { ms, answers } = await caller.ask(attempts)
      await Promise.all(attempts.map((attempt, index) => verify(attempt, answers[index])))
      if (sample.bare) await sleep(REST)
      return ms
    })

  const bare = sample.bare && asking('a bare key', bareKey)
  // So many commands at once would only time the machine's cores.
  const offered = INTERFACES.filter(
    (each) => callers[each].offers(sample) && (atOnce === 1 || each !== 'command'),
  ).map((each) => ({
    each,
    own: asking(each, callers[each]),
    // A script with a bare key must start Node too.
    noOp: !bare || each === 'command' ? turnOf(`${each}’s no-op`, callers[each].noOp) : undefined,
  }))
  const turns = [bare, ...offered.flatMap(({ own, noOp }) => [noOp, own])].filter((turn) => !!turn)

  for (let round = 0; round < warmUps + runs; round++) {
    const first = round % turns.length
    for (const turn of [...turns.slice(first), ...turns.slice(0, first)]) {
      const ms = await turn.take().catch((cause: unknown) => {
        throw new Error(`${name}, by ${turn.name}: ${cause}`, { cause })
      })
      if (round >= warmUps) turn.times.push(ms)
    }
  }

  const bareMs = bare && median(bare.times)
  const cells = offered.map(({ each, own, noOp }) => {
    const [ms, baselineMs] = [median(own.times), (bareMs ?? 0) + (noOp ? median(noOp.times) : 0)]
    return [each, { ms, baselineMs, ratio: ms / baselineMs }]
  })
  return { name, bareMs, cells: Object.fromEntries(cells) }
}
