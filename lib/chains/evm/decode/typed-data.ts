/**
 * Reads EIP-712 data into exactly what will be hashed. A field that its type does not declare is
 * not signed, so it is dropped here, and neither the policy nor the owner ever sees it.
 */
import { z } from 'zod'
import { addressSchema } from '@/lib/base/asset/address'
import { parse } from '@/lib/base/errors/parse'
import { invalidParams, WalletError } from '@/lib/base/errors/wallet-error'
import type { TypedData, TypedStruct, TypedValue } from '@/lib/chains/signable'

const MAX_FIELDS = 500
const MAX_VALUES = 10_000

// Names go into the type hash as text, so they must not be able to spell another type.
const identifier = z.string().regex(/^[A-Za-z_$][\w$:]{0,99}$/, 'must be an identifier')
const fieldSchema = z.object({
  name: identifier.refine((name) => name !== '__proto__', 'is reserved'),
  type: z.string().regex(/^[A-Za-z_$][\w$:]{0,99}(\[([1-9]\d{0,3})?\]){0,8}$/, 'must be a type'),
})
const record = z.record(z.string(), z.unknown(), 'must be an object')
const typesSchema = z.record(
  identifier,
  z.array(fieldSchema),
  'must map type names to lists of fields',
)
const envelopeSchema = z.object(
  {
    types: z.unknown().optional(),
    primaryType: identifier,
    domain: record.default({}),
    message: record.default({}),
  },
  'must be EIP-712 typed data',
)

const domainFields = [
  { name: 'name', type: 'string' },
  { name: 'version', type: 'string' },
  { name: 'chainId', type: 'uint256' },
  { name: 'verifyingContract', type: 'address' },
  { name: 'salt', type: 'bytes32' },
]

function isAtomic(type: string): boolean {
  const [, family, digits] = /^(bytes|u?int)([1-9]\d*)$/.exec(type) ?? []
  if (!family) return ['address', 'bool', 'string', 'bytes'].includes(type)
  return family === 'bytes'
    ? Number(digits) <= 32
    : Number(digits) <= 256 && Number(digits) % 8 === 0
}

export function parseTypedData(input: unknown, chainId: number): TypedData {
  const { types: given, primaryType, ...values } = parse(envelopeSchema, input, 'typedData')
  const EIP712Domain = domainFields.filter(({ name }) => values.domain[name] != null)
  const types = readTypes(given, EIP712Domain)
  if (!Object.hasOwn(types, primaryType))
    throw invalidParams('typedData.primaryType', 'is not one of the types.')

  const read = createReader(types)
  const domain = read('EIP712Domain', values.domain, 'typedData.domain')
  const message =
    primaryType === 'EIP712Domain' ? {} : read(primaryType, values.message, 'typedData.message')
  if (domain.chainId !== undefined && domain.chainId !== BigInt(chainId))
    throw invalidParams(
      'typedData.domain.chainId',
      `is not ${chainId}, the chain that this site is on. Switch chains first.`,
    )
  return { types, primaryType, domain, message }
}

/** A caller's requests mostly declare the same types, and comparing is quicker than checking. */
let last: { text: string; types: TypedData['types'] } | undefined

function readTypes(given: unknown, EIP712Domain: typeof domainFields): TypedData['types'] {
  const text = JSON.stringify([given, EIP712Domain])
  if (last?.text === text) return last.types
  const types = { EIP712Domain, ...parse(typesSchema, given, 'typedData.types') }
  checkTypes(types)
  last = { text, types }
  return types
}

function checkTypes(types: TypedData['types']): void {
  if (Object.keys(types).length + Object.values(types).flat().length > MAX_FIELDS)
    throw new WalletError(
      'TOO_LARGE',
      `Typed data may declare at most ${MAX_FIELDS} types and fields.`,
    )
  for (const [name, fields] of Object.entries(types)) {
    if (/^(address|bool|string|bytes|u?int)\d*$/.test(name))
      throw invalidParams(`typedData.types.${name}`, 'redefines a built-in type.')
    if (new Set(fields.map((field) => field.name)).size < fields.length)
      throw invalidParams(`typedData.types.${name}`, 'declares a field twice.')
    const unknown = fields
      .map(({ type }) => type.replace(/\[.*/, ''))
      .find((type) => !isAtomic(type) && !Object.hasOwn(types, type))
    if (unknown) throw invalidParams(`typedData.types.${name}`, `uses the unknown type ${unknown}.`)
  }
}

function createReader(types: TypedData['types']) {
  let count = 0

  function struct(type: string, input: unknown, path: string): TypedStruct {
    const source = parse(record, input, path)
    const result: TypedStruct = {}
    for (const field of types[type] ?? []) {
      const given = Object.hasOwn(source, field.name) ? source[field.name] : undefined
      result[field.name] = value(field.type, given, `${path}.${field.name}`)
    }
    return result
  }

  function value(type: string, input: unknown, path: string): TypedValue {
    if (++count > MAX_VALUES)
      throw new WalletError('TOO_LARGE', `Typed data may hold at most ${MAX_VALUES} values.`)
    if (input == null) throw invalidParams(path, 'is missing.')
    const [, item, length] = /^(.+)\[(\d*)\]$/.exec(type) ?? []
    if (!item)
      return Object.hasOwn(types, type) ? struct(type, input, path) : atom(type, input, path)
    if (!Array.isArray(input) || (length && input.length !== Number(length)))
      throw invalidParams(path, `must be a list that fits ${type}.`)
    return input.map((each, index) => value(item, each, `${path}[${index}]`))
  }

  return struct
}

function atom(type: string, input: unknown, path: string): TypedValue {
  const family = type.replace(/\d+$/, '')
  const size = Number(type.slice(family.length))
  switch (family) {
    case 'address':
      return parse(addressSchema, input, path)
    case 'bool':
      if (typeof input === 'boolean') return input
      throw invalidParams(path, 'must be true or false.')
    case 'string':
      if (typeof input === 'string' || typeof input === 'number') return String(input)
      throw invalidParams(path, 'must be text.')
    case 'bytes':
      return bytes(input, size, path)
    default:
      return integer(input, family === 'int', size, path)
  }
}

function bytes(input: unknown, size: number, path: string): string {
  const isHex = typeof input === 'string' && /^0x[0-9a-f]*$/i.test(input) && input.length % 2 === 0
  if (isHex && (!size || input.length === 2 + 2 * size)) return input.toLowerCase()
  throw invalidParams(path, `must be ${size || 'whole'} bytes in hex.`)
}

function integer(input: unknown, signed: boolean, bits: number, path: string): bigint {
  const isText = typeof input === 'string' && /^(-?\d{1,78}|0x[0-9a-f]{1,64})$/i.test(input)
  if (!isText && !Number.isSafeInteger(input))
    throw invalidParams(path, 'must be a whole number. Write a large one as a string.')
  const number = BigInt(String(input))
  if ((signed ? BigInt.asIntN : BigInt.asUintN)(bits, number) !== number)
    throw invalidParams(path, `does not fit in ${signed ? 'int' : 'uint'}${bits}.`)
  return number
}
