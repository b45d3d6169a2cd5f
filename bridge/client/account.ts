import {
  type Address,
  getTypesForEIP712Domain,
  type Hex,
  type LocalAccount,
  stringify,
  stringToHex,
  type TypedDataDomain,
  toHex,
} from 'viem'
import { toAccount } from 'viem/accounts'
import { openNonces, writeHandoff } from './handoff'
import type { Request } from './request'

/** A viem account that holds no key: each signature is a request to the wallet. */
export function createAccount(request: Request, address: Address): LocalAccount {
  const sign = (method: string, params: unknown[]) => request(method, params) as Promise<Hex>

  return toAccount({
    address,
    nonceManager: openNonces,
    signTransaction: async (transaction) => writeHandoff(address, transaction),

    async signMessage({ message }) {
      const raw = typeof message === 'string' ? stringToHex(message) : message.raw
      return sign('personal_sign', [typeof raw === 'string' ? raw : toHex(raw), address])
    },

    async signTypedData({ domain, types, primaryType, message }) {
      const EIP712Domain = getTypesForEIP712Domain({ domain: domain as TypedDataDomain })
      const typedData = { domain, types: { EIP712Domain, ...Object(types) }, primaryType, message }
      return sign('eth_signTypedData_v4', [address, stringify(typedData)])
    },
  })
}
