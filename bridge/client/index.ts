/** The library for scripts: `import { connect } from 'reins'`. */

import { getAddress } from 'viem'
import { z } from 'zod'
import { coinsSchema, type listCoinsSchema, type PsbtRequest } from '@/lib/api/provider/bitcoin'
import { type PaymentQuery, paymentListSchema } from '@/lib/api/provider/history'
import {
  balanceSchema,
  budgetSchema,
  type getBalanceSchema,
  type Payment,
  receiptSchema,
  statusSchema,
  verdictSchema,
} from '@/lib/api/provider/payments'
import { addressReportSchema, type ReceiveRequest } from '@/lib/api/provider/privacy'
import { spendableSchema } from '@/lib/api/provider/spendable'
import { type ContractCall, type Swap, swapQuoteSchema } from '@/lib/api/provider/swaps'
import { attestationSchema } from '@/lib/features/identity/authorization'
import { type SearchRequest, searchResultSchema } from '../bazaar'
import { type FetchRequest, fetchResultSchema, quoteSchema } from '../fetch'
import { type BatchOptions, type BatchRequest, fetchBatch } from '../fetch/batch'
import { homeFolder } from '../home'
import { connectAs } from '../pairings'
import { createAccount } from './account'
import { allowanceCalls } from './allowances'
import { createDeals } from './deals'
import { createProvider } from './provider'
import { createRequest } from './request'

export type {
  AllowanceReport,
  Deposit,
  NewAllowance,
  Redemption,
} from '@/lib/api/provider/allowances'
export type { CoinReport, PsbtRequest } from '@/lib/api/provider/bitcoin'
export type { PaymentList, PaymentQuery } from '@/lib/api/provider/history'
export type {
  Balance,
  BudgetReport,
  Payment,
  Receipt,
  Verdict,
  WalletStatus,
} from '@/lib/api/provider/payments'
export type { AddressReport, ReceiveRequest } from '@/lib/api/provider/privacy'
export type { SpendableReport } from '@/lib/api/provider/spendable'
export type { ContractCall, Swap, SwapQuote } from '@/lib/api/provider/swaps'
export type { Attestation, Authorization } from '@/lib/features/identity/authorization'
export { verifyAgentCard } from '../a2a/verify'
export type { SearchRequest, SearchResult } from '../bazaar'
export { ReinsError } from '../error'
export type { FetchRequest, FetchResult, PriceQuote } from '../fetch'
export type { BatchRequest, BatchResult } from '../fetch/batch'
export { verifyAttestation } from './attestation'
export type { Deal } from './deals'
export type { Provider } from './provider'

export type ConnectOptions = {
  /** A stored pairing. By default REINS_TOKEN, the one that REINS_AGENT names, or the only one. */
  name?: string
  /** A pairing's token, in place of `name`. */
  token?: string
  /** By default REINS_HOME, or `~/.reins`. */
  home?: string
  /** How long a call waits for the owner before it answers `pending`. */
  waitSeconds?: number
}

export type Reins = Awaited<ReturnType<typeof connect>>

const DEFAULT_WAIT_SECONDS = 60

/** Reaches the wallet as a paired agent. An idle connection does not keep the process alive. */
export async function connect(options: ConnectOptions = {}) {
  const { name, token, home = homeFolder(), waitSeconds = DEFAULT_WAIT_SECONDS } = options
  const env = token === undefined ? process.env : { REINS_TOKEN: token || '(empty)' }
  const connection = await connectAs({ home, name, env })
  const { close } = connection
  const request = createRequest(connection, home)
  const provider = createProvider(connection, request)
  const call = async <Result>(schema: z.ZodType<Result>, method: string, fields: object = {}) =>
    schema.parse(await request(method, [fields]))

  const [account] = await call(z.tuple([z.string()]), 'eth_accounts').catch((error: unknown) => {
    close()
    throw error
  })
  const address = getAddress(account)

  return {
    address,
    provider,
    account: createAccount(request, address),

    pay: (payment: Payment) => call(receiptSchema, 'aesp_pay', { waitSeconds, ...payment }),

    /** Swaps on Uniswap. Once it is confirmed, the receipt has what was `sold` and `bought`. */
    swap: (asked: Swap) => call(receiptSchema, 'aesp_swap', { waitSeconds, ...asked }),

    /** What a swap would bring, and what the policy would say to it. Nothing is signed. */
    quoteSwap: (asked: Swap) => call(swapQuoteSchema, 'aesp_swap', { ...asked, priceOnly: true }),

    /** Sends a contract call, given as a function with its arguments, or as data. */
    call: (asked: ContractCall) => call(receiptSchema, 'aesp_call', { waitSeconds, ...asked }),

    /** Signs this agent's inputs. The receipt's `signature` is the signed PSBT, in base64. */
    signPsbt: (asked: PsbtRequest) =>
      call(receiptSchema, 'aesp_signPsbt', { waitSeconds, ...asked }),

    /** The Bitcoin coins that a PSBT may spend now. */
    listCoins: (on: z.input<typeof listCoinsSchema> = {}) =>
      call(coinsSchema, 'aesp_listCoins', on),

    /** Fetches a URL, and pays by x402 or MPP if it asks. */
    fetch: (wanted: FetchRequest & { waitSeconds?: number }) =>
      call(fetchResultSchema, 'reins_fetch', { waitSeconds, ...wanted }),

    /** Fetches many URLs, a few at a time, and pays at most `maxTotal` for them all. */
    fetchBatch: (
      batch: BatchRequest,
      watch: Pick<BatchOptions, 'signal' | 'onResult' | 'waitSeconds'> = {},
    ) => fetchBatch(connection, batch, { waitSeconds, ...watch, home }),

    /** What a fetch would cost, and what the policy would say to it. Nothing is signed. */
    price: (wanted: FetchRequest) => call(quoteSchema, 'reins_fetchPrice', wanted),

    /** Finds paid APIs in the owner's Bazaar. Their sellers wrote the listings. */
    search: (wanted: SearchRequest) => call(searchResultSchema, 'reins_search', wanted),

    /** Finishes a fetch that was `pending`. */
    resume: (requestId: string, wait: { waitSeconds?: number } = {}) =>
      call(fetchResultSchema, 'reins_resumeFetch', { requestId, waitSeconds, ...wait }),

    /** The address to give a payer. The owner's privacy setting decides whether it is a new one. */
    receiveAddress: (on: ReceiveRequest = {}) =>
      call(addressReportSchema, 'aesp_getReceiveAddress', on),

    /** Negotiating, committing and settling with another owner's agent. */
    deals: createDeals({ request }, { home, waitSeconds }),

    /** What the policy would say to a payment, or to any signing request. Nothing is signed. */
    check: (asked: Payment | { method: string; params?: unknown }) =>
      call(
        verdictSchema,
        'aesp_check',
        'method' in asked ? asked : { method: 'aesp_pay', params: [asked] },
      ),

    /** Where a request stands now, or after waiting for the owner. */
    status: (requestId: string, wait: { waitSeconds?: number } = {}) =>
      call(receiptSchema, 'aesp_getRequest', { requestId, ...wait }),

    /** The agent's payments and waiting requests, newest first, with the totals of all that match. */
    history: (query: PaymentQuery = {}) => call(paymentListSchema, 'aesp_listPayments', query),

    cancel: (requestId: string) => call(receiptSchema, 'aesp_cancelRequest', { requestId }),

    /** The agent's ML-DSA-44 signature on a payment that was allowed, for `verifyAttestation`. */
    attest: (requestId: string) => call(attestationSchema, 'aesp_attestPayment', { requestId }),

    ...allowanceCalls(call, waitSeconds),

    /** What can be paid now without the owner, from the limits and the balances together. */
    spendable: (of: { agent?: string } = {}) => call(spendableSchema, 'aesp_getSpendable', of),

    budget: (of: { agent?: string } = {}) => call(budgetSchema, 'aesp_getBudget', of),

    balance: (of: z.input<typeof getBalanceSchema> = {}) =>
      call(balanceSchema, 'aesp_getBalance', of),

    /** Whether the wallet is locked, which agent this is, and the networks. */
    wallet: () => call(statusSchema, 'aesp_getStatus'),

    close,
  }
}
