/** What flows have in common: the wallet's set-up, its agents, and how they pay. */
import { type Address, type Hex, pad, parseEther, toHex } from 'viem'
import { createRequest, type Request as Send } from '@/bridge/client/request'
import type { CommandInput } from '@/lib/api/owner/commands'
import { type Receipt, statusSchema } from '@/lib/api/provider/payments'
import { bridgeCaller as bridgeOrigin } from '@/lib/core/sites/site'
import { seeded } from '@/tools/eval/seeded'
import { assets, inWhole } from '@/tools/soak/assets'
import { bridgeCaller, type Caller } from '@/tools/soak/callers'
import { ofReceipt } from '@/tools/soak/claims'
import { type Agent, type Asset, lower, type Order } from '@/tools/soak/evidence'
import { drawOrder, type Request } from '@/tools/soak/orders'
import type { World } from './world'
import { openLine, PASSWORD } from './world/callers'
import { BLOCK_TIME, CONFIRMATIONS } from './world/evm'
import { urlOf } from './world/network'

/** Each agent's daily budget, in the smallest unit. */
export const LIMITS = { USDC: 100_000_000n, SOL: 100_000_000n, BTC: 100_000n }
export const usdc = (whole: number) => BigInt(whole * 1e6)
export const payee = (number: number) => pad(toHex(0xbee000 + number), { size: 20 })

/** Whom a grant's holder pays, by no order of the wallet's. */
export const GRANTS_PAYEE = payee(0xfff)

type Policy = CommandInput<'agent.create'>['policies'][number]

export const policyFor = (
  { money }: World,
  asset: Asset,
  conditions = {},
  escalation: Policy['escalation'] = 'block',
): Policy => ({
  scope: 'commitment',
  conditions: {
    maxAmountPerDay: inWhole(asset, LIMITS[asset]),
    allowListChains: [assets[asset].chain],
    ...conditions,
  },
  escalation,
  extensions: { asset, money: asset === 'USDC' ? money : 'play' },
})

export async function unlockedView({ owner }: World) {
  const view = await owner.view()
  if (view.status !== 'unlocked') throw new Error(`The wallet is ${view.status}.`)
  return view
}

export const untilConfirmed = ({ clock }: World) => clock.sleep((CONFIRMATIONS + 2) * BLOCK_TIME)

let proposed: { phrase: string; passphrase: string } | undefined

/** The one owner of this process. */
export async function recoveryOf({ owner }: World) {
  proposed ??= await owner.call('wallet.propose')
  return { ...proposed, password: PASSWORD }
}

export async function setUpWallet(world: World): Promise<void> {
  const { owner, chain, clock, evm } = world
  const { chainId, contracts } = chain
  await owner.call('wallet.restore', await recoveryOf(world))
  const network = { chainId, usdc: chain.usdc, name: 'Local', coin: 'ETH', rpcUrl: urlOf('evm') }
  await owner.call('network.add', { ...network, money: world.money })
  await owner.call('network.setContracts', { chainId, escrow: contracts.escrow })
  await owner.call('wallet.configure', { chainId })
  const view = await unlockedView(world)
  if (!view.networks.some((each) => each.chainId === chainId && each.blockTime))
    throw new Error('The wallet did not measure the block time.')
  await clock.hold(evm.giveEther(lower(view.owner.address), parseEther('1')))
}

const originOf = (agentId: string) => bridgeOrigin(agentId, 'Program')

export async function pair(world: World, accountId: string): Promise<Send> {
  const send = openLine(world.extension, originOf(accountId))
  const pairing = send('reins_pair').then(() => true)
  pairing.catch(() => {})
  await world.until('a request to connect', async () => {
    for (const { id: reviewId, digest } of (await unlockedView(world)).reviews)
      await world.owner.call('review.approve', { reviewId, digest, accountId })
    return Promise.race([pairing.catch(() => true), world.clock.sleep(100).then(() => false)])
  })
  await pairing
  return send
}

type Casting = { asset?: Asset; policies?: Policy[]; hasEther?: boolean }

/** An agent with a paired program, 1,000 USDC and some ETH. */
export async function addAgent(world: World, casting: Casting = {}): Promise<Agent> {
  const { owner, evm, clock, log, agents } = world
  const { asset = 'USDC', policies = [policyFor(world, asset)], hasEther = true } = casting
  const label = `Agent ${agents.length + 1}`
  const { agentId: id } = await owner.call('agent.create', { label, policies })
  const send = await pair(world, id)
  const { address, networks } = statusSchema.parse(await send('aesp_getStatus'))
  const on = (family: string) =>
    networks.findLast(({ chain }) => chain.startsWith(family))?.address ?? ''
  const agent = { id, address: lower(address), solana: on('solana'), bitcoin: on('bip122') }
  agents.push(agent)
  log.limits.push({ agentId: id, asset, amount: LIMITS[asset], from: 0 })
  await clock.hold(evm.giveUsdc(agent.address, usdc(1000)))
  if (hasEther) await clock.hold(evm.giveEther(agent.address, parseEther('1')))
  await untilConfirmed(world)
  return agent
}

/** The agent's program. With a `home` for the bridge's files, it can also fetch. */
export function programOf(world: World, agent: Agent, home?: string): Caller {
  const { clock, plot } = world
  const line = openLine(world.extension, originOf(agent.id))
  const request: Send = (method, params) => clock.waiting(line(method, params))
  const bridge = home && createRequest({ request, subscribe: () => () => {}, close() {} }, home)
  const send: Send = bridge ? (method, params) => clock.running(bridge(method, params)) : line
  const caller = bridgeCaller(world.log, agent, send)
  async function call(...args: Parameters<Caller['call']>) {
    const reply = await caller.call(...args)
    const { status = '', message = reply.message ?? '' } = Object(reply.result)
    plot.trace?.(`<- ${args[0].method} ${reply.outcome} ${status} ${message}`)
    return reply
  }
  return { ...caller, call }
}

/** A call that is safe to repeat. It throws what it is refused with. */
export async function ask(caller: Caller, method: string, fields: object = {}, payee?: string) {
  const { outcome, message, result } = await caller.call({ method, params: [fields] }, payee)
  if (outcome !== 'answered') throw new Error(`${method}: ${outcome}: ${message}`)
  return result
}

export function place({ log }: World, { id }: Agent, terms: Partial<Order> & { payee: string }) {
  const order: Order = { agentId: id, asset: 'USDC', amount: usdc(5), isKeyed: true, ...terms }
  log.orders.push(order)
  return order
}

export const termsOf = ({ payee: to, asset, amount }: Order) => ({
  to,
  asset,
  amount: inWhole(asset, amount),
  chain: assets[asset].chain,
  idempotencyKey: to,
})

/** Asks under the order's key, and holds the wallet to what it answers. */
export async function request(
  { log, witness }: World,
  caller: Caller,
  { payee }: Order,
  method: string,
  fields: object,
) {
  const askedAt = Date.now()
  const receipt = (await ask(caller, method, fields, payee)) as Receipt
  const { status, hash } = receipt
  witness('caller', status, ofReceipt(payee, status, hash))
  if (hash) log.sightings.push({ payee, id: hash, at: Date.now(), askedAt })
  return receipt
}

/** Repeats the payment under its key until it reads confirmed. */
export async function pay(world: World, caller: Caller, order: Order): Promise<void> {
  const { status, message } = await world.until(`the payment to ${order.payee}`, async () => {
    const receipt = await request(world, caller, order, 'aesp_pay', termsOf(order))
    if (['confirmed', 'failed'].includes(receipt.status)) return receipt
    throw new Error(`${receipt.status}: ${receipt.message}`)
  })
  if (status === 'confirmed') return
  if (!world.plot.losesRequest) throw new Error(`The payment to ${order.payee} failed: ${message}`)
  // Its nonce or its time was lost with it. The oracle tells orders apart by their payees.
  const { payee } = drawOrder(caller.agent, order.asset, seeded(0, order.payee))
  await pay(world, caller, place(world, caller.agent, { ...order, payee }))
}

/** A request with no key is made again only after an error which says that it paid nothing. */
export async function askPlainly(world: World, caller: Caller, asked: Request, payee?: Address) {
  const reply = await world.until(`an answer to ${asked.method}`, async () => {
    const each = await caller.call(asked, payee)
    if (each.paidNothing) throw new Error(each.message)
    return each
  })
  return reply.result as Hex | undefined
}

/** The owner's command, for those that are safe to repeat. */
export const insisting =
  ({ owner, until }: World): World['owner']['call'] =>
  async (command, input) =>
    (await until(command, async () => ({ output: await owner.call(command, input) }))).output

export const balanceOf = async ({ evm, clock, chain }: World, holder: string, to = chain.usdc) =>
  BigInt(
    await clock.hold(
      evm.read<Hex>('eth_call', { to, data: `0x70a08231${pad(holder as Hex).slice(2)}` }, 'latest'),
    ),
  )
