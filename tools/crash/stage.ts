/** A chain on which one flow after another is set up once, and then run from there many times. */
import { MINUTE, SECOND } from '@/lib/base/time/duration'
import { type Chain, startChain } from '@/sandbox/chain'
import { type Ask, resultOf } from '@/sandbox/json-rpc'
import { placeMulticall } from '@/sandbox/rough/evm/multicall'
import { emptyLog, facts, type Order } from '@/tools/soak/evidence'
import { judge } from '@/tools/soak/oracle'
import { LIMITS, payee, place, programOf, request, setUpWallet, termsOf } from './cast'
import type { Flow } from './flow'
import { gather } from './gather'
import { createPlot, type Point, type Step } from './points'
import { type State, simulate, type World } from './world'
import { BLOCK_TIME } from './world/evm'
import { askOver } from './world/http'
import { NOTHING_STORED } from './world/storage'
import { startTape, type Tape } from './world/tape'

/** Enough for the wallet to measure the block time. */
const HISTORY_BLOCKS = 104
/** In seconds. The chain begins this long ago, to have room for that history. */
const AGE = 1800

export type Outcome = { steps: Step[]; isReached: boolean; violations: string[] }

/** A wallet that has lost count lets this through, and the oracle then sees it. */
async function tryToOverspend(world: World): Promise<void> {
  const [agent] = world.agents
  const { orders, claims } = world.log
  const hasFailed = ({ payee }: Order) =>
    claims.some(({ status, fact }) => status === 'failed' && fact === facts.paid(payee))
  const asked = orders.filter(
    (order) => order.asset === 'USDC' && !order.approvedAt && !hasFailed(order),
  )
  if (!agent || asked.length === 0) return
  const amount = asked.reduce((left, order) => left - order.amount, LIMITS.USDC + 1n)
  const order = place(world, agent, { payee: payee(0), amount })
  await request(world, programOf(world, agent), order, 'aesp_pay', termsOf(order)).catch(() => {})
}

async function setUp(chain: Chain, anvil: Ask, flow: Flow) {
  const { client } = chain
  const { money = 'real' } = flow
  await client.setAutomine(true)
  await flow.deploy?.(chain)
  await client.setAutomine(false)
  const now = Math.floor(Date.now() / MINUTE) * MINUTE
  for (let left = HISTORY_BLOCKS; left >= 0; left--)
    await resultOf(anvil('evm_mine', [(now - left * BLOCK_TIME) / SECOND]))

  const state: State = { now, stored: NOTHING_STORED, log: emptyLog(), agents: [] }
  return simulate({ chain, anvil, money, state, plot: createPlot() }, async (world) => {
    const { extension, clock, log, agents } = world
    await flow.serve?.(world)
    await extension.start()
    await setUpWallet(world)
    const props = await flow.prepare(world)
    // So that every run begins as a block does.
    await clock.sleep(2 * BLOCK_TIME - (Date.now() % BLOCK_TIME))
    await clock.hold(world.evm.read('eth_blockNumber'))
    const kept = await extension.quit()
    const stored = flow.isFresh ? NOTHING_STORED : kept
    return { props, money, state: { now: Date.now(), stored, log, agents } }
  })
}

export async function openStage() {
  const chain = await startChain({ age: AGE })
  await placeMulticall(chain.client)
  const anvil = askOver(chain.rpcUrl)
  const bare = await startTape(anvil)
  let ready: (Awaited<ReturnType<typeof setUp>> & { flow: Flow; tape: Tape }) | undefined

  /** Runs the flow once, with a fault at `point` if there is one. */
  async function run(flow: Flow, point?: Point, trace?: (line: string) => void): Promise<Outcome> {
    if (ready?.flow !== flow) {
      ready = undefined
      await bare.reset()
      ready = { ...(await setUp(chain, anvil, flow)), flow, tape: await startTape(anvil) }
      // The first run loads modules and fills caches, and so takes a course of its own.
      await run(flow)
    }
    const { state, props, money, tape } = ready
    tape.rewind()
    const seconds = () => ((Date.now() - state.now) / SECOND).toFixed(2).padStart(8)
    const plot = createPlot(point, trace && ((line) => trace(`${seconds()} ${line}`)))
    const violations: string[] = []
    const unfinished = (error: unknown) =>
      void violations.push(`unfinished: ${error instanceof Error ? error.message : error}`)

    await simulate({ chain, anvil: tape.ask, money, state, plot }, async (world) => {
      await flow.serve?.(world)
      plot.isOn = true
      world.extension.start()
      await flow.play(world, props).catch(unfinished)
      plot.isOn = false
      if (violations.length === 0) await tryToOverspend(world)
      for (const [promise, found] of Object.entries(judge(await gather(world, state.now))))
        violations.push(...found.map((each) => `${promise}: ${each}`))
    }).catch(unfinished)
    return { steps: plot.steps, isReached: plot.isReached, violations }
  }

  return { run, stop: chain.stop }
}
