/**
 * Each request makes several calls to its chain, and Node's `fetch` is a large part of their cost.
 * Calls to these nodes alone go over plain sockets that are kept open.
 */
import { Agent, request } from 'node:http'

export function connectDirectly(rpcUrls: readonly string[]) {
  const original = globalThis.fetch
  const ours = new Set(rpcUrls.map((url) => new URL(url).href))
  const agent = new Agent({ keepAlive: true })
  let answers: Map<string, object> | undefined

  const post = (url: string, body: string) =>
    new Promise<string>((resolve, reject) => {
      const options = { method: 'POST', agent, headers: { 'content-type': 'application/json' } }
      const sent = request(url, options, (response) => {
        const chunks: Buffer[] = []
        response.on('data', (chunk) => chunks.push(chunk)).on('error', reject)
        response.on('end', () => resolve(Buffer.concat(chunks).toString()))
      })
      sent.on('error', reject).end(body)
    })

  async function ask(url: string, body: string): Promise<string> {
    if (!answers) return post(url, body)
    const { id, method, params } = JSON.parse(body)
    // The next block's time moves while nothing is mined.
    if (method === 'eth_getBlockByNumber' && params[0] === 'pending') return post(url, body)
    const question = JSON.stringify([url, method, params])
    const answer = answers.get(question) ?? JSON.parse(await post(url, body))
    answers?.set(question, answer)
    return JSON.stringify({ ...answer, id })
  }

  globalThis.fetch = async (url, init) => {
    if (!ours.has(String(url))) return original(url, init)
    const text = await ask(String(url), String(init?.body))
    return new Response(text, { headers: { 'content-type': 'application/json' } })
  }

  return {
    /** While nothing is mined a node repeats itself, so each question is put to it once. */
    async whileStill<Result>(task: () => Promise<Result>): Promise<Result> {
      answers = new Map()
      return task().finally(() => {
        answers = undefined
      })
    },
    async close() {
      globalThis.fetch = original
      agent.destroy()
    },
  }
}
