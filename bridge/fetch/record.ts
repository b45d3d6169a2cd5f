/** What the home remembers of one purchase: one file, from which any process can carry on. */
import { digest, openNotes } from './notes'
import type { Offer } from './protocol'
import type { FetchResult } from './result'
import type { Ask, Draft } from './schemes/scheme'

export type Choice = {
  offer: Offer
  token: { symbol: string; decimals: number }
  /** How long the signature lasts. Absent in what version 0.2 stored. */
  validSeconds?: number
  setup: Ask | undefined
  /** Whether the setup waits until the payment is signed. */
  setsUpLast?: boolean | undefined
  /** The address that the wallet gave to pay from. Absent for an agent that is transparent. */
  from?: string | undefined
}

/** `sealed` is the echo of an offer that the server will not state again, encrypted. */
export type KeptOffer = Pick<Offer, 'terms'> & { sealed?: string }

/** It outlives the purchase, so neither the request nor the server's echo of it can be read there. */
export type Plan = Omit<Choice, 'offer'> & {
  offer: KeptOffer
  payer: string
  /** A hash of the request, which tells a repeat from another request under the same key. */
  fingerprint: string
  /** The URL that answered 402, after any redirects and without its query. */
  resource: string
  reason: string | undefined
  /** The key that its caller gave, which the history shows. */
  purchaseKey?: string | undefined
  /** For a server that takes a `payment-identifier`. */
  paymentId?: string | undefined
  /** The server takes sign-ins, so it may remember who paid. */
  takesSignIn?: boolean | undefined
  /** The key that `from` was given for, if not the id of this record. */
  payerKey?: string
}

type FetchNotes = {
  plan: Plan
  draft: Draft
  /** After a late approval: the server's new offer, or false if it had none on the same terms. */
  renewal: KeptOffer | false
  /** The wallet's ids for the requests. */
  reset: string
  setup: string
  payment: string
  /** When that attempt began. Whoever writes this makes it, and touches the file until it ends. */
  [attempt: `attempt-${number}`]: number
  [result: `result-${number}`]: FetchResult
}

export type FetchRecord = ReturnType<typeof openRecord>

export const openRecord = (home: string, id: string) => openNotes<FetchNotes>(home, id)

/** The last request that a purchase has made of the wallet. */
export async function lastStep(record: FetchRecord) {
  for (const step of ['payment', 'setup', 'reset'] as const) {
    const requestId = await record.read(step)
    if (requestId) return { step, requestId }
  }
  return undefined
}

/** The shared note that names a request's record, for whoever knows only the wallet's id. */
export const pointerKey = (requestId: string) => digest('request', requestId)
