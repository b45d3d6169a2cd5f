/** The node as the wallet sees it. */
import { createServer, type ServerResponse } from 'node:http'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Hex, keccak256 } from 'viem'
import { listen } from '@/sandbox/port'
import type { Network, RpcCall } from './network'

const BROADCAST = 'eth_sendRawTransaction'

export const errorForms = ['refusal', 'status', 'reset', 'garbage'] as const

/** It strikes the next call, or the next broadcast. With `isHeard`, the chain has acted on that first. */
export type NodeFault = { hitsBroadcast: boolean } & (
  | { kind: 'stall'; milliseconds: number; isHeard: boolean }
  | { kind: 'error'; form: (typeof errorForms)[number]; isHeard: boolean }
  /** The node says that it has the transaction. It may turn up after all, much later. */
  | { kind: 'drop'; hitsBroadcast: true; returnsAfter: number | undefined }
)

export async function startProxy(network: Network, onBroadcast: (raw: Hex) => void) {
  const armed: NodeFault[] = []
  const closing = new AbortController()
  const pause = (milliseconds: number) => sleep(milliseconds, undefined, closing)

  async function serve(call: RpcCall, response: ServerResponse): Promise<unknown> {
    const raw = call.method === BROADCAST ? (call.params?.[0] as Hex) : undefined
    if (raw) onBroadcast(raw)
    const reply = (body: object) =>
      response
        .setHeader('content-type', 'application/json')
        .end(JSON.stringify({ jsonrpc: '2.0', id: call.id, ...body }))

    const index = armed.findIndex(({ hitsBroadcast }) => raw || !hitsBroadcast)
    const [fault] = index < 0 ? [] : armed.splice(index, 1)
    if (!fault) return reply(await network.forward(call))
    if (fault.kind === 'drop') {
      reply({ result: raw && keccak256(raw) })
      return fault.returnsAfter && pause(fault.returnsAfter).then(() => network.forward(call))
    }
    const heard = fault.isHeard ? await network.forward(call) : undefined
    if (fault.kind === 'stall') {
      await pause(fault.milliseconds)
      return reply(heard ?? (await network.forward(call)))
    }
    switch (fault.form) {
      case 'refusal':
        return reply({ error: { code: -32005, message: 'request limit reached' } })
      case 'status':
        return response.writeHead(503).end()
      case 'reset':
        return response.destroy()
      case 'garbage':
        return response.end('<html>Bad gateway</html>')
    }
  }

  const server = createServer((request, response) => {
    json(request)
      .then((call) => serve(call as RpcCall, response))
      .catch(() => response.destroy())
  })
  return {
    url: `http://127.0.0.1:${await listen(server)}`,
    /** Faults that have not struck yet. */
    armed,
    async stop() {
      closing.abort()
      server.close().closeAllConnections()
    },
  }
}
