/** `aesp_call`: a contract call, with a receipt. The gate reads it as it reads any calldata. */
import { type AbiFunction, type Hex, maxUint256, toFunctionSignature } from 'viem'
import type { z } from 'zod'
import { parseBoundedJson } from '@/lib/api/provider/json'
import { callSchema } from '@/lib/api/provider/swaps'
import { typedAddressSchema } from '@/lib/base/asset/address'
import { asText } from '@/lib/base/asset/amount'
import { readAmountOf } from '@/lib/base/asset/denomination'
import { parse } from '@/lib/base/errors/parse'
import { invalidParams } from '@/lib/base/errors/wallet-error'
import { inline } from '@/lib/base/text/visible'
import { encodeCall, readSignature } from '@/lib/chains/evm/arguments'
import { coinOf } from '@/lib/chains/network'
import { type Actor, actorOf } from '../actor'
import { bytesSchema, type Invocation, type Methods, method, siteOf, sole } from '../method'
import { answer, startUnlessSent } from './requests'
import type { Reading } from './signing'

type Uses = 'registry' | 'ledger' | 'tracker' | 'queue' | 'gate' | 'addressAt' | 'addresses'
type Asked = z.output<typeof callSchema>

/** A string, or a number outside one. */
const jsonToken = /"(?:[^"\\]|\\.)*"?|-?\d[\d.eE+-]*/gs

/** Text that is no list or object is the one argument. Numbers in JSON text keep every digit. */
function argumentsIn(args: Asked['args'] = []): unknown {
  if (typeof args !== 'string') return args
  if (!/^\s*[[{]/.test(args)) return args.trim() ? [args] : []
  const exact = args.replace(jsonToken, (token) => (token.startsWith('"') ? token : `"${token}"`))
  return parseBoundedJson(exact, 'args')
}

/** The function of this name that the policies list. The number of arguments tells two apart. */
function listedAs({ wallet, site, network }: Actor, name: string, args: unknown): AbiFunction {
  const signatures = (wallet.accounts.lineage(site.accountId)[0]?.policies ?? [])
    .filter(({ extensions }) => extensions.money === network.money)
    .flatMap(({ conditions }) => conditions.allowListMethods ?? [])
    .filter((listed) => listed.includes('('))
  const listed = [...new Set(signatures)]
  const named = listed.filter((each) => each.startsWith(`${name}(`)).map(readSignature)
  const count = Object.keys(Object(args)).length
  const [only, other] = named[1] ? named.filter(({ inputs }) => inputs.length === count) : named
  if (only && !other) return only
  const problem = named[1]
    ? `could mean ${named.map(toFunctionSignature).join(' or ')}`
    : `is not listed by name. The policy lists ${inline(listed.join(', '), 500) || 'no signature'}`
  throw invalidParams('function', `"${inline(name)}" ${problem}. Give the whole signature.`)
}

function dataOf(actor: Actor, { function: written, args: given, data }: Asked): Hex {
  if (data !== undefined) {
    if (written !== undefined || given !== undefined)
      throw invalidParams(
        'data',
        'cannot be combined with function or args. Give one or the other.',
      )
    const bytes = parse(bytesSchema, data, 'data')
    if (bytes === '0x') throw invalidParams('data', 'is empty. To send only the coin, pay.')
    return bytes
  }
  if (!written) throw invalidParams('function', 'is missing. Give it, or give data.')
  const args = argumentsIn(given)
  const item = written.includes('(') ? readSignature(written) : listedAs(actor, written, args)
  return encodeCall(item, args)
}

export async function readContractCall(
  invocation: Invocation<'registry'>,
  asked: Asked,
): Promise<Reading> {
  const actor = actorOf(invocation, asked)
  const { node, network } = actor
  const to = parse(typedAddressSchema, asked.to, 'to')
  const value = readAmountOf(asText(asked.value ?? 0, 'value'), coinOf(network), 'value')
  if (value > 0n && network.tempo)
    throw invalidParams('value', 'cannot be sent on Tempo, which has no coin of its own.')
  if (value > maxUint256) throw invalidParams('value', 'is more than a chain can hold.')
  const data = dataOf(actor, asked)
  // A call to an address with no code succeeds, does nothing, and keeps its value.
  if ((await node.request({ method: 'eth_getCode', params: [to, 'latest'] })) === '0x')
    throw invalidParams('to', `is not a contract on ${network.name}.`)
  return actor.sending({ to, value, data })
}

export const callMethods: Methods<Uses> = {
  aesp_call: method(sole(callSchema), async (invocation, [asked]) => {
    const { chain = siteOf(invocation).chainId, to, args, data, value } = asked
    const terms = [chain, to, asked.function, args, data, value]
    const plan = () => readContractCall(invocation, asked)
    return answer(invocation, await startUnlessSent(invocation, asked, plan, { terms }), asked)
  }),
}
