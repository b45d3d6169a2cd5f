import { expect, onTestFinished, test } from 'vitest'
import { HOUR, MINUTE } from '@/lib/base/time/duration'
import { CALM, proxyEvm } from '@/sandbox/rough'
import { A, createRig, policy, proof, useChain } from '@/test/rig/rig'
import { briefly, draw, movementsOf, sync } from './kit'

useChain()

async function waitForIt(rig) {
  for (const time of [2 * MINUTE, HOUR, ...Array(10).fill(MINUTE)]) await rig.browser.advance(time)
}

test.each([
  ['the owner asks for', sync],
  ['comes by itself', waitForIt],
])(
  'a first reading that %s finds a draw that is further back than it searches',
  async (_, read) => {
    const rig = await createRig(policy({ maxAmountPerDay: 1000 }))
    const { client, chainId, rpcUrl } = rig.chain
    const node = await proxyEvm(rpcUrl, { ...CALM, logRange: 10, stateDepth: 8 })
    onTestFinished(node.stop)
    await rig.travel(3600)
    await rig.page.allow(client.account.address, 50)
    await rig.browser.advance(20_000)
    await draw(rig, rig.page.address, A, 20)
    await client.mine({ blocks: 150, interval: 0 })
    await rig.owner('network.setNode', { chainId, rpcUrl: node.url }, proof)

    await read(rig)
    const movements = await movementsOf(rig, { accountId: rig.page.agentId })
    expect(briefly(movements)).toEqual(['draw -20', 'opening 10000'])
  },
)
