import { invalidParams, WalletError } from '@/lib/errors/wallet-error'
import { MAX_REQUEST_BYTES } from './channel'

const MAX_DEPTH = 64

/** Parses a caller's JSON, refusing what is too large or too deep before building any of it. */
export function parseBoundedJson(text: string, field: string): unknown {
  const mayBeTooLarge = text.length * 3 > MAX_REQUEST_BYTES
  if (
    mayBeTooLarge &&
    new TextEncoder().encode(text.slice(0, MAX_REQUEST_BYTES + 1)).length > MAX_REQUEST_BYTES
  )
    throw new WalletError('TOO_LARGE', 'A request may be at most 1 MB.')
  if (isDeeperThan(MAX_DEPTH, text))
    throw new WalletError('TOO_LARGE', `A request may be nested at most ${MAX_DEPTH} deep.`)
  try {
    return JSON.parse(text)
  } catch {
    throw invalidParams(field, 'is not valid JSON.')
  }
}

function isDeeperThan(limit: number, json: string): boolean {
  let depth = 0
  let inString = false
  for (let index = 0; index < json.length && depth <= limit; index++) {
    const character = json[index]
    if (character === '"') inString = !inString
    else if (inString) index += Number(character === '\\')
    else if (character === '{' || character === '[') depth += 1
    else if (character === '}' || character === ']') depth -= 1
  }
  return depth > limit
}
