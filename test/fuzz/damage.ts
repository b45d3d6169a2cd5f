/** Arbitraries that start from valid inputs and make up to three small changes. */
import fc from 'fast-check'
import { jsonIn } from '@/lib/base/text/json'

const index = fc.noBias(fc.nat())
const edits = fc.array(fc.tuple(index, index, index), { minLength: 1, maxLength: 3 })
const among = (items, number) => items[number % items.length]

/** One input in sixteen is left whole, so that what lies behind a signature is reached too. */
const damaging = (edit) => (seeds) =>
  fc
    .tuple(Array.isArray(seeds) ? fc.constantFrom(...seeds) : seeds, edits, index)
    .map(([seed, list, luck]) => (luck % 16 === 0 ? seed : list.reduce(edit, seed)))

const edgeBytes = [0, 1, 2, 3, 0x20, 0x7f, 0x80, 0xfd, 0xfe, 0xff]

function editBytes(bytes, [how, where, what]) {
  const at = where % (bytes.length + 1)
  const span = among([1, 2, 4, 8, 32], what)
  const put = (part, over) =>
    Buffer.concat([bytes.subarray(0, at), Buffer.from(part), bytes.subarray(at + over)])
  const elsewhere = bytes.subarray(what % (bytes.length + 1)).subarray(0, span)
  return among(
    [
      () => put([bytes[at] ^ (1 << (what % 8))], 1),
      () => put([bytes[at] + among([1, -1], what)], 1),
      () => put([among(edgeBytes, what)], 1),
      () => put(Buffer.alloc(span, among([0, 0xff], what)), span),
      () => put(elsewhere, elsewhere.length),
      () => put(elsewhere, 0),
      () => put([], span),
      () => bytes.subarray(0, at),
    ],
    how,
  )()
}

const splinters = [
  ...'019afzX .,:;-+_/\\%"\'{}[]@#=\n\r\t\0\u00a0\u200b\u202e\u2028\ufeff\ud800１²é😀',
  ...['0x', 'e9', '```', '\n\n', '://', '000', '\\u0000', '__proto__'],
]

function editText(text, [how, where, what]) {
  const at = where % (text.length + 1)
  const put = (part, over) => text.slice(0, at) + part + text.slice(at + over)
  const lines = text.split('\n')
  return among(
    [
      () => put(among(splinters, what), 0),
      () => put(among(splinters, what), 1),
      () => put(among([...'0123456789abcdef'], what), 1),
      () => put('', 1 + (what % 4)),
      () => put(among(splinters, what).repeat(among([3, 80, 20_000], what >> 8)), 0),
      () => put(text.slice(at, at + 8).toUpperCase(), 8),
      () => text.slice(0, at),
      () => lines.toSpliced(where % lines.length, what % 2, among(lines, what >> 1)).join('\n'),
    ],
    how,
  )()
}

const oddValues = [
  ...[null, true, false, [], {}, [null], [[]], { toString: 1 }, { length: 1e9 }],
  ...[0, -1, 1, 0.5, 1e-7, 256, 2 ** 32, 2 ** 53 - 1, 2 ** 53, 1e21, 1e308],
  ...['', ' ', '0', '-1', '0x', '0X1', '0x0', 'NaN', '1e3', '\ud800', '__proto__', 'constructor'],
  ...[2n ** 64n, 2n ** 256n - 1n, 2n ** 256n].flatMap((big) => [`${big}`, `0x${big.toString(16)}`]),
  ...[`0x${'0'.repeat(40)}`, '1'.repeat(32), '9999-12-31T23:59:59.999Z', '0000-01-01T00:00:00Z'],
]

const isBranch = (value) => typeof value === 'object' && value !== null

/** Each place in a tree, as its holder and its key. */
const slotsIn = (holder) =>
  Object.entries(holder).flatMap(([key, value]) => [
    [holder, key],
    ...(isBranch(value) ? slotsIn(value) : []),
  ])

function editJson(json, [how, where, what]) {
  const root = { json: structuredClone(json) }
  const slots = slotsIn(root)
  const [holder, key] = among(slots, where)
  const [otherHolder, otherKey] = among(slots, what)
  const old = holder[key]
  const odd = () => among(oddValues, what)
  const nudged = () =>
    typeof old === 'string' ? editText(old, [how >> 4, where >> 8, what]) : odd()
  const value = among(
    [
      odd,
      odd,
      nudged,
      nudged,
      () => undefined,
      () => structuredClone(otherHolder[otherKey]),
      () => (Array.isArray(old) ? [...old, ...old] : [old]),
      () => (isBranch(old) ? { ...old, [among(['__proto__', otherKey], what)]: odd() } : `${old}`),
    ],
    how,
  )()
  holder[key] = value
  return JSON.parse(JSON.stringify(root)).json ?? null
}

export const damagedBytes = damaging((bytes, edit) => editBytes(Buffer.from(bytes), edit))
export const damagedText = damaging(editText)
export const damagedJson = damaging(editJson)

/** For an input that is known only later, such as a server's answer: a function that damages it. */
export const damage = edits.map((list) => (text) => {
  const json = jsonIn(text)
  if (json === undefined || list[0][0] % 8 === 7) return list.reduce(editText, text)
  // Damage to a JSON-RPC envelope is soon caught, so most goes to what is inside.
  const isInside = json?.result !== undefined && list[0][1] % 4 > 0
  return JSON.stringify(
    isInside
      ? { ...json, result: list.reduce(editJson, json.result) }
      : list.reduce(editJson, json),
  )
})

const ABYSS = '['.repeat(10_000) + ']'.repeat(10_000)

/** JSON as text, damaged in its structure or its spelling, or nested deeper than the stack. */
export const damagedJsonText = (seeds) =>
  fc.oneof(
    damagedJson(seeds).map((json) => JSON.stringify(json).replace(/\[\[]]|\[null]/, ABYSS)),
    damagedText(seeds.map((seed) => JSON.stringify(seed, null, 1))),
  )
