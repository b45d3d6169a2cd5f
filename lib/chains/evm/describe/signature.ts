import { type AbiFunction, type Hex, parseAbiItem } from 'viem'
import { bounded, type Description } from '@/lib/chains/effects/description'
import { readCall } from '../decode/calldata'

function textOf(value: unknown): string {
  return Array.isArray(value) ? `[${value.map(textOf).join(', ')}]` : String(value)
}

/** By a signature such as "buy(uint256)", which gives its arguments no names. */
export function describeBySignature(signature: string, data: Hex): Description | undefined {
  const declaration: string = `function ${signature}`
  const item = parseAbiItem(declaration) as AbiFunction
  const call = readCall([item], data)
  if (!call) return undefined
  const fields = item.inputs.map(({ type }, index) => ({
    label: `Argument ${index + 1} (${type})`,
    value: textOf(call.args?.[index]),
  }))
  return { source: 'policy', name: item.name, fields: bounded(fields) }
}
