/** The three families' nodes, as services. */
import { type Ask, envelope, readCalls } from '@/sandbox/json-rpc'
import { type Broadcast, type Family, isSend, readBroadcast } from '@/tools/soak/broadcasts'
import { forward, json, type Request } from './http'
import type { Service } from './network'

export type OnBroadcast = (family: Family, raw: string, broadcast: Broadcast) => void

/** Base's rate limit, and an error of geth's that names no cause which a wallet could know. */
const errors = {
  429: { code: -32016, message: 'over rate limit' },
  500: { code: -32000, message: 'request failed' },
}

/** Finding a transaction's sender is slow, and runs repeat. */
const known = new Map<string, Broadcast>()

async function note(family: Family, raw: string, onBroadcast: OnBroadcast): Promise<void> {
  const broadcast = known.get(raw) ?? (await readBroadcast[family](raw))
  known.set(raw, broadcast)
  onBroadcast(family, raw, broadcast)
}

export function jsonRpcNode(
  name: 'evm' | 'solana',
  { ask, askLagging }: { ask: Ask; askLagging?: Ask },
  onBroadcast: OnBroadcast,
): Service {
  const callsIn = ({ body }: Request) => [readCalls(body) ?? []].flat()
  const shaped = ({ body }: Request, answers: unknown[]) =>
    body.startsWith('[') ? answers : answers[0]
  return {
    name,
    stepOf(request) {
      const calls = callsIn(request)
      const what = [...new Set(calls.map(({ method }) => method))].join('+')
      return { what, kind: calls.some(isSend) ? 'send' : askLagging ? 'chainRead' : 'read' }
    },
    async see(request) {
      for (const { params } of callsIn(request).filter(isSend))
        await note(name, String(params[0]), onBroadcast)
    },
    async answer(request, isLagging) {
      const node = (isLagging && askLagging) || ask
      const answers = []
      for (const { id, method, params } of callsIn(request))
        answers.push(envelope(id, await node(method, params)))
      return json(shaped(request, answers))
    },
    refuse(request, status) {
      const answers = callsIn(request).map(({ id }) => envelope(id, { error: errors[status] }))
      return json(shaped(request, answers), status === 429 ? status : 200)
    },
  }
}

export const esploraNode = (url: string, onBroadcast: OnBroadcast): Service => ({
  name: 'bitcoin',
  stepOf: ({ method, path }) => ({
    kind: method === 'POST' ? 'send' : 'read',
    what: `${method} ${path.replace(/\/(\w{30,}|\d+)/g, '/*')}`,
  }),
  see: ({ method, body }) => (method === 'POST' ? note('bitcoin', body, onBroadcast) : undefined),
  answer: (request) => forward(url, request),
})
