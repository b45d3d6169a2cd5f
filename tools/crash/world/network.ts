/** Everything that the wallet and the bridge call, with a fault where the plot says. */
import { MINUTE, SECOND } from '@/lib/base/time/duration'
import type { Kind, Plot } from '../points'
import type { Clock } from './clock'
import type { Reply, Request } from './http'
import type { Life } from './life'

const LATENCY = 20
/** Just within the wallet's timeouts. */
export const LATE = 9 * SECOND
/** The request takes effect long after its sender has given up. */
const DELAY = 40 * SECOND
/** Longer than the wallet retries a call, so that the failure reaches the code that made it. */
const OUTAGE = MINUTE + 10 * SECOND

/** `takes` is the time for which it is held back. A stream stays open, and is given the means to write. */
export type Answer = Reply & { takes?: number; stream?(write: (text: string) => void): void }

export type Service<Asked = Request> = {
  name: string
  stepOf(request: Asked): { kind: Kind; what: string }
  /** Whatever reaches a service is in strangers' hands, even if it then fails. */
  see?(request: Asked): Promise<void> | void
  answer(request: Asked, isLagging: boolean): Promise<Answer> | Answer
  /** How it words a rate limit or an error, if not by the status alone. */
  refuse?(request: Asked, status: 429 | 500): Reply
}

export type Network = ReturnType<typeof createNetwork>

/** No name under `.invalid` resolves, and none is ever looked up. */
export const urlOf = (name: string) => `https://${name}.invalid`

export function createNetwork(clock: Clock, plot: Plot, currentLife: () => Life) {
  const services = new Map<string, Service>()
  const downUntil = new Map<string, number>()

  /** Resolves with nothing if the connection is dropped. */
  function call<Asked>(service: Service<Asked>, request: Asked): Promise<Answer | undefined> {
    const { promise, resolve } = Promise.withResolvers<Answer | undefined>()
    const life = currentLife()
    const { kind, what } = service.stepOf(request)
    const fault = plot.meet(kind, `${service.name} ${what}`)
    if (fault === 'stop before') life.stop()
    if (fault === 'outage') downUntil.set(service.name, Date.now() + OUTAGE)
    const refusal = (status: 429 | 500) => service.refuse?.(request, status) ?? { status, body: '' }

    async function serve(): Promise<Answer | undefined> {
      if (fault === 'rate limit') return refusal(429)
      if (fault === 'error before') return refusal(500)
      if (fault === 'dropped before' || Date.now() < (downUntil.get(service.name) ?? 0)) return
      const answer = await service.answer(request, fault === 'lagging')
      if (fault === 'stop after') life.stop()
      if (fault === 'error after') return refusal(500)
      return fault === 'dropped after' ? undefined : answer
    }

    // The bridge outlives the service worker, and so does its call.
    if (fault === 'stop before' && services.has(urlOf(service.name))) return promise
    clock.after(1, () => service.see?.(request))
    clock.after(fault === 'delayed' ? DELAY : LATENCY, async () => {
      const answer = await serve()
      const wait = fault === 'late' ? LATE : answer?.takes
      if (wait) clock.after(wait, () => resolve(answer))
      else resolve(answer)
    })
    return promise
  }

  /** The service worker's `fetch`. Once it has stopped, nothing leaves it or reaches it. */
  function fetch(address: string | URL, init: RequestInit = {}): Promise<Response> {
    const { origin, pathname, search } = new URL(address)
    const [service, life] = [services.get(origin), currentLife()]
    return life.unlessStopped(async () => {
      if (!service) throw new TypeError('fetch failed')
      const { method = 'GET', body, signal } = init
      signal?.throwIfAborted()
      const request = { method, path: pathname + search, body: String(body ?? '') }
      const answer = await new Promise<Answer | undefined>((resolve, reject) => {
        signal?.addEventListener('abort', () => reject(signal.reason))
        call(service, request).then(resolve)
      })
      if (!answer) throw new TypeError('fetch failed')
      return responseTo(answer, signal, () => !life.isStopped)
    })
  }

  return {
    call,
    fetch,
    /** Gives the address at which the wallet finds it. */
    add(service: Service): string {
      services.set(urlOf(service.name), service)
      return urlOf(service.name)
    },
  }
}

export function responseTo(answer: Answer, signal: RequestInit['signal'], isOpen = () => true) {
  const { status, body, stream } = answer
  if (!stream) return new Response(body, { status })
  const lines = new ReadableStream<Uint8Array>({
    start(output) {
      signal?.addEventListener('abort', () => output.error(signal.reason))
      stream((text) => isOpen() && !signal?.aborted && output.enqueue(Buffer.from(text)))
    },
  })
  return new Response(lines, { status })
}
