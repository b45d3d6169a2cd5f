/**
 * The Open Wallet Standard's signer: native code in this process, which checks a chain list and an
 * expiry, and keeps no budget. It has no build for Windows.
 */
import { rm } from 'node:fs/promises'
import { type Hex, keccak256, recoverAddress, serializeTransaction } from 'viem'
import manifest from '@/package.json' with { type: 'json' }
import { scratchFolder } from '@/sandbox/files.mjs'
import type { Setting } from './wallet'

const PACKAGE = '@open-wallet-standard/core'
export const PEER = `${PACKAGE}@${manifest.devDependencies[PACKAGE]}`

/** Gives a function that signs a transaction. An API key of the peer's cannot sign typed data. */
export async function startPeer({ teardown }: Setting): Promise<() => unknown> {
  // Loaded only now, so that the rest of the bench runs where it has no build.
  const { default: peer } = await import('@open-wallet-standard/core')
  const vault = await scratchFolder('peer')
  teardown.add(() => rm(vault, { recursive: true }))
  const name = 'bench'
  const { id, accounts } = peer.createWallet(name, name, 12, vault)
  const rules = [
    { type: 'allowed_chains', chain_ids: ['eip155:8453'] },
    { type: 'expires_at', timestamp: '2100-01-01T00:00:00Z' },
  ]
  const policy = { id: name, name, version: 1, created_at: new Date(), rules, action: 'deny' }
  peer.createPolicy(JSON.stringify(policy), vault)
  const { token } = peer.createApiKey(name, [id], [name], name, null, vault)

  const to: Hex = `0x${'11'.repeat(20)}`
  const unsigned = serializeTransaction({ chainId: 8453, to, value: 1n, maxFeePerGas: 1n })
  const sign = () =>
    peer.signTransaction(name, 'eip155:8453', unsigned.slice(2), token, null, vault)
  const signature: Hex = `0x${sign().signature}`
  const signer = await recoverAddress({ hash: keccak256(unsigned), signature })
  if (!accounts.some(({ address }) => address === signer))
    throw new Error('The peer signed with another key.')
  return sign
}
