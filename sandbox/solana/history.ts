/** The methods that look back. There are no forks, so whatever was executed is final at once. */
import { getBase58Decoder, getTransactionEncoder } from '@solana/kit'
import { z } from 'zod'
import { inContext } from './accounts'
import type { Bank, Executed } from './bank'
import { lookupsOf, messageOf } from './message'
import { addressSchema, config, type Methods, method, RpcError } from './rpc'

const base58 = getBase58Decoder()
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0)
const statusOf = ({ outcome: { err } }: Executed) => ({
  err,
  status: err ? { Err: err } : { Ok: null },
})

const viewSchema = config({
  encoding: z.enum(['json', 'base58', 'base64']).default('json'),
  maxSupportedTransactionVersion: z.int().optional(),
})
const pageSchema = config({
  limit: z.int().min(1).max(1000).default(1000),
  before: z.string().nullish(),
  until: z.string().nullish(),
})

function asJson({ transaction }: Executed) {
  const message = messageOf(transaction)
  const { header } = message
  const lookups = lookupsOf(message).map(({ lookupTableAddress, ...indexes }) => ({
    accountKey: lookupTableAddress,
    ...indexes,
  }))
  return {
    signatures: Object.values(transaction.signatures).map((bytes) => bytes && base58.decode(bytes)),
    message: {
      header: {
        numRequiredSignatures: header.numSignerAccounts,
        numReadonlySignedAccounts: header.numReadonlySignerAccounts,
        numReadonlyUnsignedAccounts: header.numReadonlyNonSignerAccounts,
      },
      accountKeys: message.staticAccounts,
      recentBlockhash: message.lifetimeToken,
      instructions: message.instructions.map(({ programAddressIndex, accountIndices, data }) => ({
        programIdIndex: programAddressIndex,
        accounts: accountIndices ?? [],
        data: data ? base58.decode(data) : '',
        stackHeight: null,
      })),
      ...(message.version === 0 && { addressTableLookups: lookups }),
    },
  }
}

function show(executed: Executed, view: z.output<typeof viewSchema>) {
  const { transaction, slot, blockTime, outcome, before, after, keys } = executed
  const { version } = messageOf(transaction)
  const knowsVersions = view.maxSupportedTransactionVersion !== undefined
  if (version !== 'legacy' && !knowsVersions)
    throw new RpcError(-32015, 'Transaction version (0) is not supported by the requesting client.')
  const wire = Buffer.from(getTransactionEncoder().encode(transaction))
  const text = () => (view.encoding === 'base58' ? base58.decode(wire) : wire.toString('base64'))
  return {
    slot,
    blockTime,
    ...(knowsVersions && { version }),
    transaction: view.encoding === 'json' ? asJson(executed) : [text(), view.encoding],
    meta: {
      ...statusOf(executed),
      fee: sum(before.lamports) - sum(after.lamports),
      preBalances: before.lamports,
      postBalances: after.lamports,
      preTokenBalances: before.tokens,
      postTokenBalances: after.tokens,
      loadedAddresses: { writable: keys.writable, readonly: keys.readonly },
      innerInstructions: outcome.innerInstructions,
      logMessages: outcome.logs,
      computeUnitsConsumed: outcome.unitsConsumed,
      returnData: outcome.returnData ?? undefined,
      rewards: [],
    },
  }
}

export function historyMethods(bank: Bank): Methods {
  const { history } = bank
  const final = { confirmationStatus: 'finalized' }
  return {
    getTransaction: method([z.string(), viewSchema], (signature, view) => {
      const executed = history.get(signature)
      return executed && show(executed, view)
    }),
    getSignatureStatuses: method([z.array(z.string()).max(256)], (signatures) => {
      const found = signatures.map((signature) => history.get(signature))
      const report = (each: Executed) => ({
        slot: each.slot,
        confirmations: null,
        ...statusOf(each),
        ...final,
      })
      return inContext(
        bank,
        found.map((each) => (each ? report(each) : null)),
      )
    }),
    getSignaturesForAddress: method(
      [addressSchema, pageSchema],
      (key, { limit, before, until }) => {
        const newestFirst = [...history.values()].reverse()
        const at = (wanted?: string | null) =>
          newestFirst.findIndex(({ signature }) => signature === wanted)
        if (before && at(before) < 0) return []
        return newestFirst
          .slice(at(before) + 1, at(until) < 0 ? undefined : at(until))
          .filter(({ keys }) => keys.all.includes(key))
          .slice(0, limit)
          .map(({ signature, slot, blockTime, outcome: { err } }) => ({
            signature,
            slot,
            blockTime,
            err,
            memo: null,
            ...final,
          }))
      },
    ),
  }
}
