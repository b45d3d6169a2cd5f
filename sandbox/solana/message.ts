import {
  type Address,
  getAddressDecoder,
  getCompiledTransactionMessageDecoder,
  type Transaction,
} from '@solana/kit'
import type { LiteSVM } from 'litesvm'

const TABLE_HEADER_BYTES = 56
const COMPUTE_BUDGET = 'ComputeBudget111111111111111111111111111111'
const [SET_UNIT_LIMIT, SET_UNIT_PRICE] = [2, 3]
const LAMPORTS_PER_SIGNATURE = 5000
const DEFAULT_UNITS = 200_000
const MAX_UNITS = 1_400_000

const decoder = getCompiledTransactionMessageDecoder()

export function decodeMessage(bytes: Parameters<typeof decoder.decode>[0]) {
  const message = decoder.decode(bytes)
  if (message.version === 1) throw new Error('only legacy and version 0 transactions are supported')
  return message
}

export type Message = ReturnType<typeof decodeMessage>

export const messageOf = ({ messageBytes }: Transaction) => decodeMessage(messageBytes)

export const lookupsOf = (message: Message) =>
  (message.version === 0 && message.addressTableLookups) || []

/** The accounts in the order that instructions number them. An entry that no table has is left out. */
export function keysOf(svm: LiteSVM, transaction: Transaction) {
  const message = messageOf(transaction)
  const load = (side: 'writableIndexes' | 'readonlyIndexes'): Address[] =>
    lookupsOf(message).flatMap((lookup) => {
      const table = svm.getAccount(lookup.lookupTableAddress)
      return lookup[side].flatMap((index) => {
        const at = TABLE_HEADER_BYTES + index * 32
        if (!table.exists || table.data.length < at + 32) return []
        return getAddressDecoder().decode(table.data, at)
      })
    })
  const [writable, readonly] = [load('writableIndexes'), load('readonlyIndexes')]
  return { all: [...message.staticAccounts, ...writable, ...readonly], writable, readonly }
}

/** An upper bound where a price is set without a limit: built-in programs get fewer units by default. */
export function feeOf({ header, instructions, staticAccounts }: Message): number {
  const settings = instructions
    .filter(({ programAddressIndex }) => staticAccounts[programAddressIndex] === COMPUTE_BUDGET)
    .map(({ data = [] }) => Buffer.from([...data]))
  const setting = (tag: number) => settings.find((data) => data[0] === tag)
  const units =
    setting(SET_UNIT_LIMIT)?.readUInt32LE(1) ??
    (instructions.length - settings.length) * DEFAULT_UNITS
  const microLamports = Number(setting(SET_UNIT_PRICE)?.readBigUInt64LE(1) ?? 0)
  const priority = Math.ceil((Math.min(units, MAX_UNITS) * microLamports) / 1e6)
  return header.numSignerAccounts * LAMPORTS_PER_SIGNATURE + priority
}
