/**
 * An x402 offer is asked for again when it is needed. An MPP challenge is issued once, so it has to
 * be kept. It may quote the request's credentials, so only whoever has that request can read it.
 */
import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto'
import { fetchError } from './error'
import type { HttpRequest } from './http'
import { digest } from './notes'
import type { Offer } from './protocol'
import type { FetchRecord, KeptOffer } from './record'
import { sharedNotes } from './shared-notes'

const CIPHER = 'aes-256-gcm'
const IV_BYTES = 12
const TAG_BYTES = 16

const keyOf = ({ url, headers, body }: HttpRequest) =>
  Buffer.from(digest('offer', url, headers, body), 'hex')

type Purchase = { home: string; record: FetchRecord; payer: string }

/** Two payments for one challenge would share a nonce: the chain would take one, and seem to show both. */
async function claim({ home, record, payer }: Purchase, { terms: { extra } }: Offer) {
  const key = digest('challenge', payer, extra.realm, extra.challengeId)
  if (await sharedNotes(home).claim(key, record.id)) return
  throw fetchError(
    'FETCH_FAILED',
    'The server gave the same challenge as for another purchase, and one can be paid only once. Nothing was paid. Try again shortly.',
  )
}

/** What a purchase's plan keeps of the offer that answered `request`. */
export async function keep(
  purchase: Purchase,
  offer: Offer,
  request: HttpRequest,
): Promise<KeptOffer> {
  const { terms, echo } = offer
  if (terms.protocol !== 'mpp') return { terms }
  await claim(purchase, offer)
  const iv = randomBytes(IV_BYTES)
  const cipher = createCipheriv(CIPHER, keyOf(request), iv)
  const text = Buffer.concat([cipher.update(JSON.stringify(echo)), cipher.final()])
  return { terms, sealed: Buffer.concat([iv, cipher.getAuthTag(), text]).toString('base64') }
}

/** Undefined if the offer answered another request. */
export function reopen({ terms, sealed = '' }: KeptOffer, request: HttpRequest): Offer | undefined {
  const bytes = Buffer.from(sealed, 'base64')
  try {
    const cipher = createDecipheriv(CIPHER, keyOf(request), bytes.subarray(0, IV_BYTES))
    cipher.setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES))
    const text = Buffer.concat([
      cipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)),
      cipher.final(),
    ])
    return { terms, echo: JSON.parse(text.toString()) }
  } catch {
    return undefined
  }
}
