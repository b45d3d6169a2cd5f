/** How each field of a policy is read. Every schema gives one spelling for each meaning. */

import { type AbiFunction, parseAbiItem, toFunctionSelector, toFunctionSignature } from 'viem'
import { z } from 'zod'
import { addressSchema } from '@/lib/base/asset/address'
import { isAssetName } from '@/lib/base/asset/asset'
import { canonicalTimeZone } from '@/lib/base/time/zone'
import { type Method, methods } from '@/lib/chains/effects/row'

/** Turns a function that returns undefined for bad input into a transform that names `problem`. */
function reading<In, Out>(read: (input: In) => Out | undefined, problem: string) {
  return (input: In, context: z.RefinementCtx): Out => {
    const output = read(input)
    if (output !== undefined) return output
    context.addIssue({ code: 'custom', message: problem })
    return z.NEVER
  }
}

const amountProblem = 'must be an amount such as 100 or "12.50", with no commas, sign or unit'

function readLimit(input: number | string): number | string | undefined {
  if (typeof input === 'string')
    return /^(0|[1-9]\d{0,59})(\.\d{1,18})?$/.test(input.trim()) ? input.trim() : undefined
  if (Number.isInteger(input)) return Number.isSafeInteger(input) && input >= 0 ? input : undefined
  // Past 15 digits, a JSON number is no longer the number that was written.
  const text = input.toLocaleString('en-US', { useGrouping: false, maximumSignificantDigits: 15 })
  return Number(text) === input ? readLimit(text) : undefined
}

/** An amount in whole units. */
export const limitSchema = z
  .union([z.number(), z.string()], amountProblem)
  .transform(reading(readLimit, amountProblem))

export const timeOfDaySchema = z
  .string('must be a time such as "09:00"')
  .trim()
  .regex(/^([01]?\d|2[0-3]):[0-5]\d$/, 'must be a time from "00:00" to "23:59"')
  .transform((text) => text.padStart(5, '0'))

const instantProblem = 'must be a time with its zone, such as "2030-01-31T00:00:00Z"'

/** Also takes what databases and strftime write: a space for the T, and an offset with no colon. */
export const instantSchema = z
  .string(instantProblem)
  .trim()
  .toUpperCase()
  .transform((text) => text.replace(' ', 'T').replace(/ ?([+-]\d\d):?(\d\d)$/, '$1:$2'))
  .pipe(z.iso.datetime({ offset: true, error: instantProblem }))
  .transform((text) => new Date(text).toISOString())

const zoneProblem = 'must be a time zone such as "Europe/Paris"'

export const timeZoneSchema = z
  .string(zoneProblem)
  .trim()
  .transform(reading(canonicalTimeZone, zoneProblem))

function readPayee(text: string): string | undefined {
  if (/^0x/i.test(text)) return addressSchema.safeParse(text).data
  return /^[0-9a-z]{26,90}$/i.test(text) && !/^[0-9a-f]{40}$/i.test(text) ? text : undefined
}

export const payeeSchema = z
  .string('must be an address')
  .trim()
  .transform(reading(readPayee, 'must be an address, such as 0x and 40 hex digits'))

/** A name, a chain id or a CAIP-2 name. Only the last can depend on letter case. */
export const chainSchema = z
  .union([z.int().positive(), z.string().trim().min(1).max(100)], 'must be a name or a chain id')
  .transform(String)
  .transform((text) =>
    /^(?!eip155:).+:/i.test(text) ? text : text.toLowerCase().replace(/[\s_]+/g, '-'),
  )

function readAssetName(text: string): string | undefined {
  if (isAssetName(text.toUpperCase())) return text.toUpperCase()
  if (/^eip155:/i.test(text))
    return /^eip155:[1-9]\d*\/(erc20:0x[0-9a-f]{40}|slip44:\d+)$/.exec(text.toLowerCase())?.[0]
  return /^[-a-z0-9]{3,8}:[-\w]{1,32}\/[-a-z0-9]{3,8}:[-.%a-zA-Z0-9]{1,128}$/.exec(text)?.[0]
}

const assetChoices = 'USDC, ETH, SOL, BTC or an id such as "eip155:1/erc20:0x…"'

/** Stands for an asset in a limit that counts several by their worth. */
export const DOLLARS = 'USD'

const readUnit = (text: string) =>
  /^(usd|(us ?)?(\$|dollars?))$/i.test(text) ? DOLLARS : readAssetName(text)

const nameOf = (read: typeof readUnit, problem: string) =>
  z.string(problem).trim().transform(reading(read, problem))

/** What limits are in. */
export const assetSchema = nameOf(readUnit, `must be USD, ${assetChoices}`)

/** Our methods, and the AESP SDK's in terms of ours. */
const methodsByName = new Map<string, Method[]>([
  ...methods.map((method): [string, Method[]] => [method, [method]]),
  ['send_transaction', ['transfer']],
  ['sign_personal', ['sign_in']],
  ['sign_typed_data', ['transfer', 'approve']],
])

/** The selector of a listed function, or undefined for a named method. */
export function selectorOf(method: string): string | undefined {
  if (method.startsWith('0x')) return method
  return method.includes('(') ? toFunctionSelector(method) : undefined
}

function readMethod(text: string): string[] | undefined {
  if (/^0x[0-9a-f]{8}$/i.test(text)) return [text.toLowerCase()]
  if (!text.includes('(')) return methodsByName.get(text.toLowerCase().replace(/[\s-]/g, '_'))
  const signature = text.replace(/\s*([(),[\]])\s*/g, '$1').replace(/(?<=[(,]u?int)\b/g, '256')
  return isSignature(signature) ? [signature] : undefined
}

/** Any other spelling has no selector, or one that no contract answers to. */
function isSignature(text: string): boolean {
  if (!/^[A-Za-z_$][\w$]*\([a-z0-9,()[\]]*\)$/.test(text)) return false
  try {
    const declaration: string = `function ${text}`
    return toFunctionSignature(parseAbiItem(declaration) as AbiFunction) === text
  } catch {
    return false
  }
}

export const methodSchema = z
  .string('must be a method')
  .trim()
  .max(500)
  .transform(
    reading(
      readMethod,
      `must be ${methods.join(', ')}, a selector, or a signature such as "buy(uint256)"`,
    ),
  )

const MAX_LIST = 1000

export function listOf<Item extends z.ZodType<string | string[]>>(item: Item) {
  return z
    .array(z.unknown(), 'must be a list in square brackets')
    .max(MAX_LIST, `may have at most ${MAX_LIST} entries`)
    .pipe(z.array<z.ZodType<string | string[]>>(item))
    .transform((items) => [...new Set(items.flat())])
}

/** The assets that a limit in dollars covers. */
export const assetsSchema = listOf(nameOf(readAssetName, `must be ${assetChoices}`)).refine(
  (assets) => assets.length > 0,
  'is empty. Leave it out to cover every asset that has a price',
)

export const ONLY_WITH_DOLLARS = 'needs "asset": "USD", since any other limit is in one asset.'
