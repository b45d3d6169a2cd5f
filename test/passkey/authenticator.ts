import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto'
import { EXTENSION } from '@/sandbox/in-node/browser'

const text = (bytes) => Buffer.from(bytes).toString('base64url')
const sha256 = (data) => createHash('sha256').update(data).digest()

const kinds = {
  [-7]: ['ec', { namedCurve: 'P-256' }],
  [-8]: ['ed25519'],
  [-257]: ['rsa', { modulusLength: 2048 }],
}

/** An authenticator on OpenSSL, so that the wallet's verifier meets another implementation. */
export function createAuthenticator({ algorithm = -7, counts = true } = {}) {
  const { publicKey, privateKey } = generateKeyPairSync(...kinds[algorithm])
  const id = randomBytes(16)
  let count = 0

  function respond(fields, rest = Buffer.alloc(0)) {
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
    prf: text(randomBytes(32)),
    register(fields) {
      const attested = Buffer.concat([Buffer.alloc(17), Buffer.of(id.length), id])
      const request = { type: 'webauthn.create', challenge: 'any', flags: 0x45, ...fields }
      const info = publicKey.export({ type: 'spki', format: 'der' })
      return { ...respond(request, attested).response, algorithm, publicKey: text(info) }
    },
    assert(challenge, fields) {
      const { response, signed } = respond({ type: 'webauthn.get', challenge, ...fields })
      const signature = sign(algorithm === -8 ? null : 'sha256', signed, privateKey)
      return { ...response, signature: text(signature) }
    },
  }
}
