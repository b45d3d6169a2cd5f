import { createHash, generateKeyPairSync, sign } from 'node:crypto'
import canonicalize from 'canonicalize'

const rawKey = ({ publicKey }) => Buffer.from(publicKey.export({ format: 'jwk' }).x, 'base64url')

const signed = ({ privateKey }, kind, content) =>
  sign(null, Buffer.from(`AESP-WALLET-V1:${kind}\0${canonicalize(content)}`), privateKey).toString(
    'hex',
  )

/** A sound introduction from a new owner's agent, made with Node's cryptography and none of ours. */
export function strangerIntroduction(now, capabilities = ['payment', 'negotiation']) {
  const [owner, agent] = [generateKeyPairSync('ed25519'), generateKeyPairSync('ed25519')]
  const xidentity = () => rawKey(generateKeyPairSync('x25519')).toString('base64')
  const claims = {
    version: '1.0',
    agentId: createHash('sha256').update(rawKey(agent)).digest('hex'),
    pubkey: rawKey(agent).toString('hex'),
    agentXidentity: xidentity(),
    ownerXidentity: xidentity(),
    ownerSigningKey: rawKey(owner).toString('hex'),
    capabilities,
    policyHash: '0'.repeat(64),
    maxAutonomousAmount: '100',
    chains: [],
    createdAt: new Date(now - 60_000).toISOString(),
    expiresAt: new Date(now + 7 * 86_400_000).toISOString(),
  }
  const certificate = { ...claims, ownerSignature: signed(owner, 'certificate', claims) }
  const content = { certificate, address: `0x${'33'.repeat(20)}` }
  return { ...content, signature: signed(agent, 'introduction', content) }
}
