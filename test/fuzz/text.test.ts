/** What people type, paste and import, and what peers write. */
import { PublicKey } from '@solana/web3.js'
import { address as theirAddress, networks as theirNetworks } from 'bitcoinjs-lib'
import fc from 'fast-check'
import { getAddress, parseUnits } from 'viem'
import { expect, test } from 'vitest'
import { readAddresses, readCalls } from '@/components/policy/typed-lists'
import { readExpiry, readSeconds, readTimeOfDay } from '@/components/policy/typed-times'
import { readAmount, toDecimal } from '@/lib/base/asset/amount'
import { addressProblem, identifyAddress } from '@/lib/base/asset/any-address'
import { builtInNetworks } from '@/lib/chains/built-in'
import { verifyAssertion, verifyRegistration } from '@/lib/core/passkey/verify'
import { completeDraft } from '@/lib/core/policy/complete'
import { decide } from '@/lib/core/policy/decide'
import { describePolicy } from '@/lib/core/policy/describe'
import { defaultGuards } from '@/lib/core/policy/guards'
import { formatPolicyFile, parsePolicyFile } from '@/lib/core/policy/import'
import { assertWrittenBy, readMessage } from '@/lib/features/deals/negotiation/verify'
import { parseCertificateFile } from '@/lib/features/identity/certificate-file'
import { verifyCertificate } from '@/lib/features/identity/verify'
import { EXTENSION } from '@/sandbox/in-node/browser'
import { SEGWIT } from '@/test/chains/bitcoin/setup'
import { createAuthenticator } from '@/test/core/passkey/authenticator'
import { intentOf, payees } from '@/test/core/policy/arbitrary'
import { messages } from '@/test/fixtures/message-vectors.json'
import vectors from '@/test/fixtures/vectors.json'
import { damagedBytes, damagedJsonText, damagedText } from './damage'
import { fuzz, patience } from './fuzz'

const EVM = getAddress(payees[2])
const networks = Object.values(builtInNetworks)
const NOW = Date.parse('2026-06-01T12:00Z')

test('an amount keeps its digits, and a plain one is what viem reads', patience, () =>
  fuzz(250, damagedText(['12.5', '2,450.75', '1.250,5', '1 000', '0.000001', '７']), (typed) => {
    const units = readAmount(typed, 6)
    const digits = (text) =>
      text
        .normalize('NFKC')
        .replace(/\D/g, '')
        .replace(/^0+|0+$/g, '')
    expect(digits(toDecimal(units, 6))).toBe(digits(typed))
    if (/^\d+\.?\d*$/.test(typed)) expect(units).toBe(parseUnits(typed, 6))
  }),
)

test('an address is one to its chain’s own library too', patience, () => {
  const solana = 'EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v'
  const seeds = [EVM, payees[2], SEGWIT, 'mipcBbFg9gMiCh81Kj8tqqdgoZub1ZJRfn', solana]
  return fuzz(250, damagedText(seeds), (typed) => {
    const { family, address } = identifyAddress(typed) ?? {}
    if (family === 'evm') expect(address).toBe(getAddress(typed.trim().toLowerCase()))
    if (family === 'solana') expect(new PublicKey(typed.trim()).toBase58()).toBe(address)
    if (family === 'bitcoin') theirAddress.toOutputScript(address, theirNetworks.testnet)
    if (!family) expect(addressProblem(typed)).toMatch(/^(is|must|has|does) /)
    return family !== undefined
  })
})

test.for([
  ['addresses', readAddresses, [`${EVM}, ${SEGWIT}\n${payees[0]}`]],
  ['functions', readCalls, ['swap(uint256,(address,bytes)[])\n0x12345678']],
  ['time of day', readTimeOfDay, ['09:30', '9 pm']],
  ['length of time', readSeconds, ['90', '2 hours']],
  ['expiry', readExpiry, ['2027-01-31', '2027-01-31 12:00']],
])('a policy’s typed %s', patience, ([, read, seeds]) =>
  fuzz(150, damagedText(seeds), (typed) => {
    expect(String(read(typed, 'field', NOW))).not.toMatch(/NaN|Infinity|Invalid/)
  }),
)

test('a policy that imports can be shown, applied and exported as it is', patience, () => {
  const policies = vectors.policies.map(({ policy }) => ({
    ...policy,
    conditions: { ...policy.conditions, allowListMethods: ['transfer', 'buy((uint8,bytes)[])'] },
    extensions: { asset: 'USDC', timeZone: 'Europe/Berlin', maxAuthorizationSeconds: 600 },
  }))
  const trader = {
    conditions: { maxAmountPerDay: '50.25', allowListMethods: ['swap', 'transfer'] },
    extensions: { asset: 'USD', assets: ['USDC', 'eip155:137/slip44:966'], maxSlippage: '0.5%' },
  }
  const files = fc.oneof(
    damagedJsonText([...policies, policies, trader]),
    damagedBytes(
      ['utf8', 'utf16le'].map((form) => Buffer.from(`\ufeff${JSON.stringify(policies[0])}`, form)),
    ),
  )
  const intent = intentOf({ amount: 5, to: payees[0], chain: 'base', method: 'transfer' })
  const standing = {
    guards: defaultGuards,
    used: () => 0n,
    hasPaid: () => true,
    spendable: () => 9n,
  }
  return fuzz(200, files, (file) => {
    const drafts = parsePolicyFile(file)
    expect(parsePolicyFile(formatPolicyFile(drafts))).toEqual(drafts)
    for (const draft of drafts) {
      const terms = completeDraft(draft, {
        networks,
        money: 'real',
        timeZone: 'UTC',
      })
      expect(describePolicy(terms, { networks, tokens: [] })).not.toMatch(/undefined|NaN/)
      decide(intent, { ...standing, policies: [terms] }, NOW)
    }
  })
})

test('a certificate is valid only as it was signed', patience, () => {
  const [{ certificate, now }] = vectors.certificates
  const verifier = { ownerOf: (signingKey) => ({ signingKey }), now: Date.parse(now) }
  return fuzz(150, damagedJsonText([certificate, { certificate }]), (text) => {
    const verdict = verifyCertificate(parseCertificateFile(text), verifier)
    if (verdict.valid) expect(verdict.certificate).toEqual(certificate)
    return verdict.valid
  })
})

test('a peer’s message is taken only as it was signed', patience, () => {
  const cases = messages.map((vector) =>
    fc.tuple(fc.constant(vector), damagedJsonText([vector.message])),
  )
  return fuzz(100, fc.oneof(...cases), ([{ message, senderPublicKey: pubkey }, plaintext]) => {
    const { id: messageId, timestamp, senderXidentity, recipientXidentity, payload } = message
    const read = readMessage(plaintext, { messageId, timestamp }, recipientXidentity)
    const sender = { agentId: payload.senderAgentId, agentXidentity: senderXidentity, pubkey }
    assertWrittenBy(sender, read, timestamp)
    expect(read).toEqual(message)
  })
})

test('a passkey’s answer holds only with the bytes that it signed', patience, async () => {
  const device = createAuthenticator()
  const [registration, assertion] = [device.register(), device.assert('challenge')]
  const inAnyField = (whole, names) =>
    fc.oneof(
      ...names.map((name) =>
        damagedBytes([Buffer.from(whole[name], 'base64url')]).map((bytes) => ({
          ...whole,
          [name]: bytes.toString('base64url'),
        })),
      ),
    )
  const signed = ['authenticatorData', 'clientData']
  await fuzz(50, inAnyField(registration, [...signed, 'publicKey']), (input) =>
    verifyRegistration(input, EXTENSION),
  )
  await fuzz(50, inAnyField(assertion, [...signed, 'signature']), async (input) => {
    await verifyAssertion(input, registration, EXTENSION)
    for (const name of signed) expect(input[name]).toBe(assertion[name])
  })
})
