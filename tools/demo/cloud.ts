import assert from 'node:assert/strict'
import { buildExtension } from '@/sandbox/extension'
import { agentIn, refusal } from './agent'
import { checkBalances } from './balances'
import { approach, type Dealer, startDealer } from './dealer'
import { startParty, together } from './party'
import type { Show, Stage } from './scenario'
import { onStage } from './stage'

export const OPTIMIZER = 'Cloud optimizer'
const RUNNER = 'Batch runner'

// Made-up providers, at addresses whose keys nobody has.
export const compute = {
  name: 'Nimbus Compute',
  address: '0x4810275936481027593648102759364810275936',
} as const
const storage = {
  name: 'Cirrus Storage',
  address: '0x7362904158736290415873629041587362904158',
} as const
const gpus = {
  name: 'Stratus GPUs',
  address: '0x2957013846295701384629570138462957013846',
} as const
const providers = [compute, storage, gpus]

/** The one provider with a wallet and an agent of its own. */
async function openSpotMarket(stage: Stage): Promise<Dealer> {
  const { sandbox, teardown } = stage
  const extension = await buildExtension(stage)
  teardown.add(extension.remove)
  const venue = { show: stage, chain: sandbox.chain, extension: extension.path, teardown }
  return startParty(venue, { name: 'Alto Spot', conditions: { maxAmountPerTx: 1 } })
}

async function meetProviders({ owner, say }: Stage): Promise<void> {
  await owner.enrolPasskey()
  await say('The owner enrols a passkey. Chromium’s virtual authenticator stands in for a finger.')

  for (const provider of providers) await owner.addContact(provider)
  await owner.rename('Agent 1', OPTIMIZER)
}

async function writePolicy({ owner, say }: Stage, spot: Dealer): Promise<void> {
  await owner.draftPolicy(OPTIMIZER, {
    type: {
      'Limit per payment': '60',
      'Limit per day': '200',
      'Limit per week': '1000',
      'Limit per month': '3000',
      'Allowed addresses': [...providers, spot].map(({ address }) => address).join('\n'),
    },
    choose: {
      Scope: 'All that, and create child agents',
      'Outside the policy': 'Refuse without asking',
    },
  })
  await say('The owner writes a policy: four providers, 60 USDC a payment and 200 in 24 hours.')
  await owner.savePolicyWithPasskey()
}

/** Gives the price that the two agents agree on. */
async function haggle({ sandbox, owner, say, teardown }: Stage, spot: Dealer): Promise<number> {
  const { REINS_HOME: home, REINS_TOKEN: token } = sandbox.info.mcp.env
  const optimizer = await startDealer({ name: OPTIMIZER, owner, home, token }, teardown)
  await Promise.all([owner.allowPeers(spot.url), spot.owner.allowPeers(optimizer.url)])
  const dealId = await approach(optimizer, spot, { item: '100 spot CPU hours', price: '14' })
  await say('It offers a spot market’s agent 14 for spare capacity. Both owners trust each other.')

  await spot.deals.counter({ dealId, price: '22' })
  await optimizer.sees(dealId, 'countering')
  await optimizer.deals.counter({ dealId, price: '18', reason: 'The jobs can run at night.' })
  await spot.deals.until(dealId, ({ turn }) => turn === 'self')
  await spot.deals.accept({ dealId })
  return Number((await optimizer.sees(dealId, 'accepted')).offer.price)
}

export async function play(stage: Stage) {
  const { sandbox, owner, say } = stage
  const agent = agentIn(sandbox)
  async function spent(expected: string): Promise<string> {
    const found = await agent.spentToday()
    assert.equal(found, expected, `The wallet counts ${found} USDC spent, not ${expected}.`)
    return `It has spent ${found} USDC.`
  }

  const [spot] = await together([openSpotMarket(stage), meetProviders(stage)])
  await writePolicy(stage, spot)
  await agent.pay(compute.address, 55)
  await agent.pay(storage.address, 35)
  await say(`The optimizer pays two bills, and nobody is asked. ${await spent('90 of 200')}`)

  const runner = await agent.createChild(RUNNER, { maxAmountPerDay: 100 })
  await owner.fund(RUNNER, 100)
  await say('It creates a child for batch jobs, with 100 USDC a day. The owner funds the child.')
  await agent.pay(gpus.address, 45, runner.address)
  await owner.open('Agents')
  await say(`The child rents GPUs for 45, out of its parent’s budget. ${await spent('135 of 200')}`)

  await agent.pay(compute.address, 55)
  const exhausted = await refusal(agent.pay(compute.address, 40), 'POLICY_DENIED')
  assert.match(exhausted, /would fit on \d+ \w+ at \d\d:\d\d/)
  await say(`The optimizer pays 55 more. A bill for 40 is then refused: “${exhausted}”`)
  const shared = await refusal(agent.pay(gpus.address, 30, runner.address), 'POLICY_DENIED')
  await say(`So is the child’s for 30, though its own limit has room: “${shared}”`)

  async function review() {
    const change = await owner.readReview(/rises from 200 USDC to 300 USDC/)
    await say(`The optimizer proposes a raise, and the owner reads: “${change}”`)
    await owner.approve()
  }
  await Promise.all([agent.propose({ maxAmountPerDay: 300 }), review()])
  await agent.pay(compute.address, 40)
  await say(`The owner confirms by passkey, and the bill is paid. ${await spent('230 of 300')}`)

  await owner.freeze(OPTIMIZER)
  const frozen = await refusal(agent.pay(storage.address, 5), 'AGENT_FROZEN')
  await refusal(agent.pay(gpus.address, 30, runner.address), 'AGENT_FROZEN')
  await say(`The owner freezes the optimizer. Neither it nor its child can pay: “${frozen}”`)

  await owner.unfreezeWithPasskey(OPTIMIZER)
  await agent.pay(gpus.address, 30, runner.address)
  await say(`The passkey lifts the freeze, and the child pays. ${await spent('260 of 300')}`)

  const price = await haggle(stage, spot)
  await agent.pay(spot.address, price)
  await say(`The market asks 22, takes ${price}, and is paid. ${await spent('278 of 300')}`)

  const balances = await checkBalances(sandbox.chain, [
    [{ name: 'Owner', address: sandbox.info.owner }, 1_000_000 - 100],
    [{ name: OPTIMIZER, address: sandbox.info.agent.address }, 10_000 - 55 - 35 - 55 - 40 - 18],
    [{ name: RUNNER, address: runner.address }, 100 - 45 - 30],
    [compute, 55 + 55 + 40],
    [storage, 35],
    [gpus, 45 + 30],
    [spot, 18],
  ])
  await say('Every balance on the chain is what these payments add up to.')
  return balances
}

export const run = async (show: Show) => ({ balances: await onStage(show, play) })
