/** Reads and checks an ANS-104 data item, on Node's own crypto. It shares no code with the wallet. */
import { createHash, createPublicKey, verify } from 'node:crypto'

const ED25519 = 2

export type Item = { id: string; owner: string; tags: Tag[]; data: Buffer }
type Tag = { name: string; value: string }
type Chunk = Buffer | Chunk[]

const hash = (algorithm: string, ...parts: (Buffer | string)[]) =>
  parts.reduce((state, part) => state.update(part), createHash(algorithm)).digest()

function deepHash(chunk: Chunk): Buffer {
  if (!Array.isArray(chunk))
    return hash('sha384', hash('sha384', `blob${chunk.length}`), hash('sha384', chunk))
  let digest = hash('sha384', `list${chunk.length}`)
  for (const each of chunk) digest = hash('sha384', digest, deepHash(each))
  return digest
}

function readerOf(bytes: Buffer) {
  let offset = 0
  function take(length = bytes.length - offset): Buffer {
    if (length < 0 || offset + length > bytes.length) throw new Error('The item is cut short.')
    offset += length
    return bytes.subarray(offset - length, offset)
  }
  return {
    take,
    optional(): Buffer {
      const presence = take(1).readUInt8()
      if (presence > 1) throw new Error('A presence byte must be 0 or 1.')
      return take(presence * 32)
    },
    avroLong(): number {
      let zigzag = 0
      for (let weight = 1, byte = 0x80; byte >= 0x80; weight *= 0x80) {
        byte = take(1).readUInt8()
        zigzag += (byte % 0x80) * weight
      }
      return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2
    },
  }
}

function tagsIn(bytes: Buffer): Tag[] {
  const { take, avroLong } = readerOf(bytes)
  const text = () => take(avroLong()).toString()
  const tags: Tag[] = []
  for (let count = bytes.length && avroLong(); count !== 0; count = avroLong()) {
    // A negative count is followed by the size of its block.
    if (count < 0) avroLong()
    for (let left = Math.abs(count); left > 0; left--) tags.push({ name: text(), value: text() })
  }
  return tags
}

/** Throws unless the item is well formed and signed by its owner. */
export function readItem(bytes: Buffer): Item {
  const { take, optional } = readerOf(bytes)
  if (take(2).readUInt16LE() !== ED25519) throw new Error('Only Ed25519 items are taken here.')
  const [signature, owner, target, anchor] = [take(64), take(32), optional(), optional()]
  const count = Number(take(8).readBigUInt64LE())
  const tagBytes = take(Number(take(8).readBigUInt64LE()))
  const [tags, data] = [tagsIn(tagBytes), take()]
  if (tags.length !== count) throw new Error('The number of tags is wrong.')

  const preamble = ['dataitem', '1', `${ED25519}`].map((text) => Buffer.from(text))
  const signed = deepHash([...preamble, owner, target, anchor, tagBytes, data])
  const jwk = { kty: 'OKP', crv: 'Ed25519', x: owner.toString('base64url') }
  if (!verify(null, signed, createPublicKey({ key: jwk, format: 'jwk' }), signature))
    throw new Error('The signature is wrong.')
  const nameOf = (named: Buffer) => hash('sha256', named).toString('base64url')
  return { id: nameOf(signature), owner: nameOf(owner), tags, data }
}
