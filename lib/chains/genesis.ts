/** Solana and Bitcoin networks have no chain id: one is known by the hash of its first block. */
import { z } from 'zod'
import { invalidParams } from '@/lib/errors/wallet-error'
import { SECOND } from '@/lib/time/duration'
import type { BitcoinNetwork, SolanaNetwork } from './network'

const PATIENCE = 10 * SECOND
/** CAIP-2 keeps this much of the hash. */
const NAME_LENGTH = 32
const SOLANA_TESTNET = '4uhcVJyU9pJkvQyS88uRDiswHXSCkY3z'

const solanaAnswer = z.object({ result: z.string().regex(/^[1-9A-HJ-NP-Za-km-z]{32,44}$/) })
const esploraAnswer = z
  .string()
  .trim()
  .regex(/^[0-9a-f]{64}$/)

/** What the owner says of a test network. Its endpoint says the rest. */
export type TestNetworkDraft = {
  name: string
  rpcUrl: string
  explorerUrl?: string | undefined
} & ({ family: 'solana'; usdc?: string | undefined } | { family: 'bitcoin' })

async function ask(url: string | URL, init?: RequestInit): Promise<Response> {
  const signal = AbortSignal.timeout(PATIENCE)
  return fetch(url, { ...init, signal, credentials: 'omit' }).catch(() => {
    throw invalidParams('rpcUrl', 'did not answer. Check the address, and that it is running.')
  })
}

async function solanaGenesis(rpcUrl: string): Promise<string> {
  const response = await ask(rpcUrl, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'getGenesisHash', params: [] }),
  })
  const { data } = solanaAnswer.safeParse(await response.json().catch(() => undefined))
  if (!data) throw invalidParams('rpcUrl', 'did not answer as a Solana node does.')
  return data.result
}

async function bitcoinGenesis(rpcUrl: string): Promise<string> {
  const url = new URL(rpcUrl)
  url.pathname = `${url.pathname.replace(/\/$/, '')}/block-height/0`
  const { data } = esploraAnswer.safeParse(await (await ask(url)).text().catch(() => undefined))
  if (data) return data
  throw invalidParams('rpcUrl', 'did not answer as an Esplora server does. Most end in /api.')
}

/** Each family's one network with real money is built in, so any other holds play money. */
export async function discoverNetwork(
  draft: TestNetworkDraft,
): Promise<SolanaNetwork | BitcoinNetwork> {
  const ofPlay = { money: 'play', confirmations: 0 } as const
  if (draft.family === 'bitcoin') {
    const genesisHash = await bitcoinGenesis(draft.rpcUrl)
    const chainId = `bip122:${genesisHash.slice(0, NAME_LENGTH)}` as const
    return { ...draft, ...ofPlay, coin: 'BTC', genesisHash, chainId }
  }
  const genesisHash = await solanaGenesis(draft.rpcUrl)
  const chainId = `solana:${genesisHash.slice(0, NAME_LENGTH)}` as const
  const cluster = genesisHash.startsWith(SOLANA_TESTNET) ? 'testnet' : 'localnet'
  return { ...draft, ...ofPlay, coin: 'SOL', genesisHash, chainId, cluster }
}
