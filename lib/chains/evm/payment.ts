/** All that is particular to EVM chains in "pay this much of that to them". */
import { type Address, maxUint256, zeroAddress } from 'viem'
import { sameAddress, typedAddressSchema } from '@/lib/asset/address'
import type { Asset } from '@/lib/asset/asset'
import { parse } from '@/lib/errors/parse'
import { invalidParams } from '@/lib/errors/wallet-error'
import type { Network } from '../network'
import type { Registry } from '../registry'
import type { Ask } from '../request'
import { transferCall } from './deeds'

/** The token that is written as `0x…` or `erc20:0x…`. Undefined for any other spelling. */
export function tokenAt(
  registry: Registry,
  network: Network,
  written: string,
): Promise<Asset> | undefined {
  const [, address] = /^(?:erc20:)?(0x.*)$/i.exec(written) ?? []
  if (!address) return undefined
  return registry.token(network, parse(typedAddressSchema, address, 'asset'))
}

/** An address that `asset` can be sent to without being lost. */
export function readPayee(written: string, asset: Asset, field = 'to'): Address {
  const to = parse(typedAddressSchema, written, field)
  if (to === zeroAddress) throw invalidParams(field, 'is the zero address, where funds are lost.')
  if (asset.contract && sameAddress(to, asset.contract))
    throw invalidParams(field, 'is the token’s own contract, where funds are lost. Give the payee.')
  return to
}

export function paymentAsk({ chainId }: Network, asset: Asset, payee: string, amount: bigint): Ask {
  const to = readPayee(payee, asset)
  if (amount > maxUint256) throw invalidParams('amount', 'is more than a chain can hold.')
  return { kind: 'evm-calls', chainId, calls: [transferCall(asset, to, amount)] }
}
