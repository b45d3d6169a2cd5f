/** Reads and writes the accounts of the Token and Token-2022 programs, which begin alike. */
import {
  type Address,
  address,
  type EncodedAccount,
  lamports,
  type ReadonlyUint8Array,
  unwrapOption,
} from '@solana/kit'
import {
  AccountState,
  findAssociatedTokenPda,
  getMintCodec,
  getMintSize,
  getTokenCodec,
  getTokenSize,
  TOKEN_PROGRAM_ADDRESS,
} from '@solana-program/token'
import type { LiteSVM } from 'litesvm'
import { formatUnits } from 'viem'

export const TOKEN_2022 = address('TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb')
const PROGRAM_NAMES: Record<string, string> = {
  [TOKEN_PROGRAM_ADDRESS]: 'spl-token',
  [TOKEN_2022]: 'spl-token-2022',
}
/** An account with extensions says which it is in the byte after a plain token account's length. */
const [MINT_TYPE, TOKEN_TYPE] = [1, 2]

export type Lookup = EncodedAccount | { exists: false }

const isA = ({ programAddress, data }: EncodedAccount, size: number, type: number) =>
  programAddress in PROGRAM_NAMES && (data.length === size || data[getTokenSize()] === type)

export function mintIn(account: Lookup) {
  if (!('data' in account) || !isA(account, getMintSize(), MINT_TYPE)) return undefined
  return { ...getMintCodec().decode(account.data), program: account.programAddress }
}

export function tokenIn(account: Lookup) {
  if (!('data' in account) || !isA(account, getTokenSize(), TOKEN_TYPE)) return undefined
  return { ...getTokenCodec().decode(account.data), program: account.programAddress }
}

export function uiAmount(svm: LiteSVM, mint: Address, amount: bigint) {
  const decimals = mintIn(svm.getAccount(mint))?.decimals ?? 0
  const uiAmountString = formatUnits(amount, decimals)
  return { amount: String(amount), decimals, uiAmount: Number(uiAmountString), uiAmountString }
}

export function tokenBalancesOf(svm: LiteSVM, keys: Address[]) {
  return keys.flatMap((key, accountIndex) => {
    const token = tokenIn(svm.getAccount(key))
    if (!token) return []
    const { mint, owner, program: programId, amount } = token
    return { accountIndex, mint, owner, programId, uiTokenAmount: uiAmount(svm, mint, amount) }
  })
}

/** The `jsonParsed` form of a mint or a token account, without its extensions. */
export function parseToken(svm: LiteSVM, account: EncodedAccount) {
  const [mint, token] = [mintIn(account), tokenIn(account)]
  const as = (type: string, info: object) => ({
    program: PROGRAM_NAMES[account.programAddress],
    parsed: { type, info },
    space: account.data.length,
  })
  if (mint)
    return as('mint', {
      decimals: mint.decimals,
      supply: String(mint.supply),
      isInitialized: mint.isInitialized,
      mintAuthority: unwrapOption(mint.mintAuthority),
      freezeAuthority: unwrapOption(mint.freezeAuthority),
    })
  if (!token) return undefined
  const delegate = unwrapOption(token.delegate)
  return as('account', {
    mint: token.mint,
    owner: token.owner,
    tokenAmount: uiAmount(svm, token.mint, token.amount),
    state: AccountState[token.state].toLowerCase(),
    isNative: unwrapOption(token.isNative) !== null,
    closeAuthority: unwrapOption(token.closeAuthority) ?? undefined,
    ...(delegate && {
      delegate,
      delegatedAmount: uiAmount(svm, token.mint, token.delegatedAmount),
    }),
  })
}

/** Writes the start of an account, keeping what follows it, or makes the account. */
function write(svm: LiteSVM, at: Address, programAddress: Address, start: ReadonlyUint8Array) {
  const old = svm.getAccount(at)
  const data = Uint8Array.from([...start, ...(old.exists ? old.data.slice(start.length) : [])])
  const space = BigInt(data.length)
  const rent = svm.minimumBalanceForRentExemption(space)
  const held = lamports(old.exists && old.lamports > rent ? old.lamports : rent)
  svm.setAccount({ address: at, programAddress, data, space, lamports: held, executable: false })
}

export type MintOptions = { decimals: number; program?: Address }

export function placeMint(svm: LiteSVM, at: Address, { decimals, program }: MintOptions): void {
  const mint = { decimals, supply: 0, isInitialized: true }
  const data = getMintCodec().encode({ ...mint, mintAuthority: null, freezeAuthority: null })
  write(svm, at, program ?? TOKEN_PROGRAM_ADDRESS, data)
}

function requireMint(svm: LiteSVM, mint: Address) {
  const found = mintIn(svm.getAccount(mint))
  if (!found) throw new Error(`${mint} is not a mint.`)
  return found
}

export async function tokenAccountOf(svm: LiteSVM, mint: Address, owner: Address) {
  const tokenProgram = requireMint(svm, mint).program
  const [account] = await findAssociatedTokenPda({ mint, owner, tokenProgram })
  return account
}

/** Adds to the owner's associated token account, opening it if need be. Gives its address. */
export async function mintTo(svm: LiteSVM, mint: Address, owner: Address, units: bigint) {
  const account = await tokenAccountOf(svm, mint, owner)
  const token = tokenIn(svm.getAccount(account)) ?? {
    ...{ mint, owner, amount: 0n, state: AccountState.Initialized },
    ...{ delegate: null, delegatedAmount: 0n, isNative: null, closeAuthority: null },
  }
  const { program, ...state } = requireMint(svm, mint)
  write(svm, mint, program, getMintCodec().encode({ ...state, supply: state.supply + units }))
  write(svm, account, program, getTokenCodec().encode({ ...token, amount: token.amount + units }))
  return account
}
