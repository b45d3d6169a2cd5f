import { Agent, request } from 'node:http'
import { text } from 'node:stream/consumers'
import type { Ask } from '@/sandbox/json-rpc'

export type Request = { method: string; path: string; body: string }
export type Reply = { status: number; body: string; headers?: Record<string, string> }

const agent = new Agent({ keepAlive: true })

/** Asks one of the run's own nodes. `fetch` belongs to the wallet, and runs on its clock. */
export function forward(origin: string, { method, path, body }: Request): Promise<Reply> {
  const headers = { 'content-type': 'application/json' }
  return new Promise((resolve, reject) => {
    request(new URL(path, origin), { method, headers, agent }, (response) => {
      text(response).then((body) => resolve({ status: response.statusCode ?? 0, body }), reject)
    })
      .on('error', reject)
      .end(body)
  })
}

export const json = (value: unknown, status = 200): Reply => ({
  status,
  body: JSON.stringify(value),
})

export const askOver =
  (origin: string): Ask =>
  async (method, params = []) => {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
    const reply = await forward(origin, { method: 'POST', path: '/', body })
    const { result, error } = JSON.parse(reply.body)
    return error ? { error } : { result }
  }
