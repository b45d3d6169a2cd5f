import {
  type Address,
  createTestClient,
  type Hash,
  http,
  publicActions,
  type TransactionReceipt,
  walletActions,
} from 'viem'
import { foundry } from 'viem/chains'

/** anvil's first account, which anvil signs for. It deploys, mints and relays. */
export const DEPLOYER: Address = '0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266'

export type ChainClient = ReturnType<typeof createChainClient>

/** viem's public, wallet and test actions in one client, sending as the deployer. */
export function createChainClient(rpcUrl: string, chainId: number) {
  return createTestClient({
    mode: 'anvil',
    account: DEPLOYER,
    chain: { ...foundry, id: chainId, rpcUrls: { default: { http: [rpcUrl] } } },
    transport: http(rpcUrl, { retryCount: 0 }),
    cacheTime: 0,
    pollingInterval: 25,
  })
    .extend(publicActions)
    .extend(walletActions)
}

/** Waits for a transaction, and rejects if it reverted. */
export async function mined(
  client: ChainClient,
  sent: Hash | Promise<Hash>,
): Promise<TransactionReceipt> {
  const hash = await sent
  const receipt = await client.waitForTransactionReceipt({ hash, checkReplacement: false })
  if (receipt.status !== 'success') throw new Error(`Transaction ${hash} reverted.`)
  return receipt
}
