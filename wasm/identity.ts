/** The public side of the owner and of each agent. */
import { ed25519 } from '@noble/curves/ed25519.js'
import { sha256 } from '@noble/hashes/sha2.js'
import { bytesToHex } from '@noble/hashes/utils.js'
import type { AgentIdentity, KeyHolder, OwnerIdentity } from '@/lib/keys/messages'
import { addressOf } from './address'
import { agentContext, BASE_CONTEXT, type Context } from './context'
import type { Root } from './root'
import { deriveKey, deriveOwnerSigningKey } from './tree'
import { borrow } from './wipe'

/** Where a holder's funds live, on every chain. */
export function accountContext(holder: KeyHolder): Context {
  return holder === 'owner' ? BASE_CONTEXT : agentContext(holder, 'account')
}

export function ownerIdentity(root: Root): OwnerIdentity {
  return {
    fingerprint: bytesToHex(root.fingerprint),
    signingKey: bytesToHex(borrow(deriveOwnerSigningKey(root), ed25519.getPublicKey)),
    xidentity: borrow(deriveKey(root, 'xidentity', BASE_CONTEXT), addressOf.xidentity),
    address: borrow(deriveKey(root, 'evm', accountContext('owner')), addressOf.evm),
  }
}

export function agentIdentity(root: Root, index: number): AgentIdentity {
  const identity = agentContext(index, 'identity')
  // The identity key borrows the Solana suffix for its curve. Its context keeps it from any funds.
  const publicKey = borrow(deriveKey(root, 'solana', identity), ed25519.getPublicKey)
  return {
    index,
    id: bytesToHex(sha256(publicKey)),
    publicKey: bytesToHex(publicKey),
    xidentity: borrow(deriveKey(root, 'xidentity', identity), addressOf.xidentity),
    address: borrow(deriveKey(root, 'evm', accountContext(index)), addressOf.evm),
  }
}
