import { createPrivateKey } from 'node:crypto'
import { createAuthenticator, sha256 } from '@/sandbox/in-node/authenticator'

export { createAuthenticator }

/** The same device in every run, for the stored profiles of `test/formats`. */
export function knownAuthenticator() {
  const ED25519_PKCS8 = Buffer.from('302e020100300506032b657004220420', 'hex')
  const key = Buffer.concat([ED25519_PKCS8, sha256('key')])
  return createAuthenticator({
    algorithm: -8,
    counts: false,
    privateKey: createPrivateKey({ key, format: 'der', type: 'pkcs8' }),
    id: sha256('id'),
    prf: sha256('prf'),
  })
}
