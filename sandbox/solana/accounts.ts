/** The methods that read accounts. */
import { type Address, getBase58Decoder } from '@solana/kit'
import { z } from 'zod'
import type { Bank } from './bank'
import { addressSchema, config, type Methods, method, RpcError } from './rpc'
import { type Lookup, mintIn, parseToken, tokenIn, uiAmount } from './tokens'

const MAX_ACCOUNTS = 100

export const viewSchema = config({
  encoding: z.enum(['base58', 'base64', 'jsonParsed']).optional(),
  dataSlice: z.object({ offset: z.int().min(0), length: z.int().min(0) }).optional(),
})
type View = z.output<typeof viewSchema>

const tokenFilter = z.union([
  z.object({ mint: addressSchema }),
  z.object({ programId: addressSchema }),
])

export const inContext = (bank: Bank, value: unknown) => ({ context: { slot: bank.slot() }, value })

export function showAccount({ svm }: Bank, account: Lookup, view: View) {
  if (!('data' in account) || account.lamports === 0n) return null
  const { offset = 0, length = account.data.length } = view.dataSlice ?? {}
  const bytes = Buffer.from(account.data.slice(offset, offset + length))
  const encoded =
    view.encoding === 'base58'
      ? [getBase58Decoder().decode(bytes), 'base58']
      : [bytes.toString('base64'), 'base64']
  return {
    lamports: Number(account.lamports),
    owner: account.programAddress,
    executable: account.executable,
    rentEpoch: 0,
    space: account.data.length,
    data: (view.encoding === 'jsonParsed' && parseToken(svm, account)) || encoded,
  }
}

export function accountMethods(bank: Bank): Methods {
  const { svm } = bank
  const show = (key: Address, view: View) => showAccount(bank, svm.getAccount(key), view)

  function requireMint(key: Address) {
    const mint = mintIn(svm.getAccount(key))
    if (!mint) throw new RpcError(-32602, 'Invalid param: could not find mint')
    return mint
  }

  return {
    getAccountInfo: method([addressSchema, viewSchema], (key, view) =>
      inContext(bank, show(key, view)),
    ),
    getMultipleAccounts: method(
      [z.array(addressSchema).max(MAX_ACCOUNTS), viewSchema],
      (keys, view) =>
        inContext(
          bank,
          keys.map((key) => show(key, view)),
        ),
    ),
    getBalance: method([addressSchema], (key) => inContext(bank, Number(svm.getBalance(key) ?? 0))),
    getMinimumBalanceForRentExemption: method([z.int().min(0)], (bytes) =>
      Number(svm.minimumBalanceForRentExemption(BigInt(bytes))),
    ),
    getTokenSupply: method([addressSchema], (key) =>
      inContext(bank, uiAmount(svm, key, requireMint(key).supply)),
    ),
    getTokenAccountBalance: method([addressSchema], (key) => {
      const token = tokenIn(svm.getAccount(key))
      if (!token) throw new RpcError(-32602, 'Invalid param: could not find account')
      return inContext(bank, uiAmount(svm, token.mint, token.amount))
    }),
    getTokenAccountsByOwner: method(
      [addressSchema, tokenFilter, viewSchema],
      (owner, filter, view) => {
        const program = 'mint' in filter ? requireMint(filter.mint).program : filter.programId
        const held = svm.getProgramAccounts(program).filter((account) => {
          const token = tokenIn(account)
          return token?.owner === owner && (!('mint' in filter) || token.mint === filter.mint)
        })
        return inContext(
          bank,
          held.map(({ address }) => ({ pubkey: address, account: show(address, view) })),
        )
      },
    ),
  }
}
