/**
 * What each method's result must look like before the wallet reads it. One that does not fit counts
 * as no answer, and is asked for again. Only fields that the wallet reads are checked, since chains
 * add their own and leave out others.
 */
import type { RpcTransactionReceipt } from 'viem'
import { z } from 'zod'

const bytes = z.string().regex(/^0x[0-9a-f]*$/i)
const address = z.string().regex(/^0x[0-9a-f]{40}$/i)
export const hexNumber = z.string().regex(/^0x[0-9a-f]{1,64}$/i)

const log = z.looseObject({
  address,
  topics: z.array(bytes),
  data: bytes,
  blockNumber: hexNumber.nullish(),
  transactionHash: bytes.nullish(),
  logIndex: hexNumber.nullish(),
})

const receipt = z.looseObject({
  transactionHash: bytes,
  transactionIndex: hexNumber.nullish(),
  blockHash: bytes.nullable(),
  blockNumber: hexNumber.nullable(),
  gasUsed: hexNumber,
  effectiveGasPrice: hexNumber,
  l1Fee: hexNumber.nullish(),
  logs: z.array(log),
})
export const receiptSchema = receipt.transform((read) => read as unknown as RpcTransactionReceipt)

const call = { to: address.nullish(), value: hexNumber.default('0x0'), input: bytes.default('0x') }
const transaction = z.looseObject({
  ...call,
  from: address,
  nonce: hexNumber.nullish(),
  calls: z.array(z.looseObject(call)).optional(),
})

const results: Partial<Record<string, z.ZodType>> = {
  eth_call: bytes,
  eth_chainId: hexNumber,
  eth_gasPrice: hexNumber,
  eth_getBalance: hexNumber,
  eth_getBlockByNumber: z
    .looseObject({ hash: bytes.nullable(), transactions: z.array(z.union([bytes, transaction])) })
    .nullable(),
  eth_getCode: bytes,
  eth_getLogs: z.array(log),
  eth_getTransactionByHash: transaction.nullable(),
  eth_getTransactionCount: hexNumber,
  eth_getTransactionReceipt: receiptSchema.nullable(),
  eth_maxPriorityFeePerGas: hexNumber.nullable(),
}

export const resultOf = (method: string) => results[method] ?? z.unknown()
