import { z } from 'zod'
import { addressSchema } from '@/lib/asset/address'
import type { Call } from '@/lib/chains/request'
import { invalidParams, WalletError } from '@/lib/errors/wallet-error'
import { bytesSchema, quantitySchema, smallQuantitySchema } from './method'

const accessListSchema = z.array(
  z.object({
    address: addressSchema,
    storageKeys: z.array(bytesSchema.refine((key) => key.length === 66, 'must be 32 bytes')),
  }),
)

const fieldsSchema = z
  .object(
    {
      from: addressSchema,
      to: addressSchema,
      value: quantitySchema,
      data: bytesSchema,
      input: bytesSchema,
      chainId: smallQuantitySchema,
      nonce: smallQuantitySchema,
      gas: quantitySchema,
      gasPrice: quantitySchema,
      maxFeePerGas: quantitySchema,
      maxPriorityFeePerGas: quantitySchema,
      accessList: accessListSchema,
      type: z.unknown(),
      authorizationList: z.unknown(),
      blobs: z.unknown(),
      blobVersionedHashes: z.unknown(),
    },
    'must be a transaction',
  )
  .partial()

/** A transaction as JSON-RPC writes it. A field that is null is absent. */
export const transactionSchema = z.preprocess(
  (input) =>
    typeof input === 'object' && input !== null && !Array.isArray(input)
      ? Object.fromEntries(Object.entries(input).filter(([, value]) => value !== null))
      : input,
  fieldsSchema,
)

export function toCall(fields: z.output<typeof transactionSchema>, chainId: number): Call {
  const { to, value = 0n, input, data = input ?? '0x', type } = fields
  if (fields.authorizationList !== undefined || Number(type) === 4 || type === 'eip7702')
    throw new WalletError(
      'UNSUPPORTED_METHOD',
      'Reins never signs an EIP-7702 delegation: it would hand over the whole account.',
    )
  if (fields.blobs !== undefined || fields.blobVersionedHashes !== undefined || Number(type) === 3)
    throw new WalletError('UNSUPPORTED_METHOD', 'Reins does not sign blob transactions.')
  if (input !== undefined && input !== data)
    throw invalidParams('input', 'differs from data. Give one of them.')
  if (fields.chainId !== undefined && fields.chainId !== chainId)
    throw invalidParams(
      'chainId',
      `is not ${chainId}, the chain that this site is on. Switch chains first.`,
    )
  if (!to && data === '0x') throw invalidParams('to', 'is missing.')
  const { nonce, gas, gasPrice, maxFeePerGas, maxPriorityFeePerGas, accessList } = fields
  if (gasPrice !== undefined && (maxFeePerGas ?? maxPriorityFeePerGas) !== undefined)
    throw invalidParams('gasPrice', 'cannot be combined with EIP-1559 fees.')
  if (gas !== undefined && gas < 21_000n)
    throw invalidParams('gas', 'is below the 21000 that any transaction needs.')
  return { to, value, data, nonce, gas, gasPrice, maxFeePerGas, maxPriorityFeePerGas, accessList }
}
