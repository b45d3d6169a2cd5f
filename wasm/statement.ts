/** Signatures over canonical JSON. The prefix keeps one kind from being replayed as another. */
import { ed25519 } from '@noble/curves/ed25519.js'
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js'
import canonicalize from 'canonicalize'
import type { Statement } from '@/lib/keys/messages'
import type { Root } from './root'
import { deriveOwnerSigningKey } from './tree'
import { borrow } from './wipe'

export function signedBytes(kind: string, content: object): Uint8Array {
  return utf8ToBytes(`AESP-WALLET-V1:${kind}\0${canonicalize(content)}`)
}

export function signStatement(root: Root, { kind, content }: Statement): string {
  if (kind !== 'policy' && kind !== 'certificate') throw new TypeError('Unknown kind of statement')
  const bytes = signedBytes(kind, content)
  return bytesToHex(borrow(deriveOwnerSigningKey(root), (key) => ed25519.sign(bytes, key)))
}
