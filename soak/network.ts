/** The rest of the world: those who make blocks, hoard transactions and cash authorizations. */
import { encodeFunctionData, type Hex, toHex } from 'viem'
import { z } from 'zod'
import type { Draws } from '@/eval/seeded'
import { createLanes } from '@/lib/concurrency/lanes'
import { addedConfirmations } from '@/lib/wallet/listing'
import { tokenAbi } from '@/sandbox/abi'
import type { Chain } from '@/sandbox/chain'
import { DEPLOYER } from '@/sandbox/client'
import type { Authorization } from './orders'

export type RpcCall = { id?: unknown; method: string; params?: unknown[] | undefined }

const CASHING_GAS = 200_000n
const replySchema = z.object({ result: z.unknown().optional(), error: z.unknown().optional() })

export type Network = ReturnType<typeof createNetwork>

export function createNetwork({ client, rpcUrl, usdc }: Chain, draws: Draws) {
  const inLane = createLanes<'node'>()
  /** Every transaction that the wallet ever sent, and every authorization that a caller got. */
  const hoard = { transactions: new Set<Hex>(), authorizations: new Map<Hex, Authorization>() }
  const cashed = new Set<Hex>()
  let undone = 0

  async function post(call: RpcCall) {
    const response = await fetch(rpcUrl, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, ...call }),
    })
    return replySchema.parse(await response.json())
  }

  async function demand(method: string, ...params: unknown[]): Promise<unknown> {
    const { result, error } = await post({ method, params })
    if (error) throw new Error(`anvil refused ${method}: ${JSON.stringify(error)}`)
    return result
  }

  /** One that is already mined, or has lost its nonce, is turned away. */
  const offer = (raw: unknown) => post({ method: 'eth_sendRawTransaction', params: [raw] })

  // Blocks are dated by the wall clock, which a rollback would otherwise leave behind.
  const addBlock = () => demand('evm_mine', Math.floor(Date.now() / 1000))

  /** Replaces as many blocks as the wallet waits for, or fewer. Half of its transactions are lost. */
  async function reorganise(): Promise<void> {
    const depth = draws.between(1, addedConfirmations.real)
    const head = await client.getBlockNumber()
    const kept: unknown[] = []
    for (let back = depth - 1; back >= 0; back--) {
      const blockNumber = head - BigInt(back)
      const { transactions } = await client.getBlock({ blockNumber, includeTransactions: true })
      for (const { hash, from } of transactions) {
        const isWallets = from !== DEPLOYER.toLowerCase()
        if (isWallets) undone += 1
        if (!isWallets || draws.between(0, 1) === 0)
          kept.push(await demand('eth_getRawTransactionByHash', hash))
      }
    }
    await demand('anvil_rollback', depth)
    for (let block = 0; block < depth; block++) await addBlock()
    for (const raw of kept) await offer(raw)
  }

  async function cash({ message, signature }: Authorization): Promise<void> {
    const { from, to, value, validBefore, nonce } = message
    const data = encodeFunctionData({
      abi: tokenAbi,
      functionName: 'transferWithAuthorization',
      args: [from, to, BigInt(value), 0n, BigInt(validBefore), nonce, signature],
    })
    cashed.add(signature)
    await demand('eth_sendTransaction', { from: DEPLOYER, to: usdc, data, gas: toHex(CASHING_GAS) })
  }

  /** Puts on the chain everything that was ever signed and can still pay. */
  async function cashIn(): Promise<void> {
    for (const raw of hoard.transactions) await offer(raw)
    for (const [signature, authorization] of hoard.authorizations)
      if (!cashed.has(signature)) await cash(authorization)
    do await addBlock()
    while ((await client.getTxpoolStatus()).pending > 0)
  }

  // One thing at a time, so that nobody sees a reorganisation half done.
  const inTurn =
    <Args extends unknown[], Result>(task: (...args: Args) => Promise<Result>) =>
    (...args: Args) =>
      inLane('node', () => task(...args))

  /** From here on blocks come only from `mine`, and no reorganisation reaches the earlier ones. */
  async function stopAutomining(): Promise<void> {
    await client.setAutomine(false)
    await client.mine({ blocks: addedConfirmations.real, interval: 0 })
  }

  return {
    hoard,
    stopAutomining,
    forward: inTurn(post),
    mine: inTurn(addBlock),
    reorganise: inTurn(reorganise),
    cash: inTurn(cash),
    cashIn: inTurn(cashIn),
    /** How many times a transaction of the wallet's was mined and then was not. */
    undone: () => undone,
  }
}
