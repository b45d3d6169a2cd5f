/** A function and its arguments, as people and models write them, into calldata. */
import {
  type AbiFunction,
  type AbiParameter,
  encodeFunctionData,
  type Hex,
  parseAbiItem,
  size,
} from 'viem'
import { typedAddressSchema } from '@/lib/base/asset/address'
import { parse } from '@/lib/base/errors/parse'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import { inline } from '@/lib/base/text/visible'

const MAX_DEPTH = 8
const MAX_CALLDATA_BYTES = 50_000

/** With or without "function", parameters' names, modifiers and what it returns. */
export function readSignature(written: string): AbiFunction {
  const declaration: string = `function ${written.replace(/^function\s+|\s*;$/g, '')}`
    .replace(/\s+/g, ' ')
    .replace(/(?<=\w) \(/, (space, at, text) => (text.indexOf('(') === at + 1 ? '(' : space))
  try {
    return parseAbiItem(declaration) as AbiFunction
  } catch {
    throw invalidParams('function', 'is not a signature, such as "buy(uint256 id, address to)".')
  }
}

function readInteger(value: unknown, type: string, field: string): bigint {
  if (Number.isInteger(value) && !Number.isSafeInteger(value))
    throw invalidParams(field, 'has too many digits for a JSON number. Write it as a string.')
  const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : ''
  const integer = /^0x[\da-f]{1,64}$/i.test(text) ? BigInt(text) : decimalInteger(text)
  if (integer === undefined)
    throw invalidParams(
      field,
      `must be a whole number (${type}). An amount is in the smallest unit.`,
    )
  const bits = Number(/\d+$/.exec(type)?.[0] ?? 256)
  const fitted = type.startsWith('u') ? BigInt.asUintN(bits, integer) : BigInt.asIntN(bits, integer)
  if (fitted !== integer) throw invalidParams(field, `does not fit in ${type}.`)
  return integer
}

/** "1.5e18" is exact. "1.0" is refused, since it was probably meant in whole units. */
function decimalInteger(text: string): bigint | undefined {
  const [, whole, fraction = '', exponent = 0] =
    /^(-?\d{1,100})(?:\.(\d{1,100}))?(?:e\+?(\d{1,2}))?$/i.exec(text) ?? []
  const zeros = Number(exponent) - fraction.length
  return whole && zeros >= 0 ? BigInt(whole + fraction) * 10n ** BigInt(zeros) : undefined
}

function readBytes(value: unknown, type: string, field: string): Hex {
  const text = typeof value === 'string' ? value.trim() : ''
  if (!/^0x[\da-f]*$/i.test(text) || text.length % 2 > 0)
    throw invalidParams(field, `must be 0x and whole bytes in hex (${type}).`)
  const bytes: Hex = `0x${text.slice(2).toLowerCase()}`
  const length = Number(type.slice('bytes'.length))
  if (length && size(bytes) !== length)
    throw invalidParams(field, `must be ${length} bytes long, and is ${size(bytes)}.`)
  return bytes
}

function readPlain(value: unknown, type: string, field: string): unknown {
  if (type === 'address') return parse(typedAddressSchema, value, field)
  if (/^u?int/.test(type)) return readInteger(value, type, field)
  if (type.startsWith('bytes')) return readBytes(value, type, field)
  if (type === 'bool') {
    const text = typeof value === 'string' ? value.trim().toLowerCase() : value
    if (text === true || text === 'true') return true
    if (text === false || text === 'false') return false
    throw invalidParams(field, 'must be true or false.')
  }
  if (type !== 'string') throw invalidParams(field, `is a ${type}, which only data can carry.`)
  if (typeof value === 'string' || Number.isSafeInteger(value)) return String(value)
  throw invalidParams(field, 'must be text.')
}

function readValue(value: unknown, parameter: AbiParameter, field: string, depth: number): unknown {
  if (depth > MAX_DEPTH) throw invalidParams(field, `is nested more than ${MAX_DEPTH} deep.`)
  if (value === undefined || value === null)
    throw invalidParams(field, `is missing (${parameter.type}).`)
  const [, type, length] = /^(.+)\[(\d*)\]$/.exec(parameter.type) ?? []
  if (!type)
    return 'components' in parameter
      ? readTuple(value, parameter.components, field, depth + 1)
      : readPlain(value, parameter.type, field)
  if (!Array.isArray(value)) throw invalidParams(field, `must be a list (${parameter.type}).`)
  if (length && value.length !== Number(length))
    throw invalidParams(field, `must have ${length} items, and has ${value.length}.`)
  return value.map((item, at) =>
    readValue(item, { ...parameter, type }, `${field}[${at}]`, depth + 1),
  )
}

function readTuple(
  value: unknown,
  parameters: readonly AbiParameter[],
  field: string,
  depth: number,
): unknown[] {
  const wanted = parameters.map(({ type, name }) => (name ? `${type} ${name}` : type)).join(', ')
  if (Array.isArray(value)) {
    if (value.length !== parameters.length)
      throw invalidParams(field, `has ${value.length} of ${parameters.length} values: (${wanted}).`)
    return parameters.map((each, at) => readValue(value[at], each, `${field}[${at}]`, depth))
  }
  const given = typeof value === 'object' && value && new Map(Object.entries(value))
  if (!given || parameters.some(({ name }) => !name))
    throw invalidParams(field, `must be a list, in this order: (${wanted}).`)
  const unknown = [...given.keys()].find((key) => parameters.every(({ name }) => name !== key))
  if (unknown !== undefined)
    throw invalidParams(`${field}.${inline(unknown)}`, `is not one of (${wanted}).`)
  return parameters.map((each) =>
    readValue(given.get(each.name ?? ''), each, `${field}.${each.name}`, depth),
  )
}

/** `args` is a list, or an object by the parameters' names. An error names the argument. */
export function encodeCall(item: AbiFunction, args: unknown): Hex {
  const data = encodeFunctionData({ abi: [item], args: readTuple(args, item.inputs, 'args', 1) })
  if (size(data) <= MAX_CALLDATA_BYTES) return data
  throw invalidParams('args', `come to more than ${MAX_CALLDATA_BYTES} bytes.`)
}
