/** ACE-GF sealing: 16 bytes of material become 16 of ciphertext and a 16-byte tag. */
import { gcmsiv } from '@noble/ciphers/aes.js'
import { utf8ToBytes } from '@noble/hashes/utils.js'
import { derive, PHRASE_COST, stretch } from './kdf'
import { borrow } from './wipe'

const SALT = utf8ToBytes('ACEGF-KDF-GLOBAL-V1')
// The phrase has no room for a nonce. Under GCM-SIV a fixed one reveals only equal plaintexts.
const NONCE = new Uint8Array(12)
const ASSOCIATED_DATA = Uint8Array.of(1)

export async function seal(material: Uint8Array, passphrase: Uint8Array): Promise<Uint8Array> {
  return borrow(await sealKey(passphrase), (key) =>
    gcmsiv(key, NONCE, ASSOCIATED_DATA).encrypt(material),
  )
}

/** Returns the material, or nothing when the tag does not hold under this passphrase. */
export async function unseal(
  sealed: Uint8Array,
  passphrase: Uint8Array,
): Promise<Uint8Array | undefined> {
  return borrow(await sealKey(passphrase), (key) => {
    try {
      return gcmsiv(key, NONCE, ASSOCIATED_DATA).decrypt(sealed)
    } catch {
      return undefined
    }
  })
}

export async function sealKey(passphrase: Uint8Array): Promise<Uint8Array> {
  return borrow(await stretch(passphrase, SALT, PHRASE_COST), (stretched) =>
    derive(stretched, 'ACEGF-KDF-NATIVE-V1'),
  )
}
