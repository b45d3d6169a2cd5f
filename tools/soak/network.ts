/** The rest of the world: those who make blocks, hoard transactions and cash authorizations. */
import { setTimeout as sleep } from 'node:timers/promises'
import {
  type Address,
  encodeFunctionData,
  type Hash,
  type Hex,
  type LocalAccount,
  parseGwei,
  type RpcTransactionReceipt,
  toHex,
} from 'viem'
import { createKeyedMutex } from '@/lib/base/concurrency/mutex'
import { addedConfirmations } from '@/lib/features/networks/listing'
import { tokenAbi } from '@/sandbox/abi'
import type { Bitcoin } from '@/sandbox/bitcoin'
import type { Chain } from '@/sandbox/chain'
import { DEPLOYER } from '@/sandbox/client'
import { askAt, resultOf } from '@/sandbox/json-rpc'
import type { RoughNetwork } from '@/sandbox/rough'
import type { Solana } from '@/sandbox/solana'
import type { Draws } from '@/tools/eval/seeded'
import { decodeSolana, type Family } from './broadcasts'
import { lower } from './evidence'
import { type Authorization, cashing } from './orders'

/** No reorganisation replaces more blocks than the wallet waits for. */
export const DEPTH = addedConfirmations.real

/** Outsiders pay enough to be mined at any base fee that a run reaches. */
const OUTSIDER = { from: DEPLOYER, gas: toHex(200_000), maxFeePerGas: toHex(parseGwei('1000')) }

export type Nodes = { chain: Chain; solana: Solana; bitcoin: Bitcoin }
export type Network = ReturnType<typeof createNetwork>

export function createNetwork(
  { chain, solana, bitcoin }: Nodes,
  rough: RoughNetwork,
  draws: Draws,
) {
  const { client, usdc } = chain
  const ask = askAt(chain.rpcUrl)
  const withLock = createKeyedMutex<'chain'>()
  /** Every transaction that the wallet ever sent, and every authorization that it gave out. */
  const hoard = {
    transactions: new Map<string, Family>(),
    authorizations: new Map<Hex, Authorization>(),
  }
  const cashed = new Set<Hex>()
  const serving = new Set<Promise<unknown>>()
  const outsiders = new Set([lower(DEPLOYER)])
  const isWallets = ({ from }: { from: Address }) => !outsiders.has(from)
  let undone = 0

  /** One that is already mined, or is dead, is turned away. */
  const offer: Record<Family, (raw: string) => Promise<unknown>> = {
    evm: (raw) => ask('eth_sendRawTransaction', [raw]),
    solana: async (raw) => solana.send(decodeSolana(raw)),
    bitcoin: async (raw) => bitcoin.send(raw),
  }

  /** Blocks are dated by the wall clock, so that the oracle can tell when a fact became true. */
  async function mine(): Promise<void> {
    await client.setNextBlockTimestamp({ timestamp: BigInt(Math.floor(Date.now() / 1000)) })
    await rough.evm.mine()
  }

  /** Replaces the last few blocks. Half of the wallet's transactions in them are lost. */
  async function reorganise(): Promise<void> {
    await Promise.allSettled(serving)
    // anvil would drop what waits in its pool, outsiders' transactions too.
    await mine()
    const head = await client.getBlockNumber()
    const { baseFeePerGas } = await client.getBlock({ blockTag: 'pending' })
    const newestFirst = await Promise.all(
      Array.from({ length: DEPTH }, (_, back) =>
        client.getBlock({ blockNumber: head - BigInt(back), includeTransactions: true }),
      ),
    )
    // Deep enough to reach a transaction of the wallet's, if any is within reach.
    const nearest = newestFirst.findIndex(({ transactions }) => transactions.some(isWallets))
    const depth = draws.between(Math.max(nearest + 1, 1), DEPTH)
    const kept: string[] = []
    for (const { transactions } of newestFirst.slice(0, depth).reverse()) {
      undone += transactions.filter(isWallets).length
      for (const transaction of transactions)
        if (!isWallets(transaction) || draws.between(0, 1) === 0)
          kept.push(await resultOf(ask('eth_getRawTransactionByHash', [transaction.hash])))
    }
    await resultOf(ask('anvil_rollback', [depth]))
    for (let block = 0; block < depth; block++)
      await resultOf(ask('evm_mine', [Math.floor(Date.now() / 1000)]))
    if (baseFeePerGas) await client.setNextBlockBaseFeePerGas({ baseFeePerGas })
    for (const raw of kept) await offer.evm(raw)
  }

  const send = (call: { to: Address; data?: Hex; value?: Hex; gas?: Hex }) =>
    resultOf<Hash>(ask('eth_sendTransaction', [{ ...OUTSIDER, ...call }]))

  /** From a payee with a key of its own. */
  function sendAs(account: LocalAccount, call: { to: Address; data: Hex }): Promise<Hash> {
    outsiders.add(lower(account.address))
    const fees = { gas: BigInt(OUTSIDER.gas), maxFeePerGas: BigInt(OUTSIDER.maxFeePerGas) }
    return client.sendTransaction({ account, ...call, ...fees })
  }

  function cash(signed: Authorization): Promise<Hash> {
    cashed.add(signed.signature)
    return send(cashing(usdc, signed))
  }

  /** Puts on the chains everything that was ever signed and can still pay. */
  async function cashIn(): Promise<void> {
    await client.setNextBlockBaseFeePerGas({ baseFeePerGas: parseGwei('0.01') })
    for (const [raw, family] of hoard.transactions) await offer[family](raw).catch(() => {})
    for (const [signature, authorization] of hoard.authorizations)
      if (!cashed.has(signature)) await cash(authorization)
    do await mine()
    while ((await client.getTxpoolStatus()).pending > 0)
    bitcoin.mine()
  }

  // One thing at a time, so that nobody sees a reorganisation half done.
  const withNonceLock =
    <Args extends unknown[], Result>(task: (...args: Args) => Promise<Result>) =>
    (...args: Args) =>
      withLock('chain', () => task(...args))

  /** Runs a read of the EVM chain between two reorganisations. Many can run at once. */
  async function read<Result>(task: () => Promise<Result>): Promise<Result> {
    const { running } = await withLock('chain', async () => {
      const started = task()
      serving.add(started)
      started.catch(() => {}).finally(() => serving.delete(started))
      return { running: started }
    })
    return running
  }

  /** Resolves with whether an outsider's transaction succeeded, once `depth` blocks follow it. */
  async function untilMined(hash: Hash, signal: AbortSignal, depth = 0): Promise<boolean> {
    for (; ; await sleep(200, undefined, { signal })) {
      const [receipt, head] = await read(() =>
        Promise.all([
          resultOf<RpcTransactionReceipt | null>(ask('eth_getTransactionReceipt', [hash])),
          client.getBlockNumber(),
        ]),
      )
      if (receipt && head - BigInt(receipt.blockNumber) >= depth) return receipt.status === '0x1'
    }
  }

  return {
    hoard,
    read,
    untilMined,
    /** The same, once no reorganisation can undo it. */
    untilFinal: (hash: Hash, signal: AbortSignal) => untilMined(hash, signal, DEPTH),
    mine: withNonceLock(mine),
    reorganise: withNonceLock(reorganise),
    send: withNonceLock(send),
    sendAs: withNonceLock(sendAs),
    cash: withNonceLock(cash),
    cashIn: withNonceLock(cashIn),
    setBaseFee: withNonceLock((gwei: number) =>
      client.setNextBlockBaseFeePerGas({ baseFeePerGas: parseGwei(String(gwei)) }),
    ),
    /** By a transaction, since a reorganisation would undo a balance that was merely set. */
    giveEther: withNonceLock((to: Address, wei: bigint) => send({ to, value: toHex(wei) })),
    giveUsdc: withNonceLock((to: Address, units: bigint) => {
      const data = encodeFunctionData({ abi: tokenAbi, functionName: 'mint', args: [to, units] })
      return send({ to: usdc, data })
    }),
    /** How many times a transaction of the wallet's was mined and then was not. */
    undone: () => undone,
  }
}
