/** One run's world: the wallet, all that it talks to, and a log of what can be seen from outside. */
import type { Hex } from 'viem'
import { HOUR, SECOND } from '@/lib/base/time/duration'
import type { Bitcoin } from '@/sandbox/bitcoin'
import type { Chain } from '@/sandbox/chain'
import type { Ask } from '@/sandbox/json-rpc'
import type { Solana } from '@/sandbox/solana'
import { withTeardown } from '@/sandbox/teardown'
import type { Family } from '@/tools/soak/broadcasts'
import { createWitness } from '@/tools/soak/claims'
import { type Agent, isOrdered, type Log } from '@/tools/soak/evidence'
import type { Authorization } from '@/tools/soak/orders'
import type { Plot } from '../points'
import { createOwner, PASSWORD } from './callers'
import { installClock } from './clock'
import { openEvm } from './evm'
import { createExtension } from './extension'
import { createNetwork, responseTo, urlOf } from './network'
import { jsonRpcNode, type OnBroadcast } from './nodes'
import { createPatches } from './patch'
import { createRelay } from './relay'
import type { Stored } from './storage'

/** The longest that anyone waits for one thing to come about. */
const PATIENCE = 15 * 60 * SECOND
const FIRST_PAUSE = 2 * SECOND
const LONGEST_PAUSE = 30 * SECOND

/** The phone reaches the relay here, where nothing goes wrong. */
export const PHONES_RELAY = urlOf('phones-relay')

export type Money = 'real' | 'play'

/** All that one run hands to the next, besides the chain. */
export type State = { now: number; stored: Stored; log: Log; agents: Agent[] }

export type World = Awaited<ReturnType<typeof openWorld>>

type Others = {
  solana?: Solana
  bitcoin?: Bitcoin
  /** When a Solana transaction succeeded, and what each of its accounts gained. */
  landed?(signature: string): Promise<{ at: number; gains: bigint[] } | undefined>
}

type Setting = { chain: Chain; anvil: Ask; money: Money; state: State; plot: Plot }

/** Runs `play` in simulated time. The wallet has yet to be started. */
export function simulate<Result>(setting: Setting, play: (world: World) => Promise<Result>) {
  return withTeardown(async (teardown) => {
    const { patch, undo } = createPatches()
    teardown.add(async () => undo())
    const world = await openWorld(setting, patch, teardown.add)
    const playing = world.extension.load().then(() => play(world))
    const result = await world.clock.drive(playing, 2 * HOUR).finally(() => {
      world.extension.life().stop()
    })
    await teardown.run()
    return result
  })
}

async function openWorld(
  { chain, anvil, money, state, plot }: Setting,
  patch: ReturnType<typeof createPatches>['patch'],
  atEnd: (step: () => Promise<unknown>) => void,
) {
  const evm = await openEvm(chain, anvil)
  const clock = installClock(state.now, patch)
  const extension = createExtension(clock, plot, patch, state.stored)
  const network = createNetwork(clock, plot, extension.life)
  const owner = createOwner(extension)
  const { log, agents } = structuredClone({ log: state.log, agents: state.agents })

  /** Whatever was signed and got out. At the end it is all put on the chains. */
  const hoard = {
    transactions: new Map<string, Family>(),
    authorizations: new Map<Hex, Authorization>(),
  }
  const onBroadcast: OnBroadcast = (family, raw, { id, slot, recipients }) => {
    if (hoard.transactions.has(raw)) return
    hoard.transactions.set(raw, family)
    const payee = recipients.find((recipient) => isOrdered(log, recipient))
    log.sightings.push({ payee, id, slot, at: Date.now() })
  }

  const relay = createRelay()
  network.add(relay)
  network.add(jsonRpcNode('evm', evm, onBroadcast))
  patch(globalThis, {
    async fetch(address: string | URL, init: RequestInit = {}) {
      const { origin, pathname, search } = new URL(address)
      if (origin !== PHONES_RELAY) return network.fetch(address, init)
      const { method = 'GET', body, signal } = init
      const request = { method, path: pathname + search, body: String(body) }
      return responseTo(await relay.answer(request, false), signal)
    },
  })
  // What a stopped service worker logs, nobody reads.
  patch(console, {
    error: (text: unknown) => extension.life().isStopped || plot.trace?.(`${text}`),
  })

  /** The owner unlocks the wallet whenever its screen asks for the password. */
  async function unlock(): Promise<void> {
    if (!extension.keys.isUnlocked() && (await owner.view()).status === 'locked')
      await owner.call('wallet.unlock', { password: PASSWORD })
  }

  /** Tries until `attempt` finds something. Giving up means that the flow did not finish. */
  async function until<Value>(what: string, attempt: () => Promise<Value> | Value) {
    const deadline = Date.now() + PATIENCE
    let trouble = ''
    for (let pause = FIRST_PAUSE; Date.now() < deadline; ) {
      try {
        const value = await attempt()
        if (value) return value as NonNullable<Exclude<Value, false>>
      } catch (error) {
        trouble = ` The last error: ${error instanceof Error ? error.message : error}`
        plot.trace?.(trouble)
      }
      await clock.sleep(pause)
      pause = Math.min(pause * 1.5, LONGEST_PAUSE)
      await unlock().catch(() => {})
    }
    throw new Error(`It waited in vain for ${what}.${trouble}`)
  }

  return {
    ...{ chain, money, evm, clock, plot, extension, network, owner, log, agents, hoard },
    ...{ onBroadcast, until, atEnd, witness: createWitness(log) },
    /** The stand-ins that a flow has started. */
    others: {} as Others,
  }
}
