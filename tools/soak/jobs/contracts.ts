/** The agent that needs the owner deposits in vaults and calls shops. Each order has a new contract. */
import { concat, encodeDeployData, type Hex, toHex } from 'viem'
import { loadArtifact } from '@/sandbox/contracts'
import { deploymentOf } from '@/sandbox/create2'
import type { Draws } from '@/tools/eval/seeded'
import { inWhole } from '../assets'
import { lower, type Order } from '../evidence'
import { drawOrder, type Purchase, randomBytes } from '../orders'
import { createBuyer } from '../payer'
import type { Stage } from '../stage'

export async function keepUsingContracts(
  stage: Stage,
  draws: Draws,
  signal: AbortSignal,
): Promise<never> {
  const { chain, network } = stage
  const { asker } = stage.agents
  const { buy } = createBuyer(stage, stage.programOf(asker), draws, signal)
  const vault = encodeDeployData({ ...(await loadArtifact('SandboxVault')), args: [chain.usdc] })
  const { bytecode: shop } = await loadArtifact('Shop')

  /** Bytes after the code change its address, and nothing else. */
  async function orderFrom(code: Hex): Promise<Order> {
    const { address, transaction } = deploymentOf(concat([code, toHex(randomBytes(draws, 32))]))
    const hash = await network.send({ ...transaction, gas: toHex(3_000_000) })
    if (!(await network.untilFinal(hash, signal))) throw new Error(`${address} was not deployed.`)
    return { ...drawOrder(asker, 'USDC', draws), payee: lower(address), approvedAt: Infinity }
  }

  async function deposit(): Promise<Purchase> {
    const order = await orderFrom(vault)
    const { payee, amount } = order
    const params = [{ vault: payee, amount: inWhole('USDC', amount), idempotencyKey: payee }]
    return { form: 'deposit', order, request: { method: 'aesp_deposit', params } }
  }

  async function call(): Promise<Purchase> {
    const order = { ...(await orderFrom(shop)), amount: 0n }
    const { payee } = order
    const params = [{ to: payee, function: 'buy(uint256)', args: [1], idempotencyKey: payee }]
    return { form: 'call', order, request: { method: 'aesp_call', params } }
  }

  for (;;)
    for (const prepare of [deposit, call]) {
      await buy(await prepare())
      await stage.pause(draws.between(2000, 10_000), signal)
    }
}
