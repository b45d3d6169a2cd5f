import {
  type Abi,
  type AbiParameter,
  type Address,
  type DecodeAbiParametersReturnType,
  type DecodeFunctionDataReturnType,
  decodeAbiParameters,
  decodeFunctionData,
  type EncodeFunctionDataParameters,
  encodeAbiParameters,
  encodeFunctionData,
  type Hex,
} from 'viem'
import type { Effect } from '@/lib/chains/effects/effect'
import type { DecodeContext } from './context'

export type ContractCall = { to: Address; data: Hex; value: bigint }

/** Gives a call's effects, or undefined if the call is not of the kind that it knows. */
export type CallDecoder = (
  call: ContractCall,
  context: DecodeContext,
) => Promise<Effect[] | undefined>

/**
 * Reads a call only in its canonical encoding, since a contract might read odd padding or offsets
 * differently. Bytes after the arguments are ignored, as contracts ignore them.
 */
export function readCall<const Functions extends Abi>(
  abi: Functions,
  data: Hex,
): DecodeFunctionDataReturnType<Functions> | undefined {
  try {
    const call = decodeFunctionData({ abi, data })
    const canonical = encodeFunctionData({ abi, ...call } as EncodeFunctionDataParameters)
    return data.startsWith(canonical) ? call : undefined
  } catch {
    return undefined
  }
}

/** As `readCall`, for arguments that have no selector before them. */
export function readParameters<const Parameters extends readonly AbiParameter[]>(
  parameters: Parameters,
  data: Hex,
): DecodeAbiParametersReturnType<Parameters> | undefined {
  try {
    const values = decodeAbiParameters(parameters, data)
    return data.startsWith(encodeAbiParameters(parameters, values as never)) ? values : undefined
  } catch {
    return undefined
  }
}
