/** An agent gives permits and one-time allowances. Each is drawn in full, or ends unused. */
import { encodeFunctionData, type Hex, parseEther, toHex } from 'viem'
import { type PrivateKeyAccount, privateKeyToAccount } from 'viem/accounts'
import { allowanceReceiptSchema } from '@/lib/api/provider/allowances'
import { drawCall } from '@/lib/chains/evm/payee-allowances'
import { tokenAbi } from '@/sandbox/abi'
import { permit } from '@/sandbox/typed-data'
import type { Draws } from '@/tools/eval/seeded'
import { inWhole } from '../assets'
import { facts, lower, type Order } from '../evidence'
import { drawOrder, permitId, randomBytes, signing } from '../orders'
import { insisting } from '../owner'
import type { Stage } from '../stage'
import { untilDone } from '../wait'

/** In seconds. A permit with the short life is never submitted. */
const LIFETIME = { short: 30, long: 3000 }
const UNSETTLED = ['pending', 'submitted', 'unknown']

type Answer = { status: string; hash?: string; signature?: Hex }

export async function keepPermitting(
  stage: Stage,
  draws: Draws,
  signal: AbortSignal,
): Promise<never> {
  const { log, chain, network, witness } = stage
  const agent = stage.agents.buyer
  const program = stage.programOf(agent)
  const token = { address: chain.usdc, abi: tokenAbi } as const

  /** Repeats a request under its key until it has an outcome. Past `giveUpAt` it may have none. */
  async function ask(method: string, fields: object, payee?: string, giveUpAt = Infinity) {
    async function attempt() {
      const answer = (await program.call({ method, params: [fields] }, payee)).result as
        | Answer
        | undefined
      if (answer && !UNSETTLED.includes(answer.status)) return { answer }
      return Date.now() > giveUpAt && { answer: undefined }
    }
    return (await untilDone(`an outcome of ${method}`, attempt, signal)).answer
  }

  /** The owner's list must come to show that nothing is left of it. */
  function untilEnded({ payee }: Order) {
    async function hasEnded() {
      const page = { accountId: agent.id, limit: 20 }
      const { rows } = await insisting(stage, signal)('permission.list', page)
      return rows.every(({ spender }) => lower(spender) !== payee)
    }
    return untilDone(`the end of what ${payee} may draw`, hasEnded, signal)
  }

  async function draw(payee: PrivateKeyAccount, ...calls: { to: Hex; data: Hex }[]) {
    await network.untilMined(await network.giveEther(payee.address, parseEther('1')), signal)
    for (const call of calls)
      if (!(await network.untilMined(await network.sendAs(payee, call), signal)))
        throw new Error(`${payee.address} could not use what the wallet gave it.`)
  }

  async function givePermit(order: Order, spender: PrivateKeyAccount): Promise<void> {
    const { payee, amount } = order
    const isUsed = draws.between(0, 3) > 0
    const deadline = Math.floor(Date.now() / 1000) + LIFETIME[isUsed ? 'long' : 'short']
    const validUntil = deadline * 1000
    const nonce = await network.read(() =>
      chain.client.readContract({ ...token, functionName: 'nonces', args: [agent.address] }),
    )
    const terms = { spender: payee, value: String(amount), nonce: String(nonce), deadline }
    const request = signing(agent.address, permit(chain.usdc, { owner: agent.address, ...terms }))
    log.orders.push({ ...order, validUntil })
    const fields = { ...request, idempotencyKey: payee }
    const { signature } = (await ask('aesp_submit', fields, payee, validUntil)) ?? {}
    if (signature) {
      const id = permitId(payee)
      log.sightings.push({ payee, id, slot: id, at: Date.now() })
    }
    if (signature && isUsed) {
      const [from, to, { abi }] = [agent.address, spender.address, token]
      const permitted = [from, to, amount, BigInt(deadline), signature] as const
      const calls = [
        encodeFunctionData({ abi, functionName: 'permit', args: permitted }),
        encodeFunctionData({ abi, functionName: 'transferFrom', args: [from, to, amount] }),
      ]
      await draw(spender, ...calls.map((data) => ({ to: chain.usdc, data })))
    }
    await untilEnded(order)
    if (signature) log.completed.push('permit')
  }

  async function giveAllowance(order: Order, drawer: PrivateKeyAccount): Promise<void> {
    const { payee, amount } = order
    log.orders.push({ ...order, validUntil: Infinity })
    const terms = { to: payee, amount: inWhole('USDC', amount), idempotencyKey: payee }
    const answer = await ask('aesp_createAllowance', terms, payee)
    if (answer?.status !== 'confirmed') return
    const { allowanceId, hash = '' } = allowanceReceiptSchema.parse(answer)
    witness('caller', 'confirmed', [{ fact: facts.succeeded(hash), holds: true }])
    if (draws.between(0, 2) > 0) {
      const which = { contract: chain.contracts.allowances, id: allowanceId as Hex }
      await draw(drawer, { ...drawCall(which, agent.address, amount), to: which.contract })
    } else {
      let cancellation: Answer | undefined
      for (let attempt = 0; cancellation?.status !== 'confirmed'; attempt++) {
        const idempotencyKey = `cancel ${payee} ${attempt}`
        cancellation = await ask('aesp_cancelAllowance', { allowanceId, idempotencyKey })
      }
      witness('caller', 'confirmed', [{ fact: facts.revoked(payee), holds: true }])
    }
    await untilEnded(order)
    log.completed.push('allowance')
  }

  for (;;)
    for (const give of [givePermit, giveAllowance]) {
      const payee = privateKeyToAccount(toHex(randomBytes(draws, 32)))
      await give({ ...drawOrder(agent, 'USDC', draws), payee: lower(payee.address) }, payee)
      await stage.pause(draws.between(2000, 10_000), signal)
    }
}
