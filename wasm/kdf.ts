import { hkdf } from '@noble/hashes/hkdf.js'
import { sha256 } from '@noble/hashes/sha2.js'
import { utf8ToBytes } from '@noble/hashes/utils.js'
import { argon2id } from 'hash-wasm'

export type Cost = { memoryKiB: number; passes: number; lanes: number }

/** Fixed by ACE-GF. Any other cost opens no existing phrase. */
export const PHRASE_COST: Cost = { memoryKiB: 4096, passes: 3, lanes: 1 }

/** HKDF-SHA-256 (RFC 5869) with no salt. */
export function derive(key: Uint8Array, info: string, length = 32): Uint8Array {
  return hkdf(sha256, key, undefined, utf8ToBytes(info), length)
}

/** Argon2id version 0x13, to 32 bytes. */
export function stretch(secret: Uint8Array, salt: Uint8Array, cost: Cost): Promise<Uint8Array> {
  return argon2id({
    password: secret,
    salt,
    memorySize: cost.memoryKiB,
    iterations: cost.passes,
    parallelism: cost.lanes,
    hashLength: 32,
    outputType: 'binary',
  })
}
