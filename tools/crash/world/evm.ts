/** anvil as a public network: a block every two seconds of simulated time. */
import { type Address, encodeFunctionData, type Hash, type Hex, parseGwei, toHex } from 'viem'
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { SECOND } from '@/lib/base/time/duration'
import { addedConfirmations } from '@/lib/features/networks/listing'
import { tokenAbi } from '@/sandbox/abi'
import type { Chain } from '@/sandbox/chain'
import { DEPLOYER } from '@/sandbox/client'
import { type Ask, resultOf } from '@/sandbox/json-rpc'
import { CALM } from '@/sandbox/rough/conditions'
import { backendFor } from '@/sandbox/rough/evm/backend'
import { seeded } from '@/tools/eval/seeded'
import { type Authorization, cashing } from '@/tools/soak/orders'

export const BLOCK_TIME = 2 * SECOND
export const CONFIRMATIONS = addedConfirmations.real

const OUTSIDER = { from: DEPLOYER, gas: toHex(900_000), maxFeePerGas: toHex(parseGwei('100')) }

export type Evm = Awaited<ReturnType<typeof openEvm>>

/** Nothing here waits for the clock. */
export async function openEvm(chain: Chain, anvil: Ask) {
  const read = <Result>(method: string, ...params: unknown[]) =>
    resultOf<Result>(anvil(method, params))
  const latest = await read<{ number: Hex; timestamp: Hex }>(
    'eth_getBlockByNumber',
    'latest',
    false,
  )
  let head = { number: Number(latest.number), at: Number(latest.timestamp) * SECOND }
  /** The newest block that holds a transaction. */
  let lastBusy = head.number
  let hasWaiting = false
  const cashed = new Map<Hex, Hash>()

  async function mine(at: number): Promise<void> {
    await read('evm_mine', at / SECOND)
    head = { number: head.number + 1, at }
    if (hasWaiting) lastBusy = head.number
    hasWaiting = false
  }

  /** Blocks are mined only when someone looks, and no more of them than could matter. */
  async function mineDue(): Promise<void> {
    const due = Math.floor((Date.now() - head.at) / BLOCK_TIME)
    const last = head.at + due * BLOCK_TIME
    if (due > 1) await mine(head.at + BLOCK_TIME)
    const wanted = Math.min(due - 2, lastBusy + CONFIRMATIONS - head.number)
    for (let left = wanted; left > 0; left--) await mine(head.at + BLOCK_TIME)
    if (due > 0) await mine(last)
  }

  const withLock = createKeyedMutex<'blocks'>()
  const catchUp = () => withLock('blocks', mineDue)

  const ask: Ask = async (method, params) => {
    await catchUp()
    const answer = await anvil(method, params)
    hasWaiting ||= /^eth_send/.test(method) && !answer.error
    return answer
  }

  /** A node that has yet to see the last block with a transaction. */
  const askLagging: Ask = async (method, params) => {
    await catchUp()
    const behind: Ask = async (name, args) =>
      name === 'eth_blockNumber' ? { result: toHex(lastBusy) } : anvil(name, args)
    const visit = { conditions: CALM, draws: seeded(0, 'lag'), isBehind: true, admit: () => true }
    return backendFor(behind, visit)(method, params)
  }

  const send = (call: { to: Address; data?: Hex; value?: Hex }) =>
    resultOf<Hash>(ask('eth_sendTransaction', [{ ...OUTSIDER, ...call }]))

  return {
    ask,
    askLagging,
    /** A stranger's transaction, for the next block. */
    send,
    read: <Result>(method: string, ...params: unknown[]) => resultOf<Result>(ask(method, params)),
    giveEther: (to: Address, wei: bigint) => send({ to, value: toHex(wei) }),
    giveUsdc: (to: Address, units: bigint) =>
      send({
        to: chain.usdc,
        data: encodeFunctionData({ abi: tokenAbi, functionName: 'mint', args: [to, units] }),
      }),

    /** Submits an authorization, once however often it is asked to. */
    async cash(signed: Authorization): Promise<Hash> {
      const hash = cashed.get(signed.signature) ?? (await send(cashing(chain.usdc, signed)))
      cashed.set(signed.signature, hash)
      return hash
    },
  }
}
