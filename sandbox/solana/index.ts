/** A local Solana network that stands in for Devnet: litesvm behind a JSON-RPC front. */
import { randomBytes } from 'node:crypto'
import { existsSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { address, createSolanaRpc, getAddressDecoder } from '@solana/kit'
import { parseUnits } from 'viem'
import { writeAtomically } from '../files.mjs'
import { accountMethods } from './accounts'
import { type Bank, BLOCKHASH_LIFETIME, createBank } from './bank'
import { clusterMethods, credit, GENESIS_HASH } from './cluster'
import { historyMethods } from './history'
import { type Methods, serveRpc } from './rpc'
import { serveSubscriptions } from './subscriptions'
import { type MintOptions, mintTo, placeMint, tokenAccountOf, tokenIn } from './tokens'
import { createSender, transactionMethods } from './transactions'

export const SOLANA_CHAIN = `solana:${GENESIS_HASH.slice(0, 32)}` as const
/** Where Devnet has it. */
const SOLANA_USDC = address('4zMMC9srt5Ri5X14GAgXhaHii3GnPAEERYPJgZJDncDU')
const SLOT_MS = 400
const SAVE_MS = 10_000

export type SolanaOptions = {
  /** Used if it is free. */
  port?: number
  /** The network is loaded from this file if it exists, and saved to it. */
  stateFile?: string
  /** Slots pass with the clock. Without this, only a transaction or `advance` makes one pass. */
  ticking?: boolean
}

export type Solana = Awaited<ReturnType<typeof startSolana>>

export async function startSolana({ port, stateFile, ticking }: SolanaOptions = {}) {
  /**
   * Without `autoAdvance`, transactions share a slot until `advance` is called. `clockOffset` is
   * added to the computer's time.
   */
  const settings = { autoAdvance: !ticking, clockOffset: 0 }
  const bank = await openBank(() => Date.now() + settings.clockOffset, stateFile)
  const { svm } = bank
  const isNew = !svm.getAccount(SOLANA_USDC).exists
  if (isNew) placeMint(svm, SOLANA_USDC, { decimals: 6 })

  const send = createSender(bank, () => settings.autoAdvance && bank.advance())
  const methods = {
    ...clusterMethods(bank, send),
    ...accountMethods(bank),
    ...transactionMethods(bank, send),
    ...historyMethods(bank),
  }
  const server = await serveBoth(bank, methods, port)

  let saving = Promise.resolve()
  function save(file: string): Promise<void> {
    saving = saving.catch(() => {}).then(() => writeAtomically(file, bank.save()))
    return saving
  }
  const timers = [
    ticking ? setInterval(() => bank.advance(), SLOT_MS) : undefined,
    // For a machine that goes down. A lasting fault is reported by the save in `stop`.
    stateFile ? setInterval(() => save(stateFile).catch(() => {}), SAVE_MS) : undefined,
  ]

  return {
    /** CAIP-2. */
    chain: SOLANA_CHAIN,
    rpcUrl: server.url,
    wsUrl: server.wsUrl,
    /** Whether it began empty, with no saved state. */
    isNew,
    settings,
    usdc: SOLANA_USDC,
    rpc: createSolanaRpc(server.url),
    svm,
    /** Executes a signed transaction, after the same checks as `sendTransaction`. */
    send,
    advance: bank.advance,
    /** Outlasts every blockhash that has been given out. */
    expireBlockhashes: () => bank.advance(BLOCKHASH_LIFETIME + 1),

    /** Adds to an account's balances, in whole units. `usdc: '0'` only opens its token account. */
    async fund(owner: string, { sol, usdc }: { sol?: string; usdc?: string }): Promise<void> {
      if (sol) credit(bank, address(owner), parseUnits(sol, 9))
      if (usdc) await mintTo(svm, SOLANA_USDC, address(owner), parseUnits(usdc, 6))
    },
    createMint(options: MintOptions) {
      const mint = getAddressDecoder().decode(randomBytes(32))
      placeMint(svm, mint, options)
      return mint
    },
    mintTo: (mint: string, owner: string, units: bigint) =>
      mintTo(svm, address(mint), address(owner), units),
    lamportsOf: (owner: string): bigint => svm.getBalance(address(owner)) ?? 0n,
    /** Of the associated token account, in the smallest unit. The token is USDC unless given. */
    async balanceOf(owner: string, mint: string = SOLANA_USDC): Promise<bigint> {
      const account = await tokenAccountOf(svm, address(mint), address(owner))
      return tokenIn(svm.getAccount(account))?.amount ?? 0n
    },

    async stop(): Promise<void> {
      for (const timer of timers) clearInterval(timer)
      await server.stop()
      if (stateFile) await save(stateFile)
    },
  }
}

/** web3.js looks for the WebSocket one port above, so only a pair of free ports will do. */
async function serveBoth(bank: Bank, methods: Methods, port: number | undefined) {
  for (let wanted = port; ; wanted = undefined) {
    const http = await serveRpc(methods, wanted)
    const sockets = await serveSubscriptions(bank, http.port + 1)
    const stop = () => Promise.all([http.stop(), sockets.stop()])
    if (sockets.port === http.port + 1) return { url: http.url, wsUrl: sockets.url, stop }
    await stop()
  }
}

async function openBank(now: () => number, stateFile: string | undefined) {
  if (!stateFile || !existsSync(stateFile)) return createBank(now)
  const state = await readFile(stateFile)
  try {
    return createBank(now, state)
  } catch (cause) {
    throw new Error(`${stateFile} is damaged. Delete it to start Solana afresh.`, { cause })
  }
}
