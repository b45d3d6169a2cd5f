/** Everything that crosses the private channel between the service worker and the key worker. */

import type { Address } from 'viem'
import type { ChainId } from '@/lib/base/asset/chain-id'
import type { Addresses, AddressPath } from '@/lib/chains/place'
import type { Signable } from '@/lib/chains/signable'
import type { DerivedHolder } from './addresses'
import type { AuditOperations } from './audit'
import type { PhoneOperations } from './phone'

export type { AuditTag, DataItem, SealedTag } from './audit'

/** The rest of an account's namespaces. The wallet cannot spend from any of them. */
export type OtherAddresses = Record<'cosmos' | 'polkadot' | 'mlDsa44' | 'xidentity', string>

/** The owner's base keys, an agent's by its index, or those of one of its derived addresses. */
export type KeyHolder = 'owner' | number | DerivedHolder

/** The wallet's secrets, encrypted under the unlock password. Binary fields are base64. */
export type SealedVault = {
  version: 1
  kdf: { name: 'argon2id'; memoryKiB: number; passes: number; lanes: number; salt: string }
  nonce: string
  ciphertext: string
}

export type OwnerIdentity = {
  fingerprint: string
  /** The Ed25519 public key, in hex, that signs policies and certificates. */
  signingKey: string
  xidentity: string
  /** On EVM chains. */
  address: Address
  addresses: Addresses
}

export type AgentIdentity = {
  index: number
  id: string
  publicKey: string
  xidentity: string
  /** On EVM chains. */
  address: Address
  addresses: Addresses
}

/** What the owner's signing key vouches for. The worker prefixes the kind and hashes the rest. */
export type Statement = { kind: 'policy' | 'certificate'; content: object }

/** What an agent's identity key vouches for, prefixed in the same way. */
export type AgentStatement = { kind: 'card-key' | 'introduction' | 'message'; content: object }

/** What an agent's ML-DSA-44 key vouches for, prefixed in the same way. */
export type PaymentStatement = { kind: 'payment-authorization'; content: object }

export type BoxAlgorithm = 'X25519-ECDH-AES-GCM' | 'X25519-ECDH-CHACHA20-POLY1305'

/** What one agent says to another, before it is signed. */
export type UnsignedMessage = {
  id: string
  type: string
  senderXidentity: string
  recipientXidentity: string
  threadId: string
  timestamp: number
  payload: object
}

/** The Ed25519 key that signs an A2A card, and the identity key's signature on it, as hex. */
export type CardKey = { publicKey: string; signature: string }

/** The two parts of a JWS that a card carries, in base64url. */
export type CardSignature = { protected: string; signature: string }

/** An ML-DSA-44 signature and the public key that checks it, both in hex. */
export type MlDsaSignature = { publicKey: string; signature: string }

/** A passkey's PRF output in base64url, and the wallet and passkey that it is used for. */
export type Wrapping = { prf: string; fingerprint: string; passkeyId: string }

export type Operations = AuditOperations &
  PhoneOperations & {
    /** With a fingerprint: whether it holds that very wallet. */
    isUnlocked(input: string | null): boolean
    /** Draws a new phrase and passphrase and keeps neither: `restore` turns them into a wallet. */
    propose(input: null): { phrase: string; passphrase: string }
    /** Leaves the worker unlocked. */
    restore(input: { phrase: string; passphrase: string; password: string }): {
      vault: SealedVault
      owner: OwnerIdentity
    }
    unlock(input: { vault: SealedVault; password: string }): null
    /** Leaves the worker locked or unlocked, as it was. */
    checkPassword(input: { vault: SealedVault; password: string }): null
    changePassword(input: {
      vault: SealedVault
      password: string
      newPassword: string
    }): SealedVault
    /** The unlocked root, encrypted so that only the same `Wrapping` opens it. */
    wrapRoot(input: Wrapping): string
    unlockWrapped(input: Wrapping & { wrappedRoot: string }): null
    deriveOwner(input: null): OwnerIdentity
    deriveAgent(input: { index: number }): AgentIdentity
    deriveOtherAddresses(input: { holder: Exclude<KeyHolder, DerivedHolder> }): OtherAddresses
    deriveAddress(input: DerivedHolder): Addresses
    /** Many of one agent's derived addresses, in order. One family of chains only, for speed. */
    deriveAddresses(input: { index: number; kind: keyof Addresses; paths: AddressPath[] }): string[]
    /** Encrypts one part of a backup, to base64. It opens only under the same `place`. */
    sealBackup(input: { place: string; plaintext: Uint8Array }): string
    /** Null when the part was changed, moved, or sealed by another wallet. */
    openBackup(input: { place: string; sealed: string }): Uint8Array | null
    /**
     * Returns the signature, or for a transaction its signed serialization. `chainId` is the network
     * on which the request was judged. On Solana and Bitcoin it decides which key signs.
     */
    sign(input: { holder: KeyHolder; chainId: ChainId; payload: Signable }): string
    /** An Ed25519 signature in hex, by the owner's signing key. */
    signStatement(input: Statement): string
    /** Over the same bytes, by the owner's base ML-DSA-44 key. */
    signStatementMlDsa(input: Statement): MlDsaSignature
    /** By the ML-DSA-44 key of the agent's account. */
    signAuthorization(input: { index: number; authorization: object }): MlDsaSignature
    signCardKey(input: { index: number }): CardKey
    signCard(input: { index: number; kid: string; card: object }): CardSignature
    signIntroduction(input: { index: number; certificate: object; address: string }): string
    /** `ciphertext` is the signed message in a box to its recipient, as an envelope carries it. */
    signMessage(input: { index: number; message: UnsignedMessage; algorithm: BoxAlgorithm }): {
      signature: string
      ciphertext: string
    }
    /** The text in an envelope. Null when that was changed, or is for another agent. */
    openMessage(input: {
      index: number
      ciphertext: string
      algorithm: BoxAlgorithm
    }): string | null
    mlDsaPublicKey(input: null): string
  }

/** The operations that only the gate is handed. */
export type SigningOperation = Extract<Operation, `sign${string}`>

export type Operation = keyof Operations
export type Input<Name extends Operation> = Parameters<Operations[Name]>[0]
export type Output<Name extends Operation> = ReturnType<Operations[Name]>

export type KeyFailure =
  | 'INVALID_PHRASE'
  | 'WRONG_PASSPHRASE'
  | 'WRONG_PASSWORD'
  | 'PASSKEY_REFUSED'
  | 'VAULT_DAMAGED'
  | 'INVALID_CONTEXT'
  | 'WALLET_LOCKED'
  | 'INTERNAL'

export type KeyRequest<Name extends Operation = Operation> = {
  [Each in Name]: { id: number; operation: Each; input: Input<Each> }
}[Name]

/** A failure's message is for people and never quotes a secret. */
export type KeyReply =
  { id: number; output: unknown } | { id: number; failure: KeyFailure; message: string }
