/** Deals the faults. One counts only once it has struck something. */
import { setTimeout as sleep } from 'node:timers/promises'
import type { Draws } from '@/tools/eval/seeded'
import { errorForms, type NodeFault } from './node-faults'
import type { Stage } from './stage'
import { isStarved, until } from './wait'

/** How many of each are in a deck of 40. */
const deck = {
  serviceWorker: 6,
  offscreen: 1,
  bridge: 3,
  browser: 1,
  stall: 9,
  error: 11,
  drop: 4,
  reorganisation: 3,
  feeSpike: 2,
}

export type Kind = keyof typeof deck
const DECK_SIZE = Object.values(deck).reduce((sum, count) => sum + count)
export const kinds = Object.keys(deck) as Kind[]

const MOST_ARMED = 6
/** After each deck. Funding a deal takes some 30 s of a busy node, and starts over at each restart. */
const LULL = 20_000
/** Every so many stalls, one outlasts the 15 seconds that the wallet waits for its node. */
const LONG_STALL = { every: 25, milliseconds: 16_000 }

/**
 * Shuffled decks, one after another, so that even a short run has every kind. What ends the service
 * worker comes in the first half of each: at five calls a second, a queue outlasts a short life.
 */
export function planFaults(count: number, draws: Draws): Kind[] {
  const shuffled = (cards: Kind[]) =>
    cards
      .map((kind) => ({ kind, place: draws.fraction() }))
      .sort((a, b) => a.place - b.place)
      .map(({ kind }) => kind)
  const cards = kinds.flatMap((kind) => Array<Kind>(deck[kind]).fill(kind))
  const restarts: Kind[] = cards.filter((kind) => kind === 'serviceWorker' || kind === 'browser')
  const plan: Kind[] = []
  while (plan.length < count) {
    const others = shuffled(cards.filter((kind) => !restarts.includes(kind)))
    const secondHalf = others.splice(-DECK_SIZE / 2)
    plan.push(...shuffled([...restarts, ...others]), ...secondHalf)
  }
  return plan.slice(0, count)
}

/** Gives a test of whether the calls that are open now have ended. */
export function watchOpenCalls({ log }: Stage): () => boolean {
  const open = log.calls.filter(({ endedAt }) => !endedAt)
  return () => open.every(({ endedAt }) => endedAt)
}

/**
 * Strikes with each fault of the plan, and yields it. Killing the browser could shake loose a call
 * that hangs, so it is put off until the calls that were open at its turn have ended.
 */
export async function* dealFaults(stage: Stage, plan: Kind[], draws: Draws, signal: AbortSignal) {
  const strike = createStriker(stage, draws, signal)
  const putOff: (() => boolean)[] = []
  for (const [at, kind] of plan.entries()) {
    if (at > 0 && at % DECK_SIZE === 0) await stage.pause(LULL, signal)
    if (kind === 'browser') putOff.push(watchOpenCalls(stage))
    else yield strike(kind)
    if (!putOff[0]?.()) continue
    putOff.shift()
    yield strike('browser')
  }
  for (const isDue of putOff) {
    await until('answers', isDue, signal)
    yield strike('browser')
  }
}

function createStriker(stage: Stage, draws: Draws, signal: AbortSignal) {
  const { log, victim, nodeFaults, network } = stage
  const toss = () => draws.between(0, 1) === 0
  const aim = () => ({ hitsBroadcast: draws.between(0, 3) === 0, isHeard: toss() })
  const pause = () => sleep(draws.between(0, 600), undefined, { signal })
  let stalls = 0

  async function arm(fault: NodeFault): Promise<void> {
    await until('calls to the node', () => nodeFaults.armed.length < MOST_ARMED, signal)
    nodeFaults.armed.push(fault)
  }

  /** Most kills wait until the wallet answers again. The rest catch the wallet as it recovers. */
  async function kill(name: string, attempt: () => Promise<boolean>): Promise<void> {
    await until('the owner to get through', () => !isStarved(), signal)
    await until(name, attempt, signal)
    const before = log.calls.length
    // The bridge is the last to come back, since it needs all the other parts.
    const isBack = () =>
      log.calls
        .slice(before)
        .some(({ door, outcome }) => door === 'bridge' && outcome === 'answered')
    if (draws.between(0, 3) > 0) await until(`an answer after ${name} was killed`, isBack, signal)
  }

  const strikes: Record<Kind, () => Promise<void>> = {
    serviceWorker: () => kill('the service worker', victim.killServiceWorker),
    offscreen: () => kill('the offscreen document', victim.killOffscreen),
    bridge: () => kill('the bridge', victim.killBridge),
    browser: () => kill('the browser', victim.killBrowser),
    stall() {
      const short = draws.between(100, 2000)
      const milliseconds = ++stalls % LONG_STALL.every === 0 ? LONG_STALL.milliseconds : short
      return arm({ kind: 'stall', milliseconds, ...aim() })
    },
    error: () => arm({ kind: 'error', form: draws.pick(errorForms), ...aim() }),
    drop() {
      const returnsAfter = toss() ? draws.between(500, 10_000) : undefined
      return arm({ kind: 'drop', hitsBroadcast: true, returnsAfter })
    },
    reorganisation: network.reorganise,
    async feeSpike() {
      await network.setBaseFee(draws.between(2, 8))
      // The run may end first, and its last transactions must not wait for good.
      const ebb = () => network.setBaseFee(1).catch(() => {})
      stage.pause(draws.between(4000, 20_000), signal).then(ebb, ebb)
    },
  }

  return async (kind: Kind) => {
    await pause()
    await strikes[kind]()
    return kind
  }
}
