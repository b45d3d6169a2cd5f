/**
 * The outer envelope of all that passes between the wallet and a phone, under their standby key.
 * Every part has one length, so the relay learns only when, and in how many parts, they speak.
 */
import { xchacha20poly1305 } from '@noble/ciphers/chacha.js'
import { managedNonce } from '@noble/ciphers/utils.js'
import { hkdf } from '@noble/hashes/hkdf.js'
import { sha256 } from '@noble/hashes/sha2.js'
import { concatBytes, utf8ToBytes } from '@noble/hashes/utils.js'
import { base64urlnopad } from '@scure/base'

type Sender = 'wallet' | 'phone'

// A part is serial (8) ‖ index (1) ‖ count (1) ‖ length (2) ‖ its piece of the body, padded.
const [INDEX_AT, COUNT_AT, LENGTH_AT, HEADER_LENGTH] = [8, 9, 10, 12]
/** With its header, nonce and tag, in base64, it is just under ntfy's 4,096 bytes. */
const PIECE_LENGTH = 2980
const MAX_PARTS = 8
export const MAX_BODY_LENGTH = MAX_PARTS * PIECE_LENGTH

/** Each sender's `serial` rises with every body, and gives a replay away. */
export type Envelope = { serial: number; body: Uint8Array }
export type Part = Envelope & { index: number; count: number }

/** Only those who hold `secret` can name the topic. */
export function topicOf(secret: Uint8Array, purpose: Sender | 'pairing'): string {
  const info = utf8ToBytes(`reins-phone-v1 topic ${purpose}`)
  return base64urlnopad.encode(hkdf(sha256, secret, undefined, info, 24))
}

const cipher = (key: Uint8Array, sender: Sender) =>
  managedNonce(xchacha20poly1305)(key, utf8ToBytes(`envelope ${sender}`))

/** The clock keeps serials rising even if the last one was lost. */
export const nextSerial = (last: number, now: number) => Math.max(last + 1, now)

export function sealParts(key: Uint8Array, sender: Sender, { serial, body }: Envelope): string[] {
  const count = Math.ceil(body.length / PIECE_LENGTH)
  if (count > MAX_PARTS) throw new RangeError('The body does not fit in an envelope')
  return Array.from({ length: count }, (_, index) => {
    const piece = body.subarray(index * PIECE_LENGTH, (index + 1) * PIECE_LENGTH)
    const part = new Uint8Array(HEADER_LENGTH + PIECE_LENGTH)
    const header = new DataView(part.buffer)
    header.setFloat64(0, serial)
    header.setUint8(INDEX_AT, index)
    header.setUint8(COUNT_AT, count)
    header.setUint16(LENGTH_AT, piece.length)
    part.set(piece, HEADER_LENGTH)
    return base64urlnopad.encode(cipher(key, sender).encrypt(part))
  })
}

/** Undefined for anything that `sender` did not seal with this key. */
export function openPart(key: Uint8Array, sender: Sender, text: string): Part | undefined {
  try {
    const part = cipher(key, sender).decrypt(base64urlnopad.decode(text))
    const header = new DataView(part.buffer, part.byteOffset)
    return {
      serial: header.getFloat64(0),
      index: header.getUint8(INDEX_AT),
      count: header.getUint8(COUNT_AT),
      body: part.subarray(HEADER_LENGTH, HEADER_LENGTH + header.getUint16(LENGTH_AT)),
    }
  } catch {
    return undefined
  }
}

/** Joins parts that come in any order. It gives each body once, and none older than the last. */
export function createJoiner(lastSerial: number) {
  const unfinished = new Map<number, Uint8Array[]>()
  return function join({ serial, index, count, body }: Part): Envelope | undefined {
    if (serial <= lastSerial) return undefined
    const pieces = unfinished.get(serial) ?? []
    pieces[index] = body
    unfinished.set(serial, pieces)
    if (pieces.filter(Boolean).length < count) return undefined
    lastSerial = serial
    for (const older of unfinished.keys()) if (older <= serial) unfinished.delete(older)
    return { serial, body: concatBytes(...pieces) }
  }
}

const [PLAIN, SEALED] = [0, 1]

/** A body is JSON that the standby key alone protects, or bytes that are sealed on the channel too. */
export type Body = { plain: string } | { sealed: Uint8Array }

export function encodeBody(body: Body): Uint8Array {
  return 'plain' in body
    ? concatBytes(Uint8Array.of(PLAIN), utf8ToBytes(body.plain))
    : concatBytes(Uint8Array.of(SEALED), body.sealed)
}

export function decodeBody(bytes: Uint8Array): Body {
  const rest = bytes.slice(1)
  return bytes[0] === PLAIN ? { plain: new TextDecoder().decode(rest) } : { sealed: rest }
}
