import { type ParseErrorCode, printParseErrorCode, visit } from 'jsonc-parser'
import { fieldName, parse } from '@/lib/errors/parse'
import { invalidParams, WalletError } from '@/lib/errors/wallet-error'
import { decodeText } from '@/lib/text/decode'
import { draftSchema, MAX_POLICIES, type Policy, type PolicyDraft } from './policy'

export const MAX_POLICY_FILE_BYTES = 1_000_000
const MAX_DEPTH = 8

/** Reads a JSON file that holds one policy or a list of them. */
export function parsePolicyFile(input: Uint8Array | string): PolicyDraft[] {
  if (input.length > MAX_POLICY_FILE_BYTES)
    throw new WalletError('TOO_LARGE', 'A policy file may be at most 1 MB.')
  const json = parseJson((typeof input === 'string' ? input : decodeText(input)).trim())
  if (!Array.isArray(json)) return [parse(draftSchema, json)]
  if (json.length > MAX_POLICIES)
    throw invalidParams('file', `may hold at most ${MAX_POLICIES} policies.`)
  return json.map((each, index) => parse(draftSchema, each, `[${index}]`))
}

export function formatPolicyFile(policies: readonly Policy[]): string {
  return `${JSON.stringify(policies.length === 1 ? policies[0] : policies, null, 2)}\n`
}

// JSON.parse keeps the last of a repeated field in silence, which could hide a looser limit.
function parseJson(text: string): unknown {
  if (!text) throw invalidParams('file', 'is empty.')
  const open: Set<string>[] = []
  const enter = () => {
    if (open.push(new Set()) > MAX_DEPTH) throw invalidParams('file', 'is nested too deeply.')
  }
  const leave = () => void open.pop()
  visit(
    text,
    {
      onObjectBegin: enter,
      onObjectEnd: leave,
      onArrayBegin: enter,
      onArrayEnd: leave,
      onObjectProperty(name, _offset, _length, _line, _column, path) {
        const seen = open.at(-1)
        if (seen?.has(name))
          throw invalidParams(fieldName('', [...path(), name]), 'is given twice.')
        seen?.add(name)
      },
      onError(code, _offset, _length, line, column) {
        const place = `line ${line + 1}, column ${column + 1}`
        throw invalidParams('file', `is not valid JSON: ${inWords(code)} at ${place}.`)
      },
    },
    { disallowComments: true },
  )
  return JSON.parse(text)
}

function inWords(code: ParseErrorCode): string {
  return printParseErrorCode(code)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase()
}
