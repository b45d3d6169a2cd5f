import { type Hex, isAddress, recoverMessageAddress, stringToHex } from 'viem'
import { z } from 'zod'
import { addressSchema, sameAddress } from '@/lib/asset/address'
import type { Ask } from '@/lib/chains/request'
import { parse } from '@/lib/errors/parse'
import { invalidParams, WalletError } from '@/lib/errors/wallet-error'
import { parseTypedData } from '@/lib/intent/evm/typed-data'
import type { Site } from '@/lib/sites/site'
import { parseBoundedJson } from '../json'
import {
  accountsOf,
  bytesSchema,
  type Invocation,
  type Method,
  method,
  positional,
  siteOf,
} from '../method'
import { toCall, transactionSchema } from '../transaction'

async function submit(
  { wallet, id, retry }: Invocation,
  site: Site,
  ask: Ask,
): Promise<Hex | undefined> {
  const [result] = await wallet.gate.submit({ site, name: `request ${id}`, mayBeRetry: retry, ask })
  return result
}

/** Hex is taken as bytes and anything else as text, as other wallets take it. */
function messageBytes(message: string): Hex {
  return (message.startsWith('0x') && bytesSchema.safeParse(message).data) || stringToHex(message)
}

const sendTransaction = method(positional(transactionSchema), (invocation, [fields]) => {
  const site = siteOf(invocation, fields.from)
  return submit(invocation, site, {
    kind: 'evm-calls',
    chainId: site.chainId,
    calls: [toCall(fields, site.chainId)],
  })
})

const signTypedData = method(positional(addressSchema, z.unknown()), (invocation, [from, data]) => {
  const site = siteOf(invocation, from)
  const typedData = parseTypedData(
    typeof data === 'string' ? parseBoundedJson(data, 'typedData') : data,
    site.chainId,
  )
  return submit(invocation, site, { kind: 'evm-typed-data', chainId: site.chainId, typedData })
})

const text = z.string('must be a string')

export const signingMethods: Record<string, Method> = {
  eth_sendTransaction: sendTransaction,
  // viem asks again under this name after an error in the parameters, and reports the second answer.
  wallet_sendTransaction: sendTransaction,
  eth_signTypedData_v3: signTypedData,
  eth_signTypedData_v4: signTypedData,

  personal_sign: method(positional(text, text), (invocation, [first, second]) => {
    // Many sites give the address first.
    const [account = ''] = accountsOf(invocation)
    const isSwapped = sameAddress(first, account) && !isAddress(second, { strict: false })
    const [message, from] = isSwapped ? [second, first] : [first, second]
    const site = siteOf(invocation, parse(addressSchema, from, 'params[1]'))
    return submit(invocation, site, {
      kind: 'evm-message',
      chainId: site.chainId,
      message: messageBytes(message),
    })
  }),

  personal_ecRecover: method(positional(text, bytesSchema), async (_, [message, signature]) => {
    const signer = await recoverMessageAddress({
      message: { raw: messageBytes(message) },
      signature,
    }).catch(() => {
      throw invalidParams('params[1]', 'is not a signature.')
    })
    return signer.toLowerCase()
  }),

  eth_sign() {
    throw new WalletError(
      'UNSUPPORTED_METHOD',
      'Reins never signs a bare hash. Use personal_sign or eth_signTypedData_v4.',
    )
  },
}
