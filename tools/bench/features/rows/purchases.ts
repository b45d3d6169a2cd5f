import { randomBytes } from 'node:crypto'
import { ExactEvmScheme } from '@x402/evm/exact/client'
import { wrapFetchWithPayment, x402Client } from '@x402/fetch'
import { evm, Mppx } from 'mppx/client'
import { MERCHANT } from '@/sandbox/paid-server'
import type { Attempt, Row } from '../row'
import { once, type Stage } from '../stage'

const PRICE = 10_000n
/** As many as the wallet's batches fetch at a time. */
const LANES = 4

type Buy = (url: string, init?: RequestInit) => Promise<Response>

const byX402 = once<Buy>(({ bare }) => {
  const client = new x402Client().register('eip155:*', new ExactEvmScheme(bare.account))
  return wrapFetchWithPayment(fetch, client.setSpendControls(false))
})

const byMpp = once<Buy>(({ bare: { account } }) => {
  const authorization = { name: 'USD Coin', version: '2' }
  const methods = [evm.charge({ account, authorization, decimals: 6 })]
  return Mppx.create({ methods, polyfill: false }).fetch
})

async function read(answer: Promise<Response>): Promise<string> {
  const response = await answer
  if (!response.ok) throw new Error(`The seller answered ${response.status}.`)
  return response.text()
}

async function sellerGets({ chain }: Stage, purchases: number) {
  const due = (await chain.balanceOf(MERCHANT)) + BigInt(purchases) * PRICE
  return async () => (await chain.balanceOf(MERCHANT)) === due
}

/** The seller echoes the body. */
const purchase =
  (path: string, buyerOf: typeof byX402, bytes = 0) =>
  async (stage: Stage): Promise<Attempt> => {
    const body = randomBytes(bytes / 2).toString('hex')
    const init = body ? { method: 'POST', body } : {}
    const request = { url: stage.info.paidUrl + path, ...init }
    return {
      paired: ['reins_fetch', request],
      library: (reins) => reins.fetch(request),
      mcp: ['reins_fetch', request],
      command: ['fetch', request.url, ...(body ? ['--data', body] : [])],
      bare: () => read(buyerOf(stage)(request.url, init)),
      isDone: await sellerGets(stage, 1),
    }
  }

const batch =
  (length: number) =>
  async (stage: Stage): Promise<Attempt> => {
    const requests = Array.from({ length }, (_, item) => `${stage.info.paidUrl}?item=${item}`)
    const order = { requests, maxTotal: '1' }
    const waiting = requests.values()
    async function buyInTurn(): Promise<void> {
      for (const url of waiting) await read(byX402(stage)(url))
    }
    return {
      paired: ['reins_fetchBatch', order],
      library: (reins) => reins.fetchBatch(order),
      mcp: ['reins_fetch_batch', order],
      command: ['fetch', ...requests, '--max-total', order.maxTotal],
      bare: () => Promise.all(Array.from({ length: LANES }, buyInTurn)),
      isDone: await sellerGets(stage, length),
    }
  }

export const purchases: Row[] = [
  { name: 'Purchase by x402', attempt: purchase('', byX402) },
  { name: 'Purchase by x402, 100 kB', attempt: purchase('', byX402, 100_000), isLarge: true },
  { name: 'Purchase by MPP', attempt: purchase('/mpp', byMpp) },
  { name: 'Batch of 2 purchases', attempt: batch(2) },
  { name: 'Batch of 20 purchases', attempt: batch(20), isLarge: true },
]
