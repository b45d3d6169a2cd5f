import fc from 'fast-check'
import { expect, test } from 'vitest'
import { offersIn, paymentHeader, settlementIn } from '@/bridge/fetch/protocols/mpp'
import { isSameDeal } from '@/bridge/fetch/schemes'
import { readPaymentLink } from '@/lib/chains/links/read'
import { damagedJson, damagedText } from './damage'
import { fuzz, patience } from './fuzz'

const PAYEE = '0x5a0b54d5dc17e0aadc383d2db43b0a0d3e029c4c'
const USDC = '0x833589fcd6edb6e08f4c7c32d4f71b54bda02913'
const MINT = 'EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v'
const SHOP = 'mvines9iiHiQTysrwkJjGf2gb9Ex9jXJX8ns3qwf2kN'

const links = [
  `ethereum:${PAYEE}@8453?value=2.014e18&gas=21000`,
  `ethereum:pay-${USDC}@8453/transfer?address=${PAYEE}&uint256=1500000&label=Shop`,
  'ethereum:shop.eth?value=5',
  `solana:${SHOP}?amount=0.01&spl-token=${MINT}&reference=${MINT}&memo=Order%2017`,
  'bitcoin:bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t4?amount=20.3&label=Shop&message=Tea',
]

test('a payment link pays whom and what it says', patience, () =>
  fuzz(600, damagedText(links), (text) => {
    const link = readPaymentLink(text)
    if (!link) return false
    const [path, ...query] = text.trim().toLowerCase().split('?')
    const said = new URLSearchParams(query.join('?'))
    const isTransfer = link.family === 'evm' && /\/transfer$/.test(decodeURIComponent(path))
    const payee = isTransfer ? said.get('address') : decodeURIComponent(path)
    expect(payee).toContain(link.to.toLowerCase().replace(/^0x/, ''))
    const key = link.family === 'evm' ? (isTransfer ? 'uint256' : 'value') : 'amount'
    const amount = Number((said.get(key) ?? '').replace(/e ?$/, '').replace('e ', 'e'))
    expect(Number(link.amount ?? 0)).toBe(amount)
  }),
)

const challenge = {
  id: 'q1w2e3',
  realm: 'shop.example',
  method: 'evm',
  intent: 'charge',
  expires: '2999-01-01T00:00:00Z',
}
const charge = {
  amount: '20000',
  currency: USDC,
  recipient: PAYEE,
  methodDetails: { chainId: 8453, credentialTypes: ['authorization'], decimals: 6 },
}

function headerOf(request, fields = challenge) {
  const all = { ...fields, request: Buffer.from(JSON.stringify(request)).toString('base64url') }
  return `Payment ${Object.entries(all)
    .map(([name, value]) => `${name}="${value}"`)
    .join(', ')}`
}

test(
  'an MPP offer is one of the server’s challenges, and is answered as it was asked',
  patience,
  () => {
    const tempo = headerOf(charge, { ...challenge, id: 'z9', method: 'tempo' })
    const headers = fc.oneof(
      damagedJson([charge]).map((request) => headerOf(request)),
      damagedText([headerOf(charge), `Bearer realm="a, Payment b", ${headerOf(charge)}, ${tempo}`]),
    )
    return fuzz(600, headers, (header) => {
      const response = { headers: { 'www-authenticate': header, 'payment-receipt': header } }
      expect(settlementIn(response)).toBeUndefined()
      const { offers, obstacles } = offersIn({ request: { headers: {} }, response })
      for (const obstacle of obstacles) expect(obstacle.length).toBeLessThan(500)
      for (const offer of offers) {
        expect(isSameDeal(offer.terms, offer.terms)).toBe(true)
        const [sent] = Object.values(paymentHeader(offer, { payload: {}, source: 'did:example:1' }))
        const answered = JSON.parse(
          Buffer.from(sent.slice('Payment '.length), 'base64url'),
        ).challenge
        const request = JSON.parse(Buffer.from(answered.request, 'base64url'))
        expect(offer.terms).toMatchObject({
          amount: String(BigInt(request.amount)),
          asset: request.currency,
          payTo: request.recipient,
        })
      }
      return offers.length > 0
    })
  },
)
