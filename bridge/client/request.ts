/** What the provider and `reins rpc` add to the wallet's own methods. */
import { z } from 'zod'
import { MAX_WAIT_SECONDS, receiptSchema } from '@/lib/api/provider/payments'
import { searchBazaar } from '../bazaar'
import { ReinsError } from '../error'
import { tidy } from '../fetch/sweep'
import type { Connection } from '../link/connection'
import { askPrice, finishFetch, startBatch, startFetch } from './fetch'
import { ACCEPTS_HANDOFF, fillHandoff, readHandoff, withoutOpenNonce } from './handoff'

export type Request = Connection['request']

const INTERNAL_ERROR = -32603
const TRANSACTION_REJECTED = -32003

const SIGNS =
  /^(aesp_(pay|swap|call|submit|signPsbt|createChild|offer|deposit|redeem|(create|cancel|draw)Allowance)|(eth|wallet|solana)_(send|sign).*|personal_sign|reins_fetch(Batch)?)$/
const domainSchema = z.object({ domain: z.object({ chainId: z.coerce.number().int().positive() }) })

/** Whether asking twice could spend twice. */
export const maySpend = (method: string) => SIGNS.test(method)

export function createRequest(connection: Connection, home: string): Request {
  let chainId: number | undefined
  connection.subscribe((event) => {
    if ('state' in event) chainId = Number(event.state.chainId)
  })

  async function signOn(chain: number, method: string, params: unknown): Promise<string> {
    const waitSeconds = MAX_WAIT_SECONDS
    const ask = async (name: string, fields: object) =>
      receiptSchema.parse(await connection.request(name, [{ ...fields, waitSeconds }]))
    let receipt = await ask('aesp_submit', { method, params, chain })
    while (receipt.status === 'pending')
      receipt = await ask('aesp_getRequest', { requestId: receipt.requestId })
    if (receipt.signature) return receipt.signature
    const { requestId, summary, error } = receipt
    throw new ReinsError({
      code: error?.code ?? TRANSACTION_REJECTED,
      message: error?.message ?? receipt.message ?? summary,
      data: { ...error?.details, reason: error?.reason, requestId },
    })
  }

  async function route(method: string, params: unknown): Promise<unknown> {
    const [first, second, ...rest] = Array.isArray(params) ? params : []
    switch (method) {
      case ACCEPTS_HANDOFF:
        return true
      case 'reins_fetch':
        return startFetch(connection, home, first)
      case 'reins_fetchBatch':
        return startBatch(connection, home, first)
      case 'reins_fetchPrice':
        return askPrice(connection, home, first)
      case 'reins_resumeFetch':
        return finishFetch(connection, home, first)
      case 'reins_search':
        return searchBazaar(connection, first, { home })
      case 'aesp_cancelRequest':
        return connection.request(method, params).finally(() => tidy(connection, home))
      case 'eth_fillTransaction':
        return fillHandoff(first) ?? connection.request(method, params)
      case 'eth_estimateGas':
        return connection.request(
          method,
          second === undefined
            ? [withoutOpenNonce(first)]
            : [withoutOpenNonce(first), second, ...rest],
        )
      case 'eth_sendRawTransaction': {
        const transaction = readHandoff(first)
        if (transaction) return connection.request('eth_sendTransaction', [transaction])
        break
      }
      case 'eth_signTypedData_v3':
      case 'eth_signTypedData_v4': {
        const chain = chainNamedIn(second)
        if (chain === undefined) break
        chainId ??= Number(await connection.request('eth_chainId'))
        if (chain !== chainId) return signOn(chain, method, params)
      }
    }
    return connection.request(method, params)
  }

  return (method, params) => route(method, params).catch((error) => withoutRetry(method, error))
}

/** viem asks again after an "internal error", which may have come after the signature. */
function withoutRetry(method: string, error: unknown): never {
  if (!maySpend(method) || !(error instanceof ReinsError) || error.code !== INTERNAL_ERROR)
    throw error
  throw new ReinsError({ code: TRANSACTION_REJECTED, message: error.message, data: error.data })
}

/** Typed data that cannot be read names no chain: the wallet will say what is wrong with it. */
function chainNamedIn(typedData: unknown): number | undefined {
  try {
    const json = typeof typedData === 'string' ? JSON.parse(typedData) : typedData
    return domainSchema.parse(json).domain.chainId
  } catch {
    return undefined
  }
}
