import { type Receipt, statusSchema } from '@/lib/provider/api'
import type { Wallet } from './schemes/scheme'

export type FetchOptions = {
  home: string
  /** How long to wait for the owner before answering `pending`. Without it, not at all. */
  waitSeconds?: number | undefined
  /** The limit for one request to the server, with its redirects and its body. */
  timeoutSeconds?: number | undefined
  /** Called when something begins to wait for the owner. */
  onPending?: ((receipt: Receipt) => void) | undefined
}

export type Session = Awaited<ReturnType<typeof openSession>>

/** What one call to `paidFetch` or `resumeFetch` knows and may do. */
export async function openSession(wallet: Wallet, options: FetchOptions) {
  const { home, waitSeconds = 0, timeoutSeconds = 30, onPending } = options
  const waitUntil = Date.now() + waitSeconds * 1000
  const status = statusSchema.parse(await wallet.request('aesp_getStatus'))
  return {
    wallet,
    home,
    status,
    onPending,
    limits: { privateHosts: status.privateHosts, timeoutSeconds },
    secondsLeft: () => Math.max(0, waitUntil - Date.now()) / 1000,
  }
}
