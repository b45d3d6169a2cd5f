import { randomUUID } from 'node:crypto'
import { type Receipt, type Submission, statusSchema } from '@/lib/api/provider/payments'
import type { Foresight } from './foresight'
import type { Plan } from './record'
import type { Wallet } from './schemes/scheme'

const UNPAID_TIMEOUT_SECONDS = 30

/** A batch's say in one of its purchases. Each method refuses by throwing a `ReinsError`. */
export type Supervisor = {
  assertToken(token: Plan['token']): void
  /** Every request for a signature that can move value passes here. `send` makes it. */
  submit(plan: Plan, submission: Submission, send: () => Promise<unknown>): Promise<unknown>
}

export type FetchOptions = {
  home: string
  supervisor?: Supervisor
  /** The key of the batch that the fetch is part of. */
  batchKey?: string
  /** How long to wait for the owner before answering `pending`. Without it, not at all. */
  waitSeconds?: number | undefined
  /** The limit for one request to the server, paid or not, with its redirects and its body. */
  timeoutSeconds?: number | undefined
  /**
   * When to stop waiting for a paid response and answer `delivering`, by `performance.now()`. The
   * request goes on, so only a process that stays alive may set this.
   */
  answerBy?: number | undefined
  /** Called when something begins to wait for the owner. */
  onPending?: ((receipt: Receipt) => void) | undefined
  /** Called each second that the server has the payment and has not finished its answer. */
  onDelivering?: ((seconds: number) => void) | undefined
  /** Called with each piece of a paid event stream as it arrives. The result still holds it all. */
  onStream?: ((chunk: Buffer) => void) | undefined
}

export type Session = Awaited<ReturnType<typeof openSession>> & { foresight?: Foresight }

/** What one call to `paidFetch` or `resumeFetch` knows and may do. */
export async function openSession(wallet: Wallet, options: FetchOptions) {
  const { waitSeconds = 0, timeoutSeconds = UNPAID_TIMEOUT_SECONDS } = options
  const waitUntil = Date.now() + waitSeconds * 1000
  const status = statusSchema.parse(await wallet.request('aesp_getStatus'))
  // A shared connection would tell a seller that two derived addresses are one buyer's.
  const pool = status.privacy.paying === 'transparent' ? status.address : randomUUID()
  return {
    ...options,
    wallet,
    status,
    /** For a request that carries no payment. */
    limits: { privateHosts: status.privateHosts, timeoutSeconds, pool },
    secondsLeft: () => Math.max(0, waitUntil - Date.now()) / 1000,
  }
}
