/** Payments on the stand-ins for Solana and Bitcoin, each of which lasts for one run. */
import { SECOND } from '@/lib/base/time/duration'
import { BITCOIN_CHAIN, startBitcoin } from '@/sandbox/bitcoin'
import type { Ask } from '@/sandbox/json-rpc'
import { resultOf } from '@/sandbox/json-rpc'
import { SOLANA_CHAIN, startSolana } from '@/sandbox/solana'
import { seeded } from '@/tools/eval/seeded'
import type { Agent, Asset } from '@/tools/soak/evidence'
import { drawOrder } from '@/tools/soak/orders'
import { addAgent, pay, place, programOf } from '../cast'
import { flow } from '../flow'
import type { World } from '../world'
import { askOver } from '../world/http'
import { urlOf } from '../world/network'
import { esploraNode, jsonRpcNode } from '../world/nodes'

const SLOT = 400
const BITCOIN_BLOCK = 20 * SECOND

type Landed = {
  blockTime: number
  meta: { err: unknown; preBalances: number[]; postBalances: number[] }
}

function payIn(asset: Asset) {
  return async (world: World, agent: Agent) => {
    const order = place(world, agent, drawOrder(agent, asset, seeded(0, asset)))
    await pay(world, programOf(world, agent), order)
  }
}

export const solana = flow({
  async serve({ clock, others, network, onBroadcast, agents, atEnd }) {
    const node = await clock.hold(startSolana())
    atEnd(node.stop)
    for (const agent of agents) await node.fund(agent.solana, { sol: '1' })
    node.settings.autoAdvance = false
    let slotAt = Date.now()
    const ask: Ask = (method, params) => {
      const due = Math.floor((Date.now() - slotAt) / SLOT)
      if (due > 0) node.advance(due)
      slotAt += due * SLOT
      return askOver(node.rpcUrl)(method, params)
    }
    network.add(jsonRpcNode('solana', { ask }, onBroadcast))
    others.solana = node
    others.landed = async (hash) => {
      const options = { encoding: 'base64', maxSupportedTransactionVersion: 0 }
      const landed = await resultOf<Landed | null>(ask('getTransaction', [hash, options]))
      if (!landed || landed.meta.err) return undefined
      const { preBalances, postBalances } = landed.meta
      const gains = postBalances.map((after, at) => BigInt(after - (preBalances[at] ?? 0)))
      return { at: landed.blockTime * SECOND, gains }
    }
  },
  async prepare(world) {
    await world.owner.call('network.setNode', { chainId: SOLANA_CHAIN, rpcUrl: urlOf('solana') })
    return addAgent(world, { asset: 'SOL' })
  },
  play: payIn('SOL'),
})

export const bitcoin = flow({
  async serve({ clock, others, network, onBroadcast, agents, atEnd }) {
    const node = await clock.hold(startBitcoin())
    atEnd(node.stop)
    for (const agent of agents) node.fund(agent.bitcoin, '0.01', '0.02')
    node.settings.automine = false
    function keepMining(): void {
      node.mine()
      clock.after(BITCOIN_BLOCK, keepMining)
    }
    keepMining()
    network.add(esploraNode(node.rpcUrl, onBroadcast))
    others.bitcoin = node
  },
  async prepare(world) {
    await world.owner.call('network.setNode', { chainId: BITCOIN_CHAIN, rpcUrl: urlOf('bitcoin') })
    return addAgent(world, { asset: 'BTC' })
  },
  play: payIn('BTC'),
})
