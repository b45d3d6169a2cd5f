import type { Receipt } from '@/lib/api/provider/payments'
import { MARKET, placeMarket } from '@/sandbox/market'
import { nameMarket } from '@/sandbox/market/wallet'
import { facts } from '@/tools/soak/evidence'
import { addAgent, ask, balanceOf, programOf, unlockedView, usdc } from '../cast'
import { flow } from '../flow'
import { PASSWORD } from '../world/callers'

/** An approval and a swap, under one key. It pays no order, so the flow itself checks the amounts. */
export const swap = flow({
  deploy: placeMarket,
  async prepare(world) {
    const { chainId } = world.chain
    const naming = { chainId, password: PASSWORD, heartbeatSeconds: 86_400 }
    await nameMarket(world.owner, { ...naming, feeds: [[chainId, MARKET.ethUsdFeed]] })
    const conditions = {
      maxAmountPerDay: 100,
      allowListMethods: ['swap'],
      allowListChains: [chainId],
    }
    const extensions = { asset: 'USD', money: 'real' } as const
    return addAgent(world, { policies: [{ conditions, escalation: 'block', extensions }] })
  },
  async play(world, agent) {
    const { until, witness } = world
    const caller = programOf(world, agent)
    const asked = { sell: 'USDC', buy: 'ETH', amount: '60', idempotencyKey: 'swap' }
    const { hash = '' } = await until('the swap', async () => {
      const receipt = (await ask(caller, 'aesp_swap', asked)) as Receipt
      if (receipt.status !== 'confirmed') throw new Error(`${receipt.status}: ${receipt.message}`)
      return receipt
    })
    witness('caller', 'confirmed', [{ fact: facts.succeeded(hash), holds: true }])
    const sold = usdc(1000) - (await balanceOf(world, agent.address))
    if (sold !== usdc(60)) throw new Error(`It sold ${sold} units of USDC.`)
    await until('the budget to show the swap, once', async () => {
      const [day] = (await unlockedView(world)).agents[0]?.budgets[0]?.windows ?? []
      return day?.used === sold
    })
  },
})
