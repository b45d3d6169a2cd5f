import {
  createHash,
  createPublicKey,
  generateKeyPairSync,
  type KeyObject,
  randomBytes,
  sign,
} from 'node:crypto'
import { EXTENSION } from './browser'

const text = (bytes: string | Uint8Array) => Buffer.from(bytes).toString('base64url')
export const sha256 = (data: string) => createHash('sha256').update(data).digest()

const kinds = {
  [-7]: () => generateKeyPairSync('ec', { namedCurve: 'P-256' }),
  [-8]: () => generateKeyPairSync('ed25519'),
  [-257]: () => generateKeyPairSync('rsa', { modulusLength: 2048 }),
}

type Device = {
  algorithm?: -7 | -8 | -257
  counts?: boolean
  privateKey?: KeyObject
  id?: Buffer
  prf?: Buffer
}

/** Any others go into the client data. */
type Fields = { rpId?: string; flags?: number; counter?: number; [name: string]: unknown }

/** An authenticator on OpenSSL, so that the wallet's verifier meets another implementation. */
export function createAuthenticator({
  algorithm = -7,
  counts = true,
  privateKey = kinds[algorithm]().privateKey,
  id = randomBytes(16),
  prf = randomBytes(32),
}: Device = {}) {
  const publicKey = createPublicKey(privateKey)
  let count = 0

  function respond(fields: Fields, rest = Buffer.alloc(0)) {
    const { rpId = EXTENSION, flags = 0x05, counter = counts ? ++count : 0, ...client } = fields
    const header = Buffer.alloc(5, flags)
    header.writeUInt32BE(counter, 1)
    const clientData = JSON.stringify({ origin: EXTENSION, ...client })
    const data = Buffer.concat([sha256(rpId), header, rest])
    return {
      response: { id: text(id), clientData: text(clientData), authenticatorData: text(data) },
      signed: Buffer.concat([data, sha256(clientData)]),
    }
  }

  return {
    id: text(id),
    prf: text(prf),
    register(fields?: Fields) {
      const attested = Buffer.concat([Buffer.alloc(17), Buffer.of(id.length), id])
      const request = { type: 'webauthn.create', challenge: 'any', flags: 0x45, ...fields }
      const info = publicKey.export({ type: 'spki', format: 'der' })
      return { ...respond(request, attested).response, algorithm, publicKey: text(info) }
    },
    assert(challenge: string, fields?: Fields) {
      const { response, signed } = respond({ type: 'webauthn.get', challenge, ...fields })
      const signature = sign(algorithm === -8 ? null : 'sha256', signed, privateKey)
      return { ...response, signature: text(signature) }
    },
  }
}
