/** Messages between agents. They are signed as written, so no schema here normalises them. */
import { z } from 'zod'

export const MAX_ITEM_LENGTH = 200
export const MAX_TEXT_LENGTH = 1000
export const MAX_TERMS = 20
export const MAX_TERM_LENGTH = 200
export const MAX_CURRENCY_LENGTH = 200
const MAX_METADATA_LENGTH = 2000

/** Half a surrogate pair has no UTF-8 form, so it has no canonical JSON either. */
const isWhole = (text: string) => !/\p{Surrogate}/u.test(text)

const text = (longest: number) =>
  z
    .string('must be text')
    .max(longest, `is over ${longest} characters long`)
    .refine(isWhole, 'is not valid Unicode')
const name = (longest: number) => text(longest).min(1, 'is empty')
const written = (pattern: RegExp, what: string) =>
  z.string(`must be ${what}`).regex(pattern, `must be ${what}`)

export const uuid = written(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/, 'a UUID in lower case')
export const evmAddress = written(/^0x[0-9a-fA-F]{40}$/, 'an address')
export const ed25519Signature = written(/^[0-9a-f]{128}$/, 'a signature in hex')
export const timestamp = z.int('must be Unix milliseconds').min(0).max(8e15)
const sha256 = written(/^[0-9a-f]{64}$/, 'a hash in hex')
const bytes32 = written(/^0x[0-9a-f]{64}$/, '0x and 64 hex digits')
const evmSignature = written(/^0x[0-9a-f]{130}$/, 'a signature in hex')
const xidentity = written(/^[A-Za-z0-9+/]{43}=$/, '32 bytes in base64')
const price = written(/^(0|[1-9]\d{0,58})(\.\d{1,18})?$/, 'an amount, such as "12.50"')
const time = z.iso.datetime({ precision: 3, error: 'must be a time with milliseconds, in UTC' })
const terms = z
  .array(name(MAX_TERM_LENGTH), 'must be a list of texts')
  .max(MAX_TERMS, `may have at most ${MAX_TERMS} entries`)

/** Walks no further than `room` characters' worth, however large or deep the value is. */
function isSmallJson(root: unknown, room: number): boolean {
  const pending = [root]
  for (let count = 0; pending.length > 0; count++) {
    const value = pending.pop()
    if (count > room) return false
    if (typeof value === 'string' && !isWhole(value)) return false
    if (typeof value === 'number' && !Number.isFinite(value)) return false
    if (typeof value !== 'object' || value === null) continue
    // Backups and the screens' port read a key such as `$bigint` as a tag.
    if (Object.keys(value).some((key) => key.startsWith('$'))) return false
    for (const entry of Object.entries(value)) pending.push(...entry)
  }
  return JSON.stringify(root).length <= room
}

export const metadata = z
  .record(z.string(), z.unknown(), 'must be an object')
  .refine(
    (value) => isSmallJson(value, MAX_METADATA_LENGTH),
    `must be plain JSON of at most ${MAX_METADATA_LENGTH} characters, with no key that starts with $`,
  )

export const offerSchema = z.strictObject({
  item: name(MAX_ITEM_LENGTH),
  description: text(MAX_TEXT_LENGTH).optional(),
  price,
  currency: name(MAX_CURRENCY_LENGTH),
  terms,
  /** Until when it can be accepted. */
  deadline: time,
  metadata: metadata.optional(),
})

const counterOfferSchema = z.strictObject({
  item: offerSchema.shape.item,
  counterPrice: price,
  currency: offerSchema.shape.currency,
  counterTerms: terms,
  reason: text(MAX_TEXT_LENGTH).optional(),
  deadline: time,
})

/** EIP-712 typed data with its signatures. A verifier uses its own `types`, never these. */
export const signedCommitmentSchema = z.strictObject({
  domain: z.strictObject({ name: name(100), version: name(20), chainId: z.int().positive() }),
  types: z.strictObject({
    Commitment: z.array(z.strictObject({ name: name(40), type: name(40) })).max(9),
  }),
  value: z.strictObject({
    buyerAgent: evmAddress,
    sellerAgent: evmAddress,
    item: offerSchema.shape.item,
    price: written(/^(0|[1-9]\d{0,77})$/, 'a whole number in quotes'),
    currency: evmAddress,
    deliveryDeadline: z.int().nonnegative(),
    arbitrator: evmAddress,
    escrowRequired: z.boolean(),
    nonce: z.int().nonnegative(),
  }),
  buyerSignature: evmSignature.optional(),
  sellerSignature: evmSignature.optional(),
})

/** What the sender says of a commitment. Any claim about the chain is only a hint to check it. */
const noticeSchema = z.strictObject({
  kind: z.enum([
    /** Names a one-time address for this deal, in place of the one in the introduction. */
    'address',
    'cancelled',
    'funded',
    'delivered',
    'released',
    'refunded',
    'disputed',
    'resolved',
  ]),
  address: evmAddress.optional(),
  txHash: bytes32.optional(),
  deliveryHash: bytes32.optional(),
  reason: text(MAX_TEXT_LENGTH).optional(),
})

function kind<Type extends string, Rest extends z.ZodRawShape>(type: Type, rest: Rest) {
  return z.strictObject({
    id: uuid,
    type: z.literal(type),
    senderXidentity: xidentity,
    recipientXidentity: xidentity,
    threadId: uuid,
    timestamp,
    payload: z.strictObject({ sessionId: uuid, senderAgentId: sha256, ...rest }),
  })
}

const committing = { agreementHash: sha256, commitment: signedCommitmentSchema }

/** A message without its signature, which is what the signature covers. */
export const draftSchema = z.discriminatedUnion(
  'type',
  [
    kind('negotiation_offer', { offer: offerSchema }),
    kind('negotiation_counter', { counterOffer: counterOfferSchema }),
    kind('negotiation_accept', {
      acceptance: z.strictObject({
        agreementHash: sha256,
        acceptedPrice: price,
        acceptedTerms: terms,
      }),
    }),
    kind('negotiation_reject', {
      rejection: z.strictObject({
        reason: text(MAX_TEXT_LENGTH),
        finalOffer: offerSchema.optional(),
      }),
    }),
    kind('commitment_proposal', committing),
    kind('commitment_signed', committing),
    kind('commitment_notice', { notice: noticeSchema }),
  ],
  'is not a known kind of message',
)

export const signedSchema = z.looseObject({ signature: ed25519Signature })

export type Offer = z.output<typeof offerSchema>
export type SignedCommitment = z.output<typeof signedCommitmentSchema>
export type Notice = z.output<typeof noticeSchema>
export type Message = z.output<typeof draftSchema> & { signature: string }
export type MessageOf<Type extends Message['type']> = Extract<Message, { type: Type }>

/** What a sender chooses. The wallet adds the addressing, the time and the signature. */
export type Body<Type extends Message['type'] = Message['type']> = {
  [Each in Type]: {
    type: Each
    payload: Omit<MessageOf<Each>['payload'], 'sessionId' | 'senderAgentId'>
  }
}[Type]
