/** One node's address, with what has been learned of it. */
import { textUpTo } from '@/lib/base/text/response'
import { MINUTE, SECOND } from '@/lib/base/time/duration'
import { createPacer } from './pacer'
import { type Cause, Setback } from './setback'

const TIMEOUT = 15 * SECOND
/** Well above the 10 MB that providers allow a page of logs. A longer answer counts as none. */
const MAX_ANSWER_BYTES = 32 * 2 ** 20
/** After a failure, other nodes are preferred for this long. */
const REST = 30 * SECOND
/** Trouble counts as lasting after this many failures over this length of time. */
const LASTING = { failures: 5, length: 30 * SECOND, endsAfter: 5 * MINUTE }

/** A fragment is never sent. This one makes the browser omit `Origin`: see `platform/origin.ts`. */
export const NO_ORIGIN = '#no-origin'

/** One HTTP request, and how to read its answer. */
export type Exchange<Result> = {
  /** Added to the node's own path. */
  path?: string
  /** With a body it is a POST. */
  body?: { type: string; text: string } | undefined
  /** Whether to send it without the `Origin` header, for which some nodes turn browsers away. */
  hidesOrigin?: boolean | undefined
  /** How many calls it carries, if it is a batch. */
  calls?: number
  /** Throws a `Setback` to have it sent again. Anything else that it throws is final. */
  read(answer: { status: number; text: string }): Result
}

/** It leaves out the address's path and query, which often hold an API key. */
export type NodeHealth = {
  host: string
  /** `limited` also stands for a node that answers, at a pace that it has forced on the wallet. */
  state: 'untried' | 'working' | Cause
  /** Whether the trouble has gone on, or kept coming back, for long enough to tell the owner. */
  isLasting: boolean
}

export type Endpoint = ReturnType<typeof createEndpoint>

export function createEndpoint(address: string) {
  const pacer = createPacer()
  let last: 'untried' | 'working' | Cause = 'untried'
  let trouble = { failures: 0, since: 0, latest: -Infinity }
  let restsUntil = -Infinity

  async function fetchAnswer({ path, body, hidesOrigin }: Exchange<unknown>) {
    const url = new URL(address)
    if (path) url.pathname = `${url.pathname.replace(/\/+$/, '')}${path}`
    url.hash = hidesOrigin ? NO_ORIGIN : ''
    try {
      const response = await fetch(url, {
        ...(body && { method: 'POST', headers: { 'content-type': body.type }, body: body.text }),
        credentials: 'omit',
        // Esplora lets its answers be cached for some seconds, in which a coin can be spent.
        cache: 'no-store',
        signal: AbortSignal.timeout(TIMEOUT),
      })
      const retryAfter = Number(response.headers.get('retry-after')) * SECOND || 0
      return {
        status: response.status,
        text: await textUpTo(response, MAX_ANSWER_BYTES),
        retryAfter,
      }
    } catch {
      throw new Setback('silent')
    }
  }

  function noteSetback(cause: Cause, askedAt: number, retryAfter: number | undefined): void {
    const now = performance.now()
    last = cause
    if (cause === 'limited') pacer.limited(askedAt, now, retryAfter)
    else restsUntil = now + REST
    // Public nodes often have a backend that is a block behind. That costs only a retry.
    if (cause === 'lagging' || askedAt <= trouble.latest) return
    const goesOn = now - trouble.latest < LASTING.endsAfter
    trouble = goesOn
      ? { ...trouble, failures: trouble.failures + 1, latest: now }
      : { failures: 1, since: now, latest: now }
  }

  async function send<Result>(exchange: Exchange<Result>): Promise<Result> {
    const askedAt = performance.now()
    pacer.sent(exchange.calls ?? 1, askedAt)
    let retryAfter: number | undefined
    let setback: Setback | undefined
    try {
      const answer = await fetchAnswer(exchange)
      retryAfter = answer.retryAfter
      return exchange.read(answer)
    } catch (error) {
      if (error instanceof Setback) setback = error
      throw error
    } finally {
      if (setback) noteSetback(setback.cause, askedAt, retryAfter)
      else {
        last = 'working'
        pacer.answered(performance.now())
      }
    }
  }

  function health(): NodeHealth {
    const now = performance.now()
    const state = last === 'working' && pacer.isPacing(now) ? 'limited' : last
    const isLasting =
      state !== 'working' &&
      trouble.failures >= LASTING.failures &&
      trouble.latest - trouble.since >= LASTING.length &&
      (last !== 'working' || now - trouble.latest < LASTING.endsAfter)
    return { host: new URL(address).host, state, isLasting }
  }

  return { pacer, send, health, restsUntil: () => restsUntil }
}
